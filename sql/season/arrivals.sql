-- only with: transferred
-- Juice that is on the way at plan_from.
SELECT item, family, origin, destination AS site, period, arrives AS date, sum(tonnes ORDER BY tonnes) AS tonnes
FROM transferred t JOIN items USING (item), position, remaining_periods
WHERE t.date < plan_from AND arrives BETWEEN begins AND "end"
GROUP BY item, family, origin, destination, period, arrives
ORDER BY lower(item), item, lower(site), site, arrives, lower(origin), origin;
