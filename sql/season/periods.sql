SELECT * REPLACE (min_days * share_left AS min_days, max_days * share_left AS max_days)
FROM remaining_periods ORDER BY "start";
