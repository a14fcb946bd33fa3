-- A lot whose picks add up to its forecast is empty, whatever the sum's last digit says.
CREATE MACRO above_dust(boxes, forecast) AS if(boxes > 1e-12 * forecast, boxes, 0);

-- What is left of each lot. One that can no longer be picked, or that no plant can take, is written off: it is
-- not committed. Fruit has fallen at each period's end from the forecast's own date on, after that period's picks.
-- A finished lot's crop is what was picked of it.
CREATE TABLE lots AS
WITH falls AS (
    SELECT DISTINCT supplier, fruit, "end", 1 - share AS kept
    FROM fruit_loss_matches JOIN periods USING (period), position, run
    WHERE share > 0 AND "end" < plan_from AND "end" >= coalesce(forecast_on, first_day)
), survival AS (
    SELECT supplier, fruit, product(kept ORDER BY "end") AS survived FROM falls GROUP BY ALL
), picks AS (
    -- A box that was picked before a fall would not all be there now.
    SELECT h.supplier, h.fruit, h.boxes, coalesce((
        SELECT product(kept ORDER BY "end") FROM falls f WHERE f.supplier = h.supplier AND f.fruit = h.fruit AND "end" >= date
    ), 1) AS survived
    FROM harvested h, position WHERE date < plan_from
), picked AS (
    SELECT supplier, fruit, sum(boxes ORDER BY boxes) AS boxes, sum(boxes * survived ORDER BY boxes, survived) AS spared
    FROM picks GROUP BY ALL
), pickable AS (
    SELECT DISTINCT supplier, fruit, true AS found
    FROM still_ripe SEMI JOIN (FROM deliveries JOIN plant_periods USING (site)) USING (supplier, period)
)
SELECT f.supplier, f.fruit, s.spot = 1 AS spot, if(finished = 1, coalesce(picked.boxes, 0), f.boxes) AS forecast,
    coalesce(picked.boxes, 0) AS harvested,
    if(finished = 1, 0, above_dust(f.boxes * coalesce(survived, 1) - coalesce(spared, 0), f.boxes)) AS boxes,
    coalesce(survived, 1) AS survived,
    found IS NULL AS written_off, s.spot = 0 AND found IS NOT NULL AS committed, f._file, f._row
FROM harvest_forecast f
JOIN suppliers s USING (supplier)
LEFT JOIN survival USING (supplier, fruit)
LEFT JOIN picked USING (supplier, fruit)
LEFT JOIN pickable USING (supplier, fruit);

-- For each lot with losses to come and each remaining period: the share that falls at its end, and how many boxes
-- on the tree at plan_from a box picked in it stands for.
CREATE VIEW coming_losses AS
WITH shares AS (SELECT DISTINCT supplier, fruit, period, share FROM fruit_loss_matches SEMI JOIN remaining_periods USING (period))
SELECT supplier, fruit, period, "start", coalesce(share, 0) AS share,
    1 / coalesce(product(1 - coalesce(share, 0)) OVER so_far, 1) AS on_tree
FROM (SELECT DISTINCT supplier, fruit FROM shares WHERE share > 0) CROSS JOIN remaining_periods
LEFT JOIN shares USING (supplier, fruit, period)
WINDOW so_far AS (PARTITION BY supplier, fruit ORDER BY "start" ROWS BETWEEN UNBOUNDED PRECEDING AND 1 PRECEDING);
