SELECT * REPLACE (min_days * share_left AS min_days, max_days * share_left AS max_days), min_days AS given_min_days
FROM remaining_periods ORDER BY "start";
