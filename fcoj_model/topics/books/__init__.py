"""How far a plan's inputs can be trusted."""
