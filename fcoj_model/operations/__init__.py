"""Running the steps again: over past weeks, or on a published plan."""
