SELECT DISTINCT supplier, fruit, base, '' AS site, period, price, boxes_per_tonne, source
FROM ripe
JOIN remaining_periods USING (period)
JOIN fruit_prices_matches USING (supplier, fruit, period)
JOIN yields_matches USING (base, period)
ORDER BY lower(supplier), supplier, lower(fruit), fruit, "start", lower(base), base;
