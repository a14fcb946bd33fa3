-- only with: previous_harvest
-- Rows of ended periods stay, marked: a table that holds only those is still a plan to keep to.
-- A row with no site is about all plants together.
SELECT supplier, fruit, period, coalesce(site, '') AS site, t.boxes, period IN (SELECT period FROM remaining_periods) AS to_come
FROM previous_harvest t JOIN periods USING (period) SEMI JOIN lots USING (supplier, fruit)
ORDER BY lower(supplier), supplier, lower(fruit), fruit, "start", lower(site), site;
