CREATE OR REPLACE VIEW {view} AS
SELECT {columns} FROM {table} JOIN (SELECT plan_id, season, as_of FROM plans WHERE is_current) p USING (plan_id);
