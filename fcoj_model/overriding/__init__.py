"""Overrides: the changes of an adopted what-if, which every later run of its season applies."""
