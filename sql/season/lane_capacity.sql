SELECT DISTINCT origin, destination, period, tonnes * share_left AS tonnes
FROM lane_capacity_matches JOIN remaining_periods USING (period)
ORDER BY lower(origin), origin, lower(destination), destination, "start";
