"""What was revised from one plan's inputs to another's, in a planner's words, with the effect of each estimated.

Only what still bears on the season is compared. An effect is the change times the mean of a rate in the two plans, and
nothing is solved for it. So it is rough for a large change, and the effects need not add up to the change in cost.
"""
