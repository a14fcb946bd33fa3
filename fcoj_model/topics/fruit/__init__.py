"""Lots, ripeness, contracts and picking."""
