-- only with: supplier_capacity
-- Scaled by the days left on which the supplier can pick.
WITH stopped AS (
    SELECT supplier, period, count(DISTINCT date) AS days
    FROM no_picking_matches, remaining_periods WHERE date BETWEEN begins AND "end" GROUP BY ALL
), delivered AS (
    SELECT supplier, period, sum(boxes ORDER BY boxes) AS boxes FROM taken_in GROUP BY ALL
)
SELECT DISTINCT supplier, period, c.boxes * ((days_left - coalesce(days, 0)) / ("end" - "start" + 1)) AS boxes,
    c.boxes AS given_boxes, coalesce(delivered.boxes, 0) AS boxes_done
FROM supplier_capacity_matches c JOIN remaining_periods USING (period)
LEFT JOIN stopped USING (supplier, period) LEFT JOIN delivered USING (supplier, period)
ORDER BY lower(supplier), supplier, "start";
