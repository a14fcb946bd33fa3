-- only with: families
WITH named AS (
    SELECT 'products' AS "table", product AS item, family, _file, _row FROM products
    UNION ALL SELECT 'bases', base, family, _file, _row FROM bases
)
SELECT 'warning' AS severity, 'families' AS "table", _file, _row, 'family' AS "column",
    say('No product or base is {family}, so none is planned. Name it in their column family, or remove this row.',
        {family: family}) AS message,
    'unused family' AS kind, family AS subject
FROM families ANTI JOIN named USING (family)
UNION ALL
SELECT 'warning', "table", n._file, n._row, 'family',
    say('{item} is planned as concentrate, though it is named like the family {family}. Fill in its family, or rename it.',
        {item: item, family: f.family}),
    'named like a family', item
FROM named n JOIN families f ON list_contains(regexp_split_to_array(lower(item), '[^\pL]+'), lower(f.family))
WHERE n.family = 'concentrate';
