-- needs: fruit_prices
SELECT 'error' AS severity, 'fruit_prices' AS "table", 'price' AS "column",
    say('{supplier} / {fruit} is available in {periods}, but has no price there. Add a row; `*` stands for all.',
        {supplier: supplier, fruit: fruit, periods: some_of(period)}) AS message
FROM still_ripe ANTI JOIN fruit_prices_matches USING (supplier, fruit, period) GROUP BY supplier, fruit;
