SELECT DISTINCT ON (item, site, period) t.*, family, as_concentrate
FROM stock_costs_matches t JOIN items USING (item) JOIN remaining_periods USING (period)
ORDER BY lower(item), item, lower(site), site, "start", t._row;
