WITH obtainable AS (
    SELECT min(ratio) AS lowest, max(ratio) AS highest FROM bases
    WHERE base IN (SELECT base FROM still_ripe) OR base IN (SELECT item FROM stock WHERE tonnes > 0)
        OR base IN (SELECT item FROM transferred, position WHERE arrives >= plan_from)
), cheapest AS (
    SELECT min(price * boxes_per_tonne) AS tonne
    FROM still_ripe JOIN fruit_prices_matches USING (supplier, fruit, period) JOIN yields_matches USING (base, period)
), never_making AS (
    SELECT item, min(t._file) AS _file, min(t._row) AS _row, sum(shortage) + (SELECT coalesce(max(value), 0) FROM closing_values) AS tonne
    FROM (
        SELECT DISTINCT ON (item, period) * FROM stock_costs_matches
        WHERE site = '' OR (item, site) IN (SELECT product, site FROM demand WHERE tonnes > 0)
        ORDER BY shortage NULLS LAST
    ) t JOIN periods USING (period)
    GROUP BY item HAVING count(shortage) = count(*)
)
SELECT 'warning' AS severity, 'products' AS "table", _file, _row, 'ratio_min' AS "column",
    format('No mix of the bases at hand (ratio {} to {}) can reach {} ({} to {}). Check both tables'' ratios.',
        lowest, highest, product, ratio_min, ratio_max) AS message
FROM products, obtainable WHERE ratio_min > highest OR ratio_max < lowest
UNION ALL
SELECT 'warning', 'stock_costs', _file, _row, 'shortage',
    format('Being a tonne of {} short all season costs {:.2f}, and the cheapest fruit for it {:.2f}, so not '
        || 'producing is cheapest. Raise the shortage cost.', item, never_making.tonne, cheapest.tonne)
FROM never_making, cheapest WHERE never_making.tonne < cheapest.tonne;
