"""Kinds of juice beside concentrate, such as not-from-concentrate, with their own lines and tanks."""
