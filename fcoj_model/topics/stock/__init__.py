"""Demand, stock and shortage."""
