-- For each lot and period in which it is ripe, the fewest and the most boxes that a tonne may have taken.
-- A log does not say which base was made, so any base that the lot was available for may have been.
SELECT supplier, fruit, period, min(boxes_per_tonne) AS fewest, max(boxes_per_tonne) AS most
FROM ripe LEFT JOIN yields_matches USING (base, period)
GROUP BY ALL ORDER BY ALL;
