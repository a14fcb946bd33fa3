-- only with: blend_limits
-- A `*` covers only the bases that the product can be blended from.
SELECT DISTINCT ON (product, base) t.*
FROM blend_limits_matches t JOIN products p USING (product) JOIN bases b USING (base) WHERE p.family = b.family
ORDER BY lower(product), product, lower(base), base, t._row;
