"""The input tables, declared once, and how a season is found and read as of a date."""
