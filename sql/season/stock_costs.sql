SELECT DISTINCT ON (item, period) t.*, '' AS site
FROM stock_costs_matches t JOIN remaining_periods USING (period)
ORDER BY lower(item), item, "start", t._row;
