-- How many rows each table with `*` would expand to, counted without expanding it.
WITH lots AS (SELECT supplier_pattern AS supplier, fruit_pattern AS fruit, count(*) AS n FROM lot_keys GROUP BY ALL),
    p AS (SELECT pattern AS period, count(*) AS n FROM period_keys GROUP BY ALL),
    b AS (SELECT pattern AS base, count(*) AS n FROM base_keys GROUP BY ALL),
    i AS (SELECT pattern AS item, count(*) AS n FROM item_keys GROUP BY ALL),
    s AS (SELECT pattern AS supplier, count(*) AS n FROM supplier_keys GROUP BY ALL)
SELECT 'availability', sum(lots.n * b.n * p.n)
FROM availability JOIN lots USING (supplier, fruit) JOIN b USING (base) JOIN p USING (period)
UNION ALL SELECT 'maturation', sum(lots.n) FROM maturation JOIN lots USING (supplier, fruit)
UNION ALL SELECT 'fruit_prices', sum(lots.n * p.n) FROM fruit_prices JOIN lots USING (supplier, fruit) JOIN p USING (period)
UNION ALL SELECT 'yields', sum(b.n * p.n) FROM yields JOIN b USING (base) JOIN p USING (period)
UNION ALL SELECT 'early_limits', sum(b.n * p.n) FROM early_limits JOIN b USING (base) JOIN p USING (period)
UNION ALL SELECT 'supplier_capacity', sum(s.n * p.n) FROM supplier_capacity JOIN s USING (supplier) JOIN p USING (period)
UNION ALL SELECT 'stock_costs', sum(i.n * p.n) FROM stock_costs JOIN i USING (item) JOIN p USING (period)
UNION ALL SELECT 'stock_limits', sum(i.n * p.n) FROM stock_limits JOIN i USING (item) JOIN p USING (period)
-- The model has a variable for each product, base and period.
UNION ALL SELECT 'products', count(*) * (SELECT count(*) FROM bases) * (SELECT count(*) FROM periods) FROM products;
