-- needs: availability, maturation, fruits, bases
SELECT 'error' AS severity, 'availability' AS "table", NULL AS _file, NULL AS _row, NULL AS "column",
    say('Nothing says when fruit is ripe. Give an availability table or a maturation table, with rows.') AS message
WHERE NOT EXISTS (FROM availability) AND NOT EXISTS (FROM maturation)
UNION ALL
SELECT 'error', 'maturation', _file, min(_row), 'fruit',
    say('{fruit} is not in the fruits table. Add it there, saying whether it is early.', {fruit: fruit})
FROM maturation ANTI JOIN fruits USING (fruit) GROUP BY _file, fruit
UNION ALL
SELECT 'error', 'maturation', _file, _row, 'ratio',
    if(ratio IS NULL, say('Give a ratio, or brix and acid whose quotient is between 1 and 100.'),
        say('The ratio {ratio:.12} is not brix / acid, {quotient:.2f}. Mend one, or give only one.',
            {ratio: ratio, quotient: brix / acid}))
FROM maturation
WHERE coalesce(ratio, brix / acid, 0) NOT BETWEEN 1 AND 100 AND ratio IS NULL OR abs(brix / acid / ratio - 1) > 0.05
UNION ALL
SELECT 'error', 'bases', min(_file), NULL, 'ratio_from',
    say('With maturation, bases must say which fruit they take. Fill ratio_from and ratio_to.')
FROM bases HAVING count(coalesce(ratio_from, ratio_to)) = 0 AND EXISTS (FROM maturation)
UNION ALL BY NAME
SELECT 'warning' AS severity, 'bases' AS "table", _file, _row, 'ratio_from' AS "column", 'base of no fruit' AS kind, base AS subject,
    say('No fruit can become {base}. Fill its ratio_from and ratio_to, unless it is only held in stock.', {base: base}) AS message
FROM bases ANTI JOIN ripe USING (base) WHERE coalesce(ratio_from, ratio_to) IS NULL AND EXISTS (FROM maturation)
    AND base NOT IN (SELECT item FROM purchases WHERE item IS NOT NULL);
