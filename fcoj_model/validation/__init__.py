"""The gate: checks from the declarations, Great Expectations suites for ranges, and SQL across tables."""
