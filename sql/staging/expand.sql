-- Expands `*`. Each <table>_matches keeps, for every real key, the rows with the fewest `*`.
-- checks/star_conflicts.sql refuses ties that disagree, so later queries may take any one of them.
CREATE MACRO stars(keys) AS len(list_filter(keys, lambda cell: cell = '*'));

CREATE TABLE availability_matches AS
SELECT l.supplier, l.fruit, b.base, p.period, t.available, t._file, t._row
FROM availability t
JOIN lot_keys l ON t.supplier = l.supplier_pattern AND t.fruit = l.fruit_pattern
JOIN base_keys b ON t.base = b.pattern
JOIN period_keys p ON t.period = p.pattern
QUALIFY rank() OVER (
    PARTITION BY l.supplier, l.fruit, b.base, p.period ORDER BY stars([t.supplier, t.fruit, t.base, t.period])
) = 1;

CREATE TABLE maturation_matches AS
SELECT l.supplier, l.fruit, t.date, coalesce(t.ratio, t.brix / nullif(t.acid, 0)) AS ratio
FROM maturation t JOIN lot_keys l ON t.supplier = l.supplier_pattern AND t.fruit = l.fruit
QUALIFY row_number() OVER (PARTITION BY l.supplier, l.fruit, t.date ORDER BY stars([t.supplier])) = 1;

CREATE TABLE fruit_prices_matches AS
SELECT l.supplier, l.fruit, p.period, t.price, t._file, t._row
FROM fruit_prices t
JOIN lot_keys l ON t.supplier = l.supplier_pattern AND t.fruit = l.fruit_pattern
JOIN period_keys p ON t.period = p.pattern
QUALIFY rank() OVER (PARTITION BY l.supplier, l.fruit, p.period ORDER BY stars([t.supplier, t.fruit, t.period])) = 1;

CREATE TABLE yields_matches AS
SELECT b.base, p.period, t.boxes_per_tonne, t._file, t._row
FROM yields t JOIN base_keys b ON t.base = b.pattern JOIN period_keys p ON t.period = p.pattern
QUALIFY rank() OVER (PARTITION BY b.base, p.period ORDER BY stars([t.base, t.period])) = 1;

CREATE TABLE early_limits_matches AS
SELECT b.base, p.period, t.max_share, t._file, t._row
FROM early_limits t JOIN base_keys b ON t.base = b.pattern JOIN period_keys p ON t.period = p.pattern
WHERE b.base IN (SELECT base FROM bases WHERE early = 0)
QUALIFY rank() OVER (PARTITION BY b.base, p.period ORDER BY stars([t.base, t.period])) = 1;

CREATE TABLE supplier_capacity_matches AS
SELECT s.supplier, p.period, t.boxes, t._file, t._row
FROM supplier_capacity t JOIN supplier_keys s ON t.supplier = s.pattern JOIN period_keys p ON t.period = p.pattern
QUALIFY rank() OVER (PARTITION BY s.supplier, p.period ORDER BY stars([t.supplier, t.period])) = 1;

CREATE TABLE stock_costs_matches AS
SELECT i.item, p.period, t.holding, t.shortage, t._file, t._row
FROM stock_costs t JOIN item_keys i ON t.item = i.pattern JOIN period_keys p ON t.period = p.pattern
QUALIFY rank() OVER (PARTITION BY i.item, p.period ORDER BY stars([t.item, t.period])) = 1;

CREATE TABLE stock_limits_matches AS
SELECT i.item, p.period, t.min_tonnes, t.max_tonnes, t._file, t._row
FROM stock_limits t JOIN item_keys i ON t.item = i.pattern JOIN period_keys p ON t.period = p.pattern
QUALIFY rank() OVER (PARTITION BY i.item, p.period ORDER BY stars([t.item, t.period])) = 1;
