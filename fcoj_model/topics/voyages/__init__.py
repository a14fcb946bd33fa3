"""Under timing=days: ships that have dates, and stock that holds on the days between."""
