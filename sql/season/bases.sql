SELECT base, ratio, early = 1 AS early, acidity_error FROM bases ORDER BY lower(base), base;
