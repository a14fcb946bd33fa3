"""What was revised from one plan's inputs to another's, in a planner's words, with the effect of each estimated."""
