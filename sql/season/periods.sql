-- Without `sites` the capacity is the one plant's. With them it bounds their sum, and every day left counts as open.
WITH standing AS (
    SELECT p.*, by_day, coalesce(boxes, 0) AS boxes_done,
        days_for(boxes_done, boxes_per_day) AS days_run,
        if(max_days IS NULL, NULL, most_days(by_day, max_days, share_left, days_run, if(by_day, days_left, NULL))) AS most
    FROM remaining_periods p
    LEFT JOIN (SELECT period, sum(boxes ORDER BY boxes) AS boxes FROM taken_in GROUP BY ALL) USING (period), run
)
SELECT p.* EXCLUDE (by_day, days_run, most) REPLACE (
    coalesce(own.min_days, if(p.min_days IS NULL, NULL, least_days(by_day, p.min_days, p.share_left, days_run, most))) AS min_days,
    coalesce(own.max_days, most) AS max_days
), p.min_days AS given_min_days, p.max_days AS given_max_days, coalesce(own.open_days, days_left) AS open_days,
    if(by_day, days_run, 0) AS already_counted, lag(p.period, 1, '') OVER (ORDER BY "start") AS "before"
FROM standing p LEFT JOIN plant_periods own ON own.period = p.period AND own.site = ''
ORDER BY "start";
