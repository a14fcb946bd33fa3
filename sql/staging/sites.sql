-- A season without `sites` has one site, with no name. It blends, and its plant is that of `periods`.
CREATE VIEW places AS
SELECT site, blending = 1 AS blending, tank_tonnes, _file, _row FROM sites
UNION ALL SELECT '', true, NULL, NULL, NULL WHERE NOT EXISTS (FROM sites);

-- Each plant's capacity from plan_from on. Closed days cap it at the open days left.
CREATE TABLE plant_periods AS
WITH given AS (
    SELECT DISTINCT ON (site, period) site, period, boxes_per_day, min_days, max_days, _file, _row FROM plants_matches
    UNION ALL
    SELECT '', period, boxes_per_day, min_days, max_days, _file, _row FROM periods WHERE NOT EXISTS (FROM sites)
), closed AS (
    SELECT site, period, any_value("end" - greatest("start", plan_from) + 1) - count(DISTINCT date) AS open_days
    FROM closed_days_matches, remaining_periods, position
    WHERE date BETWEEN greatest("start", plan_from) AND "end" GROUP BY site, period
)
SELECT g.* REPLACE (least(g.min_days * share_left, open_days) AS min_days, least(g.max_days * share_left, open_days) AS max_days),
    g.min_days AS given_min_days, share_left
FROM given g JOIN remaining_periods USING (period) LEFT JOIN closed USING (site, period);

-- Where each supplier can deliver, and at what price. With no haulage table, anywhere for free.
CREATE VIEW deliveries AS
SELECT DISTINCT supplier, site, price AS haulage FROM haulage_matches
UNION ALL SELECT supplier, site, 0 FROM suppliers, places WHERE NOT EXISTS (FROM haulage);

-- A base takes a lane only if it can be blended at its end, or further on.
CREATE VIEW usable_lanes AS
WITH RECURSIVE onward(item, site) AS (
    SELECT base, site FROM bases, places WHERE blending
    UNION SELECT l.item, l.origin FROM lanes_matches l JOIN onward o ON o.item = l.item AND o.site = l.destination
)
SELECT DISTINCT origin, destination, item, days, price FROM lanes_matches
WHERE item IN (SELECT product FROM products) OR (item, destination) IN (FROM onward);

-- A period's transfers leave on the middle one of its days from plan_from on.
CREATE VIEW departures AS
SELECT period, "start", "end", first + (("end" - first + 1) // 2)::INT AS leaves
FROM (SELECT *, greatest("start", plan_from) AS first FROM remaining_periods, position);
