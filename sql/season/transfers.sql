-- only with: lanes
-- The moves that a plan may make. None leaves that would arrive after the season.
WITH lanes AS (
    SELECT l.*, v.origin IS NOT NULL AS voyage, voyage AND by_day AS dated
    FROM usable_lanes l LEFT JOIN voyages v USING (origin, destination), run
), moves AS (
    SELECT lanes.*, period, leaves FROM lanes, departures WHERE NOT dated
    UNION ALL
    SELECT lanes.*, period, leaves FROM lanes JOIN sailing_days USING (origin, destination, family) WHERE dated
)
SELECT origin, destination, item, family, moves.period, a.period AS arrives, days, price, voyage, dated,
    leaves, leaves + days::INT AS lands
FROM moves JOIN remaining_periods a ON leaves + days::INT BETWEEN a."start" AND a."end"
ORDER BY lower(origin), origin, lower(destination), destination, lower(item), item, leaves;
