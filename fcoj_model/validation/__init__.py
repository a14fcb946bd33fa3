"""The gate: Great Expectations suites for each table, SQL for checks across tables."""
