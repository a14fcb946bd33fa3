SELECT base, ratio, early = 1 AS early, acidity_error, b.family, as_concentrate
FROM bases b JOIN items ON item = base ORDER BY lower(base), base;
