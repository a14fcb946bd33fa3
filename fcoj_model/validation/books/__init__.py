"""Whether a season's figures can be believed: counts against logs, logs on their own, sizes and changes."""
