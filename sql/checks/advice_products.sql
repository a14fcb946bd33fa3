WITH on_offer AS (
    FROM purchases_matches SEMI JOIN remaining_periods USING (period) WHERE max_tonnes > 0
), obtainable AS (
    SELECT family, min(ratio) AS lowest, max(ratio) AS highest FROM bases
    WHERE base IN (SELECT base FROM still_ripe) OR base IN (SELECT item FROM stock WHERE tonnes > 0)
        OR base IN (SELECT item FROM transferred, position WHERE arrives >= plan_from) OR base IN (SELECT item FROM on_offer)
    GROUP BY family
), cheapest AS (
    SELECT family, min(price * boxes_per_tonne * as_concentrate) AS tonne
    FROM still_ripe JOIN fruit_prices_matches USING (supplier, fruit, period) JOIN yields_matches USING (base, period)
    JOIN items ON item = base GROUP BY family
), owed_at_the_end AS (
    SELECT family, max(price) AS price FROM (
        SELECT item, value AS price FROM closing_values_matches
        UNION ALL SELECT item, price FROM sales_matches SEMI JOIN remaining_periods USING (period) WHERE max_tonnes > 0
    ) JOIN items USING (item) GROUP BY family
), never_making AS (
    SELECT item, family, min(t._file) AS _file, min(t._row) AS _row, sum(shortage) + coalesce(max(price), 0) AS tonne
    FROM (
        SELECT DISTINCT ON (item, period) * FROM stock_costs_matches
        WHERE site = '' OR (item, site) IN (SELECT product, site FROM demand WHERE tonnes > 0)
        ORDER BY shortage NULLS LAST
    ) t JOIN periods USING (period) JOIN items USING (item) LEFT JOIN owed_at_the_end USING (family)
    GROUP BY item, family HAVING count(shortage) = count(*)
)
SELECT 'warning' AS severity, 'products' AS "table", _file, _row, 'ratio_min' AS "column",
    say('No mix of the bases at hand (ratio {lowest:.6} to {highest:.6}) can reach {product} ({least:.6} to '
        || '{most:.6}). Check both tables'' ratios.',
        {lowest: lowest, highest: highest, product: product, least: ratio_min, most: ratio_max}) AS message,
    'ratio out of reach' AS kind, product AS subject
FROM products JOIN obtainable USING (family)
WHERE (ratio_min > highest OR ratio_max < lowest) AND product NOT IN (SELECT item FROM on_offer)
UNION ALL
SELECT 'warning', 'stock_costs', _file, _row, 'shortage',
    say('Being a tonne of {item} short all season costs {shortage:box_price}, and the cheapest fruit for it '
        || '{fruit:box_price}, so not producing is cheapest. Raise the shortage cost.',
        {item: item, shortage: never_making.tonne, fruit: cheapest.tonne}), 'cheap shortage', item
FROM never_making JOIN cheapest USING (family)
WHERE never_making.tonne < cheapest.tonne AND NOT EXISTS (
    FROM on_offer JOIN items i USING (item)
    WHERE price <= never_making.tonne AND i.family = never_making.family
        AND (item = never_making.item OR item IN (SELECT base FROM bases))
);
