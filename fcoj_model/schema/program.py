"""A linear program whose rows and columns keep their names, and its solution."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

if TYPE_CHECKING:
    from scipy import sparse


@dataclass(frozen=True)
class Unit:
    name: str
    singular: str
    size: float  # how many of them the solver counts as one


BOXES = Unit("boxes", "box", 1000.0)  # in thousands, which keeps coefficients near 1
TONNES = Unit("t", "t", 1.0)


@dataclass(frozen=True)
class Block:
    """The columns of one variable, or the rows of one limit: one for each row of `index`, at these positions."""

    index: pd.DataFrame
    at: np.ndarray
    size: float = 1.0  # of the solver's unit, in the planner's


@dataclass(frozen=True)
class Program:
    """row_lower ≤ matrix · x ≤ row_upper, 0 ≤ x ≤ upper, with a vector for each objective."""

    matrix: "sparse.csc_array"
    row_lower: np.ndarray
    row_upper: np.ndarray
    upper: np.ndarray
    objectives: dict[str, np.ndarray]
    columns: dict[str, Block]
    rows: dict[str, Block]

    @property
    def cost(self) -> np.ndarray:
        return self.objectives["cost"]

    @property
    def deviation(self) -> np.ndarray:
        return self.objectives["deviation"]

    @cached_property
    def bounds(self) -> np.ndarray:
        """Each row's finite bound."""
        return np.where(np.isfinite(self.row_lower), self.row_lower, self.row_upper)

    @cached_property
    def outwards(self) -> np.ndarray:
        """The way that each row's bound moves to allow more: 1 for a maximum, -1 for a minimum."""
        return np.where(np.isfinite(self.row_lower), -1.0, 1.0)

    def loosened(self, by: np.ndarray) -> "Program":
        """Each row's bound moved outwards."""
        return replace(self, row_lower=self.row_lower - by, row_upper=self.row_upper + by)


@dataclass(frozen=True)
class Solution:
    x: np.ndarray
    reduced_costs: np.ndarray  # this and `duals` are exactly 0 where they are 0 within tolerance
    duals: np.ndarray  # the objective's change for each unit that a row's bound rises
    basic: np.ndarray  # the positions of the basic variables among the columns, then the rows


def denoised(x: np.ndarray) -> np.ndarray:
    """Without the solver's dust, which would show as blends of a microgram."""
    return np.where(x > max(1e-9, 1e-12 * x.max(initial=0)), x, 0.0)


@dataclass(frozen=True)
class Solved:
    """A plan's values by variable, in the planner's units."""

    program: Program
    x: np.ndarray

    def values(self, variable: str) -> np.ndarray:
        block = self.program.columns[variable]
        return denoised(self.x)[block.at] * block.size

    def table(self, variable: str, column: str) -> pd.DataFrame:
        """The rows of the variable's index where it is above zero, with its value as `column`."""
        values = self.values(variable)
        return self.program.columns[variable].index.assign(**{column: values})[values > 0]
