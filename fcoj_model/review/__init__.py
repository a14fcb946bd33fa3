"""A new plan beside the one before: what its revised inputs did, and whether it must wait for approval."""
