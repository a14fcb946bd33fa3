-- With a log of shipments, the running period owes all that was due so far less all that was shipped, and an
-- excess comes off the following periods. Without one, past demand counts as served. Each site has its own account.
WITH sent AS (
    SELECT product, site, sum(tonnes ORDER BY tonnes) AS tonnes
    FROM shipped, position WHERE date < plan_from GROUP BY ALL
), due AS (
    SELECT product, site, period, "start", opening_backlog, coalesce(tonnes, 0) AS tonnes
    FROM products CROSS JOIN places CROSS JOIN periods
    LEFT JOIN demand USING (product, site, period)
), owed AS (
    SELECT due.*, greatest(
        0, opening_backlog + sum(due.tonnes) OVER (PARTITION BY product, site ORDER BY "start") - coalesce(sent.tonnes, 0)
    ) AS so_far
    FROM due LEFT JOIN sent USING (product, site)
)
SELECT product, site, period,
    CASE WHEN mid_season AND 'shipped' IN (FROM given) OR EXISTS (FROM sent)
        THEN so_far - lag(so_far, 1, 0) OVER (PARTITION BY product, site ORDER BY owed."start")
        ELSE tonnes * share_left
    END AS tonnes
FROM owed JOIN remaining_periods USING (period), position
ORDER BY lower(product), product, lower(site), site, owed."start";
