-- The moves that a plan may make. None leaves that would arrive after the season.
SELECT origin, destination, item, d.period, a.period AS arrives, days, price
FROM usable_lanes CROSS JOIN departures d JOIN remaining_periods a ON leaves + days::INT BETWEEN a."start" AND a."end"
ORDER BY lower(origin), origin, lower(destination), destination, lower(item), item, d."start";
