WITH ties AS (
    SELECT "table", "column", names, _file, arg_min(_row, given) AS one, arg_max(_row, given) AS other
    FROM star_ties GROUP BY ALL HAVING count(*) > 1 AND min(given) IS DISTINCT FROM max(given)
)
SELECT 'error' AS severity, "table", _file, greatest(one, other) AS _row, "column",
    say('This row and row {line:d} are equally specific and disagree about {names}. Add a row that names it in full.',
        {line: least(one, other), names: array_to_string(list_filter(min(names), lambda name: name <> ''), ' / ')}) AS message
FROM ties GROUP BY "table", _file, "column", one, other;
