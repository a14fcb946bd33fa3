-- needs: yields, lot_yields
SELECT 'error' AS severity, 'yields' AS "table", 'boxes_per_tonne' AS "column",
    format('Fruit is available for {} in {}, but it has no yield there. Add a row; `*` stands for all.',
        base, some_of(period)) AS message
FROM still_ripe ANTI JOIN yields_matches USING (base, period) ANTI JOIN lot_yields_matches USING (supplier, fruit, period)
GROUP BY base;
