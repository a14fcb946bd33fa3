-- Without `sites` the capacity is the one plant's, within its open days. With them it bounds their sum.
SELECT p.* REPLACE (
    coalesce(own.min_days, p.min_days * p.share_left) AS min_days, coalesce(own.max_days, p.max_days * p.share_left) AS max_days
), p.min_days AS given_min_days
FROM remaining_periods p LEFT JOIN plant_periods own ON own.period = p.period AND own.site = ''
ORDER BY "start";
