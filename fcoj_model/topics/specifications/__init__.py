"""Specifications beyond ratio: attributes such as limonin and colour, and the share of single bases."""
