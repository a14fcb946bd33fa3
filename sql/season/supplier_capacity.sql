SELECT DISTINCT supplier, period, boxes * share_left AS boxes
FROM supplier_capacity_matches JOIN remaining_periods USING (period)
ORDER BY lower(supplier), supplier, "start";
