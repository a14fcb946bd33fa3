-- only with: sites, haulage
WITH RECURSIVE on_hand AS (
    SELECT item, site FROM stock WHERE tonnes > 0
    UNION SELECT item, destination FROM transferred, position WHERE date < plan_from AND arrives >= plan_from
), on_offer AS (
    SELECT item, site FROM purchases_matches SEMI JOIN remaining_periods USING (period) WHERE max_tonnes > 0
), bases_reach(item, site) AS (
    (SELECT base, site FROM bases, plants UNION SELECT item, site FROM (FROM on_hand UNION FROM on_offer) SEMI JOIN bases ON base = item)
    UNION SELECT item, destination FROM bases_reach JOIN usable_lanes USING (item) WHERE origin = site
), made_reach(item, site) AS (
    (
        SELECT product, site FROM bases_reach JOIN items USING (item) JOIN products USING (family) JOIN places USING (site)
        WHERE blending UNION FROM on_offer
    )
    UNION SELECT item, destination FROM made_reach JOIN usable_lanes USING (item) WHERE origin = site
), held_reach(item, site) AS (
    FROM on_hand
    UNION SELECT item, destination FROM held_reach JOIN usable_lanes USING (item) WHERE origin = site
), routes(origin, site, path, legs, days, left_on, period) AS (
    -- Each leg leaves in the middle of the period in which the one before arrives.
    SELECT site, site, [site], 0, 0, leaves, period FROM (SELECT DISTINCT site FROM plants), departures
    UNION
    SELECT r.origin, l.destination, list_append(path, l.destination), legs + 1, r.days + l.days::INT, left_on, a.period
    FROM routes r JOIN (SELECT DISTINCT origin, destination, days FROM usable_lanes) l ON l.origin = r.site
    JOIN departures d USING (period) JOIN departures a ON d.leaves + l.days::INT BETWEEN a."start" AND a."end"
    WHERE legs < 4 AND NOT list_contains(path, l.destination)
), lost AS (
    SELECT origin, site, path, days, median(left_on + days - "end") AS days_late,
        list_reduce(path, lambda so_far, stop: route_name(so_far, stop)) AS route
    FROM routes JOIN departures USING (period) WHERE legs > 0 GROUP BY origin, site, path, days
    QUALIFY days = min(days) OVER (PARTITION BY origin, site)
)
SELECT if((product, site) IN (FROM held_reach), 'warning', 'error') AS severity, 'demand' AS "table",
    min(t._file) AS _file, min(t._row) AS _row, 'site' AS "column",
    if((product, site) IN (FROM held_reach),
        say('{product} is wanted at {site}, but no lane brings it there from a site that can blend it, so only '
        || 'the stock in hand can serve it. Add a lane, or move the demand.', {product: product, site: site}),
        say('{product} is wanted at {site}, but no lane brings it there from a site that can blend it. Add a '
        || 'lane, or move the demand.', {product: product, site: site})) AS message,
    'demand out of reach' AS kind, say('{name} at {site}', {name: product, site: site}) AS subject
FROM demand t SEMI JOIN remaining_periods USING (period)
WHERE tonnes > 0 AND site <> '' AND (product, site) NOT IN (FROM made_reach) GROUP BY product, site
UNION ALL
SELECT 'warning', 'suppliers', _file, _row, 'supplier',
    say('{supplier} is contracted, but can deliver to no plant, so its fruit is written off. Add its rows to haulage.',
        {supplier: supplier}),
    'supplier without a plant', supplier
FROM suppliers ANTI JOIN (FROM deliveries JOIN plant_periods USING (site)) USING (supplier)
WHERE spot = 0 AND supplier IN (SELECT supplier FROM lots WHERE boxes > 0)
UNION ALL
SELECT 'warning', 'lanes', NULL, NULL, 'days',
    say('{route} takes {days} days, but each leg is rounded to a period on its own, so the plan has juice '
        || 'there {early:.0f} days too early. Add one lane for the whole route, or use shorter periods.',
        {route: route, days: days, early: days_late}),
    'route rounded to periods', route
FROM lost, run WHERE NOT by_day AND days_late > 3 AND site IN (SELECT site FROM demand WHERE tonnes > 0);
