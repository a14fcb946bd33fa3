-- Every lane that an item can use, although none of its moves may arrive within the season.
SELECT l.*, v.origin IS NOT NULL AS voyage
FROM usable_lanes l LEFT JOIN voyages v USING (origin, destination)
ORDER BY lower(origin), origin, lower(destination), destination, lower(item), item;
