SELECT t.*
FROM firm_harvest t JOIN remaining_periods USING (period)
ORDER BY lower(supplier), supplier, lower(fruit), fruit, "start";
