-- needs: products, bases, harvest_forecast
SELECT 'error' AS severity, 'bases' AS "table", _file, _row, 'base' AS "column",
    say('{base} is a product too. Give the base another name.', {base: base}) AS message, NULL AS doubt,
    NULL AS kind, NULL AS subject
FROM bases WHERE base IN (SELECT product FROM products)
UNION ALL
SELECT 'error', 'firm_harvest', _file, _row, 'fruit',
    say('{supplier} has no {fruit} in harvest_forecast. Add the lot there, or remove this order.',
        {supplier: supplier, fruit: fruit}), NULL, NULL, NULL
FROM firm_harvest ANTI JOIN harvest_forecast USING (supplier, fruit)
WHERE supplier IN (SELECT supplier FROM harvest_forecast) OR supplier IN (SELECT supplier FROM suppliers)
UNION ALL
SELECT 'warning', 'previous_harvest', _file, min(_row), 'fruit',
    say('{supplier} has no {fruit} in harvest_forecast, so there is no such pick to keep to.',
        {supplier: supplier, fruit: fruit}), NULL,
    'pick of no lot', format('{} / {}', supplier, fruit)
FROM previous_harvest ANTI JOIN harvest_forecast USING (supplier, fruit) GROUP BY _file, supplier, fruit
UNION ALL
SELECT 'warning', 'harvested', _file, min(_row), 'fruit',
    say('{supplier} has no {fruit} in harvest_forecast, so these boxes come off no lot.',
        {supplier: supplier, fruit: fruit}), 'lost rows',
    'pick of no lot', format('{} / {}', supplier, fruit)
FROM harvested ANTI JOIN harvest_forecast USING (supplier, fruit) GROUP BY _file, supplier, fruit;
