-- One row for each plant that can take the fruit. Yields are given for a tonne of concentrate, and here are for a
-- tonne of the base as it is stored.
SELECT DISTINCT supplier, fruit, base, site, period, price, haulage,
    coalesce(own.boxes_per_tonne, usual.boxes_per_tonne) * as_concentrate AS boxes_per_tonne,
    own.boxes_per_tonne IS NOT NULL AS own_yield, coalesce(on_tree, 1) AS on_tree, source,
    family, as_concentrate
FROM ripe
JOIN items ON item = base
JOIN remaining_periods p USING (period)
JOIN fruit_prices_matches USING (supplier, fruit, period)
JOIN deliveries USING (supplier)
SEMI JOIN plant_periods USING (site, period)
LEFT JOIN yields_matches usual USING (base, period)
LEFT JOIN lot_yields_matches own USING (supplier, fruit, period)
LEFT JOIN coming_losses USING (supplier, fruit, period)
ORDER BY lower(supplier), supplier, lower(fruit), fruit, p."start", lower(base), base, lower(site), site;
