-- The warehouse's own tables, as format 1 first had them. Later columns, plan_<table> and current_<table> are added
-- by fcoj_model/warehouse/shape.py, so that a new file and an upgraded one get them in the same way.
CREATE TABLE IF NOT EXISTS store (format INTEGER);

CREATE TABLE IF NOT EXISTS published (
    plan_id VARCHAR, season VARCHAR, as_of DATE, plan_from DATE, status VARCHAR,
    scenario VARCHAR,  -- a what-if's name
    min_cost DOUBLE, cost DOUBLE, ratio_deviation DOUBLE, ratio_deviation_at_min_cost DOUBLE,
    product_shortage DOUBLE, base_shortage DOUBLE,
    settings VARCHAR, source VARCHAR, versions VARCHAR, run_id VARCHAR,
    sequence BIGINT, published_at TIMESTAMP,
    folder VARCHAR,  -- from HOME down, so that HOME can move
    withdrawn BOOLEAN
);

CREATE TABLE IF NOT EXISTS runs (
    run_id VARCHAR, origin VARCHAR, status VARCHAR, source VARCHAR, season VARCHAR, as_of DATE, plan_id VARCHAR,
    started_at TIMESTAMP, finished_at TIMESTAMP,
    revision VARCHAR  -- tells whether the run's record has changed since
);

CREATE TABLE IF NOT EXISTS run_steps (run_id VARCHAR, step VARCHAR, seconds DOUBLE);

CREATE TABLE IF NOT EXISTS run_findings (
    run_id VARCHAR, severity VARCHAR, message VARCHAR, "table" VARCHAR, file VARCHAR, "row" BIGINT,
    "column" VARCHAR, value VARCHAR, expected VARCHAR
);

-- Frontiers, stress tests, what-ifs and comparisons. Their tables are analysis_<table>, with analysis_id.
CREATE TABLE IF NOT EXISTS analyses (
    analysis_id VARCHAR, kind VARCHAR, parameters VARCHAR, published_at TIMESTAMP, folder VARCHAR
);
