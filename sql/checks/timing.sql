-- needs: sites, lanes
SELECT 'error' AS severity, "table", _file, NULL AS _row, "column", message
FROM run, (
    SELECT 'sailings' AS "table", _file, NULL AS "column",
        say('A timetable needs the setting timing=days. Set that, or leave the table out.') AS message
    FROM sailings
    UNION SELECT 'no_picking', _file, NULL,
        say('A day without picking needs the setting timing=days. Set that, or leave the table out.')
    FROM no_picking
    UNION SELECT 'previous_harvest', _file, 'site',
        say('Keeping to a pick''s plant needs the setting timing=days. Set that, or leave the column out.')
    FROM previous_harvest WHERE site IS NOT NULL
    UNION SELECT 'settings', NULL, NULL, say('crew_trucks needs the setting timing=days. Set that, or leave it out.')
    FROM run WHERE crew_trucks > 1
) WHERE NOT by_day
UNION ALL
SELECT 'error', 'sailings', _file, min(_row), 'destination',
    say('There is no lane from {origin} to {destination}, to give the voyage its days and price. Add it to '
        || 'lanes, or mend the names.', {origin: origin, destination: destination})
FROM sailings ANTI JOIN lanes USING (origin, destination)
WHERE origin IN (SELECT site FROM sites) AND destination IN (SELECT site FROM sites) GROUP BY _file, origin, destination
UNION ALL
SELECT 'error', "table", _file, min(_row), 'site',
    say('{site} is no plant, so it takes no fruit. Name the plant, or add {site} to plants.', {site: site})
FROM (
    SELECT 'harvested' AS "table", site, _file, _row FROM harvested WHERE processed = 1
    UNION ALL SELECT 'previous_harvest', site, _file, _row FROM previous_harvest
)
WHERE site IN (SELECT site FROM sites) AND site NOT IN (SELECT site FROM plants) AND EXISTS (FROM plants)
GROUP BY "table", _file, site;
