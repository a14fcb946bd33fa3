WITH matches AS (
    SELECT 'availability' AS "table", 'available' AS "column", [supplier, fruit, base, period] AS names,
        [available] AS given, _file, _row FROM availability_matches
    UNION ALL SELECT 'fruit_prices', 'price', [supplier, fruit, period], [price], _file, _row FROM fruit_prices_matches
    UNION ALL SELECT 'yields', 'boxes_per_tonne', [base, period], [boxes_per_tonne], _file, _row FROM yields_matches
    UNION ALL SELECT 'early_limits', 'max_share', [base, period], [max_share], _file, _row FROM early_limits_matches
    UNION ALL SELECT 'supplier_capacity', 'boxes', [supplier, period], [boxes], _file, _row FROM supplier_capacity_matches
    UNION ALL SELECT 'stock_costs', NULL, [item, period], [holding, shortage], _file, _row FROM stock_costs_matches
    UNION ALL SELECT 'stock_limits', NULL, [item, period], [min_tonnes, max_tonnes], _file, _row FROM stock_limits_matches
), ties AS (
    SELECT "table", "column", names, _file, arg_min(_row, given) AS one, arg_max(_row, given) AS other
    FROM matches GROUP BY ALL HAVING count(*) > 1 AND min(given) IS DISTINCT FROM max(given)
)
SELECT 'error' AS severity, "table", _file, greatest(one, other) AS _row, "column",
    format('This row and row {} are equally specific and disagree about {}. Add a row that names it in full.',
        least(one, other), array_to_string(min(names), ' / ')) AS message
FROM ties GROUP BY "table", _file, "column", one, other;
