"""Finding a season as of a date, reading it, and staging it in DuckDB."""
