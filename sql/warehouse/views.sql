-- is_current is worked out in fcoj_model/warehouse/history.py.
CREATE OR REPLACE VIEW plans AS SELECT * EXCLUDE (revision) FROM published;

CREATE OR REPLACE VIEW current_plans AS SELECT * FROM plans WHERE is_current
