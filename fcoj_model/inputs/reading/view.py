"""A grid cut at its header, as every step of the layout sees it."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from fcoj_model.inputs.reading.cells import MergedCell, is_blank, read_text
from fcoj_model.inputs.reading.grids import Grid
from fcoj_model.inputs.reading.period_labels import PeriodLabels
from fcoj_model.schema.names import fold
from fcoj_model.schema.tables import STAR, Column, Table

# A table's cells by column. They are arrays, since a DataFrame takes longer to handle than a small table to read.
Cells = dict[str, np.ndarray]


def _for_each(column: np.ndarray, work: Callable[[Any], Any], missing: Any, dtype: type) -> np.ndarray:
    """Each distinct cell is worked on once, which keeps tables of 100,000 rows quick."""
    codes, found = pd.factorize(column)
    return np.array([*map(work, found), missing], dtype)[codes]


def where(column: np.ndarray, test: Callable[[Any], Any]) -> np.ndarray:
    return _for_each(column, lambda cell: bool(test(cell)), False, bool)


def texts_of(column: np.ndarray) -> np.ndarray:
    return _for_each(column, read_text, "", object)


def distinct(column: np.ndarray) -> list[Any]:
    """Its different cells, but for the blank ones."""
    return [cell for cell in pd.factorize(column)[1] if not is_blank(cell)]


def only_rows(cells: Cells, rows: np.ndarray) -> Cells:
    return {name: column[rows] for name, column in cells.items()}


def blanks(column: np.ndarray) -> np.ndarray:
    return _for_each(column, is_blank, True, bool)


def filled(row: Sequence[Any]) -> dict[int, Any]:
    """A row's own cells, by position."""
    return {
        at: cell for at, cell in enumerate(row) if not is_blank(cell) and not isinstance(cell, MergedCell)
    }


@dataclass
class View:
    grid: Grid
    table: Table
    periods: PeriodLabels
    declared: Mapping[str, set[str]]  # the folded names that the tables read so far introduce
    top: int  # the header's position in the grid
    header: list[str]
    body: list[np.ndarray]  # the cells below it, column by column
    positions: np.ndarray  # those rows' positions in the grid
    columns: dict[int, Column] = field(default_factory=dict)  # in a wide table, the value under each period
    by_period: list[int] = field(default_factory=list)

    def set_aside(self, positions: list[int]) -> None:
        kept = ~np.isin(self.positions, positions)
        self.body, self.positions = [column[kept] for column in self.body], self.positions[kept]

    def place(self, position: int | None = None) -> dict[str, Any]:
        line = self.grid.lines[self.top if position is None else position]
        return {"table": self.table.name, "file": self.grid.file, "row": line}

    def is_name(self, cell: Any, column: Column) -> bool | None:
        """Whether the season has such a name; None if this table could be the one to introduce it."""
        known = None if column.introduces else self.declared.get(column.name_kind)
        text = read_text(cell)
        if text == STAR or (column.name_kind == "period" and self.periods.match(text)):
            return True
        return fold(text) in known if known else None
