-- For what-ifs: availability with no `*`, and with rows for what maturation gives, so that a change can override it.
SELECT supplier, fruit, base, period, available, _file, _row FROM availability_matches
UNION ALL
SELECT supplier, fruit, base, period, 1, NULL, NULL FROM ripe WHERE source = 'maturation';
