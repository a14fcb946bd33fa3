"""From the bytes of one file, or the rows of one query, to a typed table."""
