-- needs: sites, lanes
SELECT 'error' AS severity, "table", _file, NULL AS _row, "column",
    format('{} needs the setting timing=days. Set that, or leave {} out.', what, it) AS message
FROM run, (
    SELECT 'sailings' AS "table", _file, NULL AS "column", 'A timetable' AS what, 'the table' AS it FROM sailings
    UNION SELECT 'no_picking', _file, NULL, 'A day without picking', 'the table' FROM no_picking
    UNION SELECT 'previous_harvest', _file, 'site', 'Keeping to a pick''s plant', 'the column'
    FROM previous_harvest WHERE site IS NOT NULL
    UNION SELECT 'settings', NULL, NULL, 'crew_trucks', 'it' FROM run WHERE crew_trucks > 1
) WHERE NOT by_day
UNION ALL
SELECT 'error', 'sailings', _file, min(_row), 'destination',
    format('There is no lane from {} to {}, to give the voyage its days and price. Add it to lanes, or mend the names.',
        origin, destination)
FROM sailings ANTI JOIN lanes USING (origin, destination)
WHERE origin IN (SELECT site FROM sites) AND destination IN (SELECT site FROM sites) GROUP BY _file, origin, destination
UNION ALL
SELECT 'error', "table", _file, min(_row), 'site',
    format('{} is no plant, so it takes no fruit. Name the plant, or add {} to plants.', site, site)
FROM (
    SELECT 'harvested' AS "table", site, _file, _row FROM harvested WHERE processed = 1
    UNION ALL SELECT 'previous_harvest', site, _file, _row FROM previous_harvest
)
WHERE site IN (SELECT site FROM sites) AND site NOT IN (SELECT site FROM plants) AND EXISTS (FROM plants)
GROUP BY "table", _file, site;
