-- only with: harvested
-- The days of the running period on which the log has fruit for a plant. A row that names no plant counts for each.
SELECT p.site, period, count(DISTINCT date) AS days
FROM plant_periods p JOIN remaining_periods USING (period)
JOIN harvested h ON date >= "start" AND date < begins AND coalesce(h.site, p.site) = p.site
WHERE processed = 1 AND boxes > 0
GROUP BY ALL ORDER BY ALL;
