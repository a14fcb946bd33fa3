"""The easings that the limits declare: what each promises, and the program with it made."""

from dataclasses import replace

import numpy as np
from scipy import sparse

from fcoj_model.schema.limits import Built, Easing
from fcoj_model.schema.program import Program, Solution
from fcoj_model.schema.season import Season
from fcoj_model.topics import LIMITS


def easings(season: Season, program: Program) -> list[Easing]:
    present = [limit for limit in LIMITS if len(program.rows[limit.name].at)]
    return [
        each for limit in present if limit.easings for each in limit.easings(Built(limit, season, program))
    ]


def promise(easing: Easing, at: Solution) -> float:
    """The saving, to first order."""
    moved = sum(at.duals[row] * by for row, by in easing.bounds.items())
    return sum(at.duals[row] * by * at.x[column] for (row, column), by in easing.coefficients.items()) - moved


def applied(easing: Easing, program: Program) -> Program:
    rise = np.zeros(len(program.row_lower))
    rise[list(easing.bounds)] = list(easing.bounds.values())
    matrix = program.matrix
    if easing.coefficients:
        places = tuple(zip(*easing.coefficients, strict=True))
        matrix = matrix + sparse.csc_array((list(easing.coefficients.values()), places), shape=matrix.shape)
    return replace(
        program, matrix=matrix, row_lower=program.row_lower + rise, row_upper=program.row_upper + rise
    )
