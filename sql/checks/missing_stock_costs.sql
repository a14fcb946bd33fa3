-- needs: stock_costs
SELECT 'error' AS severity, 'stock_costs' AS "table", 'item' AS "column",
    format('{} has no stock costs in {}. Add a row; `*` stands for all.', item, some_of(period)) AS message
FROM items CROSS JOIN remaining_periods ANTI JOIN stock_costs_matches USING (item, period) GROUP BY item;
