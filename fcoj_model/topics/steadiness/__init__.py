"""Keeping to the last plan."""
