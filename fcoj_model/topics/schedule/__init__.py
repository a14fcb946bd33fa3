"""The first periods' harvest, day by day and truck by truck. It never changes the plan."""
