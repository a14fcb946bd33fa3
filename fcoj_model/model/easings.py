"""The easings that the limits declare: what each promises, and the program with it made."""

from dataclasses import replace

import numpy as np
from scipy import sparse

from fcoj_model.schema.limits import Easing, LimitRows
from fcoj_model.schema.program import Program, Solution
from fcoj_model.schema.season import Season
from fcoj_model.schema.topic import InputEasings
from fcoj_model.topics import LIMITS, declared


def easings(season: Season, program: Program) -> list[Easing]:
    present = [limit for limit in LIMITS if len(program.rows[limit.name].at)]
    found = [each for x in present if x.easings for each in x.easings(LimitRows(x, season, program))]
    merged: dict[str, Easing] = {}
    for easing in found:  # limits that share an input cell word its easing alike, and are eased together
        first = merged.setdefault(easing.wording, easing)
        merged[easing.wording] = replace(first, bounds={**first.bounds, **easing.bounds})
    return list(merged.values()) + [
        each for eased in declared(InputEasings) for each in eased.easings(season, program)
    ]


def promise(easing: Easing, at: Solution) -> float:
    """The saving, to first order. Duals do not tell what lifting a freeze would save."""
    if easing.unfrozen:
        return np.inf
    moved = sum(at.duals[row] * by for row, by in easing.bounds.items())
    moved += sum(at.x[column] * by for column, by in easing.costs.items())
    return sum(at.duals[row] * by * at.x[column] for (row, column), by in easing.coefficients.items()) - moved


def applied(easing: Easing, program: Program) -> Program:
    rise = np.zeros(len(program.row_lower))
    rise[list(easing.bounds)] = list(easing.bounds.values())
    matrix = program.matrix
    if easing.coefficients:
        places = tuple(zip(*easing.coefficients, strict=True))
        matrix = matrix + sparse.csc_array((list(easing.coefficients.values()), places), shape=matrix.shape)
    cost = program.cost.copy()
    cost[list(easing.costs)] += list(easing.costs.values())
    return replace(
        program,
        matrix=matrix,
        row_lower=program.row_lower + rise,
        row_upper=program.row_upper + rise,
        objectives=program.objectives | {"cost": cost},
    )
