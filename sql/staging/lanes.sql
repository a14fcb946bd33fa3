-- A base takes a lane only if it can be blended at its end, or further on.
CREATE VIEW usable_lanes AS
WITH RECURSIVE onward(item, site) AS (
    SELECT base, site FROM bases, places WHERE blending
    UNION SELECT l.item, l.origin FROM lanes_matches l JOIN onward o ON o.item = l.item AND o.site = l.destination
)
SELECT DISTINCT origin, destination, item, family, days, price FROM lanes_matches JOIN items USING (item)
WHERE item IN (SELECT product FROM products) OR (item, destination) IN (FROM onward);

-- Unless they have dates, a period's transfers leave on the middle one of its days from plan_from on.
CREATE VIEW departures AS
SELECT period, "start", "end", begins + (days_left // 2)::INT AS leaves FROM remaining_periods;

CREATE VIEW voyages AS
SELECT origin, destination FROM sailings UNION SELECT origin, destination FROM lanes_matches WHERE days >= 7;

-- The days on which a voyage may leave under timing=days: its timetable's, or else the middle one of each whole
-- period. A ship whose day has passed may still leave at once, unless the log shows that it has gone.
CREATE VIEW sailing_days AS
SELECT origin, destination, family, period, date AS leaves
FROM sailings JOIN remaining_periods ON date BETWEEN begins AND "end" WHERE tonnes IS DISTINCT FROM 0
UNION ALL
SELECT origin, destination, family, period, greatest(middle, begins)
FROM (FROM voyages ANTI JOIN sailings USING (origin, destination)) v, (SELECT DISTINCT family FROM items),
    (SELECT period, begins, "start" + (("end" - "start" + 1) // 2)::INT AS middle FROM remaining_periods)
WHERE NOT EXISTS (
    FROM transferred t
    WHERE t.origin = v.origin AND t.destination = v.destination AND t.date >= middle AND t.date < begins
);
