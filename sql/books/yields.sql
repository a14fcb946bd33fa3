-- For each lot and period in which it is ripe, the fewest and the most boxes that a tonne may have taken.
-- A log does not say which base was made, so any base that the lot was available for may have been.
SELECT supplier, fruit, period, min(boxes) AS fewest, max(boxes) AS most
FROM (
    SELECT supplier, fruit, period, coalesce(own.boxes_per_tonne, usual.boxes_per_tonne) AS boxes
    FROM ripe LEFT JOIN yields_matches usual USING (base, period) LEFT JOIN lot_yields_matches own USING (supplier, fruit, period)
)
GROUP BY ALL ORDER BY ALL;
