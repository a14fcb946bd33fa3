SELECT DISTINCT ON (item, site, period) t.*
FROM stock_costs_matches t JOIN remaining_periods USING (period)
ORDER BY lower(item), item, lower(site), site, "start", t._row;
