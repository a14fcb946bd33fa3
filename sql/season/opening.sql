-- Opening backlog belongs to the season's first day. Once there are shipments, a product's is part of demand.sql.
WITH backlogs AS (
    SELECT product AS item,
        if(EXISTS (FROM shipped, position WHERE date < plan_from), 0, opening_backlog) AS backlog
    FROM products
    UNION ALL SELECT base, opening_backlog FROM bases
)
SELECT item, site, family, as_concentrate, coalesce(tonnes, 0) AS stock, if(mid_season, 0, backlog) AS backlog
FROM backlogs JOIN items USING (item) CROSS JOIN places
LEFT JOIN stock USING (item, site), position
ORDER BY lower(item), item, lower(site), site;
