"""What a table, a column, a setting, a limit and a topic are."""
