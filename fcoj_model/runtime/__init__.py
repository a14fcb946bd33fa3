"""What surrounds a run: its environment variables, its credentials and its processes."""
