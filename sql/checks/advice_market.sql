-- only with: purchases, sales
WITH cheapest AS (
    SELECT min(price * boxes_per_tonne) AS tonne
    FROM still_ripe JOIN fruit_prices_matches USING (supplier, fruit, period) JOIN yields_matches USING (base, period)
), offers AS (
    SELECT 'purchases' AS "table", item, period, price, _file, _row FROM purchases_matches WHERE max_tonnes > 0
    UNION ALL SELECT 'sales', item, period, price, _file, _row FROM sales_matches WHERE max_tonnes > 0
)
SELECT 'warning' AS severity, 'purchases' AS "table", _file, min(_row) AS _row, 'min_tonnes' AS "column",
    say('The deal for {item} in {periods} has ended with {tonnes:,} t not logged as bought, and the plan no '
        || 'longer counts on it. Log it in movements if it came, or move the deal to the period in which it '
        || 'will.', {
            item: if(site = '', item, say('{name} at {site}', {name: item, site: site})),
            periods: some_of(period), tonnes: round(sum(min_tonnes - coalesce(tonnes, 0)))::BIGINT
        }) AS message,
    NULL AS doubt, 'deal not logged' AS kind, sum((min_tonnes - coalesce(tonnes, 0)) * as_concentrate) AS stake
FROM purchases_matches JOIN items USING (item) ANTI JOIN remaining_periods USING (period)
LEFT JOIN (FROM traded WHERE kind = 'bought') USING (item, site, period)
WHERE coalesce(tonnes, 0) < 0.98 * min_tonnes - 0.5  -- a tanker is never weighed to the tonne
GROUP BY _file, item, site
UNION ALL
-- A price of 0 is meant: juice that was lent comes back for nothing.
SELECT 'warning', "table", _file, min(_row), 'price',
    say('{item} is priced at {price:money}, but the cheapest fruit for a tonne of it costs {cost:money}. Give '
        || 'the price of a tonne, not of a kg or a pound.',
        {item: item, price: min(price), cost: min(tonne * as_concentrate)}), 'unit', 'price of a kg', NULL
FROM offers JOIN items USING (item) SEMI JOIN remaining_periods USING (period), cheapest
WHERE price > 0 AND price < tonne * as_concentrate / 50 GROUP BY "table", _file, item;
