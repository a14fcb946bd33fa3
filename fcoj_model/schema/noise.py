"""How small a quantity must be to count as rounding. The audit has a tolerance of its own."""

SOLVER_ZERO = 1e-7  # in the solver's units: HiGHS keeps a limit only to within this
DUST = 1e-6  # tonnes, boxes, days or money
KILOGRAM = 0.001  # in tonnes: the least that anyone handles
