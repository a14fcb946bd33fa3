-- needs: periods
WITH ordered AS (
    SELECT *, lag("end") OVER by_start AS last_end, lag(period) OVER by_start AS last_period
    FROM periods WINDOW by_start AS (ORDER BY "start", _row)
)
SELECT 'error' AS severity, 'periods' AS "table", _file, _row, 'start' AS "column",
    "start"::TEXT AS value, (last_end + 1)::TEXT AS expected,
    if("start" > last_end,
        say('{period} leaves a gap after {other}, which ends on {last_end}. Start it on {day}.',
            {period: period, other: last_period, last_end: last_end, day: last_end + 1}),
        say('{period} overlaps {other}, which ends on {last_end}. Start it on {day}.',
            {period: period, other: last_period, last_end: last_end, day: last_end + 1})) AS message
FROM ordered WHERE "start" <> last_end + 1
UNION ALL
SELECT 'error', 'stock', _file, min(_row), 'date', plan_from::TEXT, 'a day of the season',
    say('The count of {day} is after the season''s last day. Move it to the next season.', {day: plan_from})
FROM stock, position WHERE plan_from > (SELECT max("end") FROM periods) GROUP BY _file, plan_from;
