-- only with: maturation
SELECT supplier, fruit, period, ratio
FROM ripening JOIN remaining_periods USING (period)
ORDER BY lower(supplier), supplier, lower(fruit), fruit, "start";
