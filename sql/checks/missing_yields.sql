-- needs: yields, lot_yields
SELECT 'error' AS severity, 'yields' AS "table", 'boxes_per_tonne' AS "column",
    say('Fruit is available for {base} in {periods}, but it has no yield there. Add a row; `*` stands for all.',
        {base: base, periods: some_of(period)}) AS message
FROM still_ripe ANTI JOIN yields_matches USING (base, period) ANTI JOIN lot_yields_matches USING (supplier, fruit, period)
GROUP BY base;
