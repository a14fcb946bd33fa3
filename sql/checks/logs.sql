-- needs: periods, harvested, shipped, stock
SELECT 'error' AS severity, 'harvested' AS "table", NULL AS _file, NULL AS _row, NULL AS "column",
    say('The stock count of {day} is mid-season, so the plan must know what is already picked. Add a '
        || 'harvested table; a header alone says that nothing is.', {day: plan_from}) AS message, NULL AS doubt
FROM position WHERE mid_season AND 'harvested' NOT IN (FROM given)
UNION ALL
SELECT 'warning', log, NULL, NULL, NULL,
    if(log = 'harvested',
        say('The log has no row before {day}, so the plan takes it that nothing has been harvested yet.', {day: plan_from}),
        say('The log has no row before {day}, so the plan takes it that nothing has been shipped yet.', {day: plan_from})),
    if(plan_from - first_day > 14, 'stalled', NULL)  -- a season may well start slowly
FROM position, (
    SELECT 'harvested' AS log, min(date) AS first FROM harvested UNION ALL SELECT 'shipped', min(date) FROM shipped
)
WHERE mid_season AND log IN (FROM given) AND coalesce(first >= plan_from, true)
UNION ALL
SELECT 'warning', log, _file, min(_row), 'date',
    say('{count} rows are dated before the season began on {day}, and count against it. Remove last season''s.',
        {count: count(*), day: first_day}), 'date'
FROM position, (
    SELECT 'harvested' AS log, date, _file, _row FROM harvested UNION ALL SELECT 'shipped', date, _file, _row FROM shipped
)
WHERE date < first_day GROUP BY log, _file, first_day
UNION ALL
SELECT 'warning', 'stock', NULL, NULL, 'date',
    say('No count is dated {day} or earlier, so the plan starts with empty tanks.', {day: as_of}), 'lost rows'
FROM run WHERE 'stock' IN (FROM given) AND NOT EXISTS (FROM stock)
UNION ALL BY NAME
SELECT 'warning' AS severity, 'stock' AS "table", (SELECT min(_file) FROM stock) AS _file, 'date' AS "column",
    say('The newest stock count is of {day}, {days} days before the as-of date, and the plan starts from it. Add a newer count.',
        {day: as_of - age::INT, days: age}) AS message,
    -- What an average day of the season makes, for each of those days.
    age * (SELECT sum(boxes) FROM harvest_forecast WHERE isfinite(boxes))
        / (SELECT median(boxes_per_tonne) FROM yields WHERE boxes_per_tonne > 0 AND isfinite(boxes_per_tonne))
        / (SELECT greatest(max("end") - min("start") + 1, 1) FROM periods) AS stake
FROM (SELECT as_of, as_of - coalesce(counted_on, first_day) AS age FROM position, run) WHERE age > 14;
