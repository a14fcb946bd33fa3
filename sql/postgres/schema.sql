-- Run by the first load only, so that no later one waits for a reader or undoes a grant.
CREATE TABLE fcoj_store (format integer NOT NULL);

-- A copy of the warehouse's view of that name. is_current comes with it, so the rule for it is written once.
-- The load adds any further column that the warehouse has.
CREATE TABLE plans (
    plan_id text PRIMARY KEY, season text, as_of date, plan_from date, status text, scenario text,
    min_cost double precision, cost double precision,
    ratio_deviation double precision, ratio_deviation_at_min_cost double precision,
    product_shortage double precision, base_shortage double precision,
    settings text, source text, versions text, run_id text,
    sequence bigint, published_at timestamp, folder text, withdrawn boolean, is_current boolean
);

CREATE VIEW current_plans AS SELECT * FROM plans WHERE is_current;
