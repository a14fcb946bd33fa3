-- only with: purchases
-- The running period is not scaled: its bounds fall by what was bought in it before plan_from.
SELECT DISTINCT ON (item, site, period) item, site, period, price, family, coalesce(traded.tonnes, 0) AS already_counted,
    greatest(min_tonnes - already_counted, 0) AS min_tonnes, min_tonnes AS given_min_tonnes,
    greatest(max_tonnes - already_counted, 0) AS max_tonnes, t._file, t._row
FROM purchases_matches t JOIN items USING (item) JOIN remaining_periods USING (period)
LEFT JOIN (FROM traded WHERE kind = 'bought') traded USING (item, site, period)
ORDER BY lower(item), item, lower(site), site, "start", t._row;
