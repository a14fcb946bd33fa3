SELECT DISTINCT base, period, max_share
FROM early_limits_matches JOIN remaining_periods USING (period)
ORDER BY lower(base), base, "start";
