-- needs: stock_costs, sites
SELECT 'error' AS severity, 'stock_costs' AS "table", 'item' AS "column",
    if(max(site) = '',
        say('{item} has no stock costs in {periods}. Add a row; `*` stands for all.', {item: item, periods: some_of(period)}),
        say('{item} has no stock costs in {periods} at {sites}. Add a row; `*` stands for all.',
            {item: item, periods: some_of(period), sites: some_of(site)})) AS message
FROM (SELECT item FROM items) CROSS JOIN (SELECT site FROM places) CROSS JOIN remaining_periods
ANTI JOIN stock_costs_matches USING (item, site, period) GROUP BY item;
