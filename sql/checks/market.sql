-- needs: bases
-- only with: sales
SELECT 'error' AS severity, 'bases' AS "table", _file, _row, 'opening_backlog' AS "column",
    say('With sales, no base may be owed, or borrowed juice could be sold. Take it off the count, and leave this empty.') AS message
FROM bases WHERE opening_backlog > 0 AND EXISTS (FROM sales) AND NOT EXISTS (FROM sites);
