"""The Pyomo model compiled to a matrix whose rows and columns keep their names."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pyomo.core as pyo
from pyomo.common.gc_manager import PauseGC
from pyomo.repn.plugins.standard_form import LinearStandardFormCompiler, StandardFormFormat
from scipy import sparse

from fcoj_model.model import formulation
from fcoj_model.model.formulation import Rows, Terms
from fcoj_model.schema.season import Season


@dataclass(frozen=True)
class Block:
    """The columns of one variable, or the rows of one constraint."""

    keys: list[Any]
    at: np.ndarray


@dataclass(frozen=True)
class Program:
    """row_lower ≤ matrix · x ≤ row_upper, 0 ≤ x ≤ upper, with two objectives."""

    matrix: sparse.csc_array
    row_lower: np.ndarray
    row_upper: np.ndarray
    upper: np.ndarray
    cost: np.ndarray
    deviation: np.ndarray
    columns: dict[str, Block]
    rows: dict[str, Block]

    def with_cap(self, coefficients: np.ndarray, limit: float) -> "Program":
        """One more row, last: coefficients · x ≤ limit."""
        return replace(
            self,
            matrix=sparse.vstack([self.matrix, sparse.csr_array(coefficients[None, :])], format="csc"),
            row_lower=np.append(self.row_lower, -np.inf),
            row_upper=np.append(self.row_upper, limit),
        )

    def loosened(self, by: np.ndarray) -> "Program":
        """Each row's bound moved outwards."""
        return replace(self, row_lower=self.row_lower - by, row_upper=self.row_upper + by)


def build(
    season: Season, constraints: Sequence[Callable[[Terms], Rows]] = formulation.CONSTRAINTS
) -> Program:
    with PauseGC():
        terms = Terms(season)
        model, relations = terms.model, {}
        for constraint in constraints:
            rows = pyo.ConstraintList()
            model.add_component(constraint.__name__, rows)
            relations[constraint.__name__] = {key: rows.add(relation) for key, relation in constraint(terms)}
        model.cost = pyo.Objective(expr=formulation.cost(terms))
        model.deviation = pyo.Objective(expr=formulation.deviation(terms))
        form = LinearStandardFormCompiler().write(model, format=StandardFormFormat.MIXED_STANDARD_FORM)

        rhs = np.asarray(form.rhs, dtype=float)
        sense = np.array([int(row.bound_type) for row in form.rows])  # -1 is ≥, 0 is =, 1 is ≤
        cost, deviation = form.c.toarray()
        return Program(
            matrix=sparse.csc_array(form.A),
            row_lower=np.where(sense <= 0, rhs, -np.inf),
            row_upper=np.where(sense >= 0, rhs, np.inf),
            upper=np.array([0.0 if column is model.nothing else np.inf for column in form.columns]),
            cost=cost,
            deviation=deviation,
            columns=_blocks(terms.variables, form.columns),
            rows=_blocks(relations, [row.constraint for row in form.rows]),
        )


def _blocks(named: dict[str, dict], compiled: list[Any]) -> dict[str, Block]:
    """The compiler drops a row whose coefficients are all zero, and a column that is in no row."""
    position = {id(part): at for at, part in enumerate(compiled)}
    blocks = {}
    for name, parts in named.items():
        kept = {key: position[id(part)] for key, part in parts.items() if id(part) in position}
        blocks[name] = Block(list(kept), np.fromiter(kept.values(), dtype=int, count=len(kept)))
    return blocks
