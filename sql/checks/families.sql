-- needs: products, bases, families
-- only with: families
SELECT 'error' AS severity, 'families' AS "table", _file, _row, 'family' AS "column",
    say('Every season has concentrate, whose brix is the setting of that name. Remove this row.') AS message
FROM families WHERE family = 'concentrate'
UNION ALL
SELECT 'error', 'products', _file, _row, 'family',
    say('{product} is {family}, but no base is, so it cannot be blended. Give a base that family, or mend this one.',
        {product: product, family: family_name(family)})
FROM products ANTI JOIN bases USING (family) ANTI JOIN purchases ON item = product
WHERE family = 'concentrate' OR family IN (SELECT family FROM families)
UNION ALL
SELECT 'error', 'closing_values', _file, _row, 'item',
    say('This `*` covers {families}, whose tonnes are not worth the same. Give each item a row of its own.',
        {families: some_of(family)})
FROM closing_values_matches JOIN items USING (item) GROUP BY _file, _row HAVING count(DISTINCT family) > 1
UNION ALL
SELECT 'error', 'blend_limits', t._file, t._row, 'base',
    say('{base} is {family}, and {product} is blended only from {other}. Remove this row, or mend a family.',
        {base: base, family: family_name(b.family), product: product, other: family_name(p.family)})
FROM blend_limits t JOIN products p USING (product) JOIN bases b USING (base) WHERE p.family <> b.family AND min_share > 0;
