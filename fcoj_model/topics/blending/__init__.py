"""Blends and their ratios."""
