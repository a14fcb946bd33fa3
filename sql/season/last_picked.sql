-- only with: harvested
-- The lots that were being picked on the log's last day, if that was within a week of plan_from.
SELECT DISTINCT supplier, fruit FROM harvested, position
WHERE boxes > 0 AND date >= plan_from - 7 AND date = (SELECT max(date) FROM harvested WHERE date < plan_from AND boxes > 0)
ORDER BY ALL;
