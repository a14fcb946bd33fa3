-- The model has a variable for each product, base and period.
SELECT 'products', count(*) * (SELECT count(*) FROM bases) * (SELECT count(*) FROM periods) FROM products
