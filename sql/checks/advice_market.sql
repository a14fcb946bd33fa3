-- only with: purchases
SELECT 'warning' AS severity, 'purchases' AS "table", _file, min(_row) AS _row, 'min_tonnes' AS "column",
    format('The deal for {}{} in {} has ended with {:,} t not logged as bought, and the plan no longer counts on it. '
        || 'Log it in movements if it came, or move the deal to the period in which it will.',
        item, if(site = '', '', ' at ' || site), some_of(period), round(sum(min_tonnes - coalesce(tonnes, 0)))::BIGINT) AS message
FROM purchases_matches ANTI JOIN remaining_periods USING (period)
LEFT JOIN (FROM traded WHERE kind = 'bought') USING (item, site, period)
WHERE coalesce(tonnes, 0) < 0.98 * min_tonnes - 0.5  -- a tanker is never weighed to the tonne
GROUP BY _file, item, site;
