-- only with: sales
-- The running period is not scaled: its bounds fall by what was sold in it before plan_from.
SELECT DISTINCT ON (item, site, period) item, site, period, price, family, coalesce(traded.tonnes, 0) AS already_counted,
    greatest(firm_tonnes - already_counted, 0) AS firm_tonnes, firm_tonnes AS given_firm_tonnes,
    greatest(max_tonnes - already_counted, 0) AS max_tonnes, t._file, t._row
FROM sales_matches t JOIN items USING (item) JOIN remaining_periods USING (period)
LEFT JOIN (FROM traded WHERE kind = 'sold') traded USING (item, site, period)
ORDER BY lower(item), item, lower(site), site, "start", t._row;
