"""A plan followed day by day, under either timing: where it would go wrong, and what to do."""
