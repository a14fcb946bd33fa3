-- needs: early_limits
SELECT 'error' AS severity, 'early_limits' AS "table", 'max_share' AS "column",
    say('There is an early base, but {base} has no early limit in {periods}. Add a row; `*` stands for all.',
        {base: base, periods: some_of(period)}) AS message
FROM bases b CROSS JOIN remaining_periods ANTI JOIN early_limits_matches USING (base, period)
WHERE early = 0 AND EXISTS (FROM bases WHERE early = 1 AND family = b.family) GROUP BY base;
