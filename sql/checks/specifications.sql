-- needs: bases, base_attributes
-- only with: specifications
SELECT 'error' AS severity, 'specifications' AS "table", _file, min(_row) AS _row, 'attribute' AS "column",
    format('{} has no {} in base_attributes. Add a row there; `*` stands for all.', some_of(base), attribute) AS message
FROM specifications CROSS JOIN (SELECT base FROM bases) ANTI JOIN base_attributes_matches USING (base, attribute)
WHERE attribute IN (SELECT attribute FROM base_attributes) GROUP BY _file, attribute;
