CREATE OR REPLACE VIEW current_plans AS SELECT {columns} FROM plans WHERE is_current;
