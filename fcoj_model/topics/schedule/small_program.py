"""A small linear program that is written row by row, and solved again and again as its bounds change."""

import math
from collections.abc import Iterable, Mapping

import highspy
import numpy as np

Sum = Mapping[int, float]  # coefficients by column


def total(columns: Iterable[int]) -> dict[int, float]:
    return dict.fromkeys(columns, 1.0)


class SmallProgram:
    """No solve has a time limit, so the answer does not depend on the machine."""

    def __init__(self, near_enough: float = 0.0) -> None:
        """With whole columns, it settles for a cost within `near_enough` of the least."""
        self._highs = highspy.Highs()
        for option in [("output_flag", False), ("mip_rel_gap", 0.0), ("mip_abs_gap", near_enough)]:
            self._highs.setOptionValue(*option)
        self.x: list[float] = []

    def column(self, cost: float = 0.0, most: float = math.inf, whole: bool = False) -> int:
        self._highs.addCol(cost, 0.0, most, 0, np.empty(0, np.int32), np.empty(0))
        column = self._highs.getNumCol() - 1
        if whole:
            self._highs.changeColIntegrality(column, highspy.HighsVarType.kInteger)
        return column

    def require(self, terms: Sum, least: float = -math.inf, most: float = math.inf) -> int:
        columns, factors = np.fromiter(terms, np.int32), np.fromiter(terms.values(), float)
        self._highs.addRow(least, most, len(terms), columns, factors)
        return self._highs.getNumRow() - 1

    def wish_at_least(self, terms: Sum, least: float, price: float) -> None:
        """`price` is paid for each unit by which it is missed."""
        if least > 0:
            self.require({**terms, self.column(price): 1.0}, least=least)

    def wish_at_most(self, terms: Sum, most: float, price: float) -> None:
        self.require({**terms, self.column(price): -1.0}, most=most)

    def bound(self, column: int, least: float, most: float) -> None:
        self._highs.changeColBounds(column, least, most)

    def allow(self, row: int, most: float) -> None:
        self._highs.changeRowBounds(row, -math.inf, most)

    def solve(self) -> float:
        """The least cost, with its columns in `x`. If there is no solution it is infinite, and `x` stays."""
        self._highs.run()
        highspy.Highs.resetThreadScheduler(False)  # or a caller's thread could hang as it ends, on Windows
        if self._highs.getModelStatus() != highspy.HighsModelStatus.kOptimal:
            return math.inf
        self.x = self._highs.getSolution().col_value
        return self._highs.getObjectiveValue()
