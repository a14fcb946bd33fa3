-- needs: periods
WITH ordered AS (
    SELECT *, lag("end") OVER by_start AS last_end, lag(period) OVER by_start AS last_period
    FROM periods WINDOW by_start AS (ORDER BY "start", _row)
)
SELECT 'error' AS severity, 'periods' AS "table", _file, _row, 'start' AS "column",
    "start"::TEXT AS value, (last_end + 1)::TEXT AS expected,
    format('{} {} {}, which ends on {}. Start it on {}.', period,
        if("start" > last_end, 'leaves a gap after', 'overlaps'), last_period, last_end, last_end + 1) AS message
FROM ordered WHERE "start" <> last_end + 1
UNION ALL
SELECT 'error', 'stock', _file, min(_row), 'date', plan_from::TEXT, 'a day of the season',
    format('The count of {} is after the season''s last day. Move it to the next season.', plan_from)
FROM stock, position WHERE plan_from > (SELECT max("end") FROM periods) GROUP BY _file, plan_from;
