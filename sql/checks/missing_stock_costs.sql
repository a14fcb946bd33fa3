-- needs: stock_costs, sites
SELECT 'error' AS severity, 'stock_costs' AS "table", 'item' AS "column",
    format('{} has no stock costs in {}{}. Add a row; `*` stands for all.', item, some_of(period),
        if(max(site) = '', '', ' at ' || some_of(site))) AS message
FROM (SELECT item FROM items) CROSS JOIN (SELECT site FROM places) CROSS JOIN remaining_periods
ANTI JOIN stock_costs_matches USING (item, site, period) GROUP BY item;
