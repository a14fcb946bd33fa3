-- only with: lanes
-- By periods, the running period's ship leaves later with every plan. These are the lanes on which it so misses the
-- period in which it would arrive, had it kept its own day.
SELECT DISTINCT origin, destination, item, own.leaves AS own_day, d.leaves, a.period AS missed
FROM usable_lanes JOIN sailing_days own USING (origin, destination, family) JOIN departures d USING (period)
JOIN remaining_periods a ON own.leaves + days::INT BETWEEN a."start" AND a."end", run
WHERE NOT by_day AND d.leaves + days::INT > a."end"
ORDER BY lower(origin), origin, lower(destination), destination, lower(item), item;
