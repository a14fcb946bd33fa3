-- For what-ifs: maturation with no `*`, and with a ratio in every row, so that a change can scale it.
SELECT supplier, fruit, date, coalesce(ratio, brix / nullif(acid, 0)) AS ratio FROM maturation_matches;
