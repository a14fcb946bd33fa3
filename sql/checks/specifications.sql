-- needs: products, bases, base_attributes
-- only with: specifications
SELECT 'error' AS severity, 'specifications' AS "table", s._file, min(s._row) AS _row, 'attribute' AS "column",
    say('{bases} has no {attribute} in base_attributes. Add a row there; `*` stands for all.',
        {bases: some_of(base), attribute: attribute}) AS message
FROM specifications_matches s JOIN products USING (product) JOIN bases USING (family)
ANTI JOIN base_attributes_matches USING (base, attribute)
WHERE attribute IN (SELECT attribute FROM base_attributes) GROUP BY s._file, attribute;
