-- needs: sites, plants, periods, lanes
-- only with: sites
SELECT 'error' AS severity, 'plants' AS "table", NULL AS _file, NULL AS _row, NULL AS "column",
    say('With sites, the season must say which of them process fruit. Add a plants table, with rows.') AS message
WHERE EXISTS (FROM sites) AND NOT EXISTS (FROM plants)
UNION ALL
SELECT 'error', 'sites', min(_file), NULL, 'blending',
    say('No site blends, so no product can be made. Set blending to 1 for one.')
FROM sites HAVING max(blending) = 0
UNION ALL
SELECT 'error', "table", _file, _row, 'opening_backlog',
    say('With sites, a backlog must say where it is owed. Add it to the first period''s demand, and leave this empty.')
FROM (
    SELECT 'products' AS "table", opening_backlog, _file, _row FROM products
    UNION ALL SELECT 'bases', opening_backlog, _file, _row FROM bases
) WHERE opening_backlog > 0 AND EXISTS (FROM sites)
UNION ALL
SELECT 'error', 'periods', _file, _row, if(boxes_per_day IS NULL, 'boxes_per_day', 'max_days'),
    say('The capacity is given in part, which bounds nothing. Fill in boxes_per_day and max_days, or leave all three empty.')
FROM periods WHERE EXISTS (FROM sites) AND (
    (boxes_per_day IS NULL) <> (max_days IS NULL) OR boxes_per_day IS NULL AND min_days > 0
)
UNION ALL
SELECT 'error', 'plants', t._file, t._row, 'max_days',
    say('max_days is {most:g}, but {period} has only {days} days. Give that period a row of its own.',
        {most: any_value(t.max_days), period: arg_min(period, "end" - "start"), days: min("end" - "start" + 1)})
FROM plants_matches t JOIN periods USING (period) WHERE t.max_days > "end" - "start" + 1 GROUP BY t._file, t._row
UNION ALL
SELECT 'error', 'lanes', _file, _row, 'days', say('days is {days:g}, but must be a whole number. Round it.', {days: days})
FROM lanes WHERE days <> round(days)
UNION ALL
SELECT 'error', "table", _file, _row, 'destination',
    say('It leads from {origin} to itself. Mend the destination.', {origin: origin})
FROM (
    SELECT 'lanes' AS "table", origin, destination, _file, _row FROM lanes
    UNION ALL SELECT 'transferred', origin, destination, _file, _row FROM transferred
) WHERE origin = destination
UNION ALL
SELECT 'error', 'lane_capacity', _file, _row, 'destination',
    say('There is no lane from {origin} to {destination}. Add it to lanes, or mend the names.',
        {origin: origin, destination: destination})
FROM lane_capacity ANTI JOIN lanes USING (origin, destination)
WHERE origin IN (SELECT site FROM sites) AND destination IN (SELECT site FROM sites)
UNION ALL
SELECT 'error', 'transferred', min(_file), min(_row), 'tonnes',
    say('The {item} on the way to {destination} adds up to {tonnes:g} t. A reversal must repeat the row that it takes back.',
        {item: item, destination: destination, tonnes: sum(tonnes)})
FROM transferred, position WHERE date < plan_from AND arrives >= plan_from
GROUP BY item, destination, arrives HAVING sum(tonnes) < -1e-6;
