"""Pages and workbooks, drawn from published tables."""
