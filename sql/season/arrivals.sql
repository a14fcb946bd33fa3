-- Juice that is on the way at plan_from.
SELECT item, destination AS site, period, sum(tonnes ORDER BY tonnes) AS tonnes
FROM transferred, position, remaining_periods
WHERE date < plan_from AND arrives BETWEEN greatest("start", plan_from) AND "end"
GROUP BY item, destination, period, "start" ORDER BY lower(item), item, lower(site), site, "start";
