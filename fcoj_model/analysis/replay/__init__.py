"""Playing a past season through, to see what a way of planning would have been worth. See docs/analysis.md."""
