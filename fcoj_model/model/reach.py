"""How far a program's bounds can move one way before it has no plan."""

from dataclasses import replace

import numpy as np
from scipy import sparse

from fcoj_model.model.extending import at_most, with_columns
from fcoj_model.model.highs import minimise
from fcoj_model.schema.program import Program


def _longest_step(program: Program, seconds: float) -> float:
    objective = np.append(np.zeros(len(program.upper) - 1), -1.0)
    return float(minimise(program, objective, seconds).x[-1])


def reach(program: Program, direction: np.ndarray, seconds: float) -> float | None:
    """The largest s for which there is a plan with each row's bound risen by s × direction. None if there is no end.

    The program itself must have a plan.
    """
    moving = with_columns(program, sparse.csc_array(-direction[:, None]))
    # With every bound at 0, what is left are the changes that can be added to a plan any number of times.
    repeatable = replace(
        moving,
        row_lower=np.where(np.isfinite(moving.row_lower), 0.0, -np.inf),
        row_upper=np.where(np.isfinite(moving.row_upper), 0.0, np.inf),
    )
    if _longest_step(at_most(repeatable, np.array([len(program.upper)]), np.ones(1)), seconds) > 0.5:
        return None
    return _longest_step(moving, seconds)
