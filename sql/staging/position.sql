-- Where the season stands on plan_from. The pull has already dropped what is dated after the as-of
-- date, and every count but the newest. Sums are ordered so that row order cannot change a digit.
CREATE TABLE position AS
SELECT first_day, counted_on, greatest(first_day, counted_on) AS plan_from, plan_from > first_day AS mid_season
FROM (SELECT min("start") AS first_day FROM periods), (SELECT max(date) AS counted_on FROM stock);

CREATE TABLE remaining_periods AS
SELECT periods.*, greatest("start", plan_from) AS begins, "end" - begins + 1 AS days_left,
    days_left / ("end" - "start" + 1) AS share_left
FROM periods, position
WHERE "end" >= plan_from AND "end" >= "start";

-- A tonne of an item stands for `as_concentrate` tonnes of concentrate.
CREATE VIEW items AS
SELECT DISTINCT ON (item) item, family, coalesce(brix / concentrate_brix, 1) AS as_concentrate
FROM (SELECT product AS item, family FROM products UNION SELECT base, family FROM bases)
LEFT JOIN families USING (family), run;

-- What the log of movements holds for each period, before plan_from.
CREATE VIEW traded AS
SELECT item, site, kind, period, sum(tonnes ORDER BY tonnes) AS tonnes
FROM movements, periods, position WHERE date BETWEEN "start" AND "end" AND date < plan_from GROUP BY ALL;
