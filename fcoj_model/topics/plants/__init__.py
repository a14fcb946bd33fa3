"""The calendar and the plant's capacity."""
