-- Every name in a schema, with its columns.
SELECT relname, ARRAY(
    SELECT attname::text FROM pg_attribute WHERE attrelid = c.oid AND attnum > 0 AND NOT attisdropped ORDER BY attnum
)
FROM pg_class c JOIN pg_namespace n ON n.oid = c.relnamespace
WHERE nspname = %s;
