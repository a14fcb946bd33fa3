"""Juice that is bought or sold on the market, lent or lost."""
