-- One table of every plan. Its columns follow from the tables that fcoj_model/topics declares.
CREATE TABLE {table} (plan_id text NOT NULL, {columns});
CREATE INDEX ON {table} (plan_id);
