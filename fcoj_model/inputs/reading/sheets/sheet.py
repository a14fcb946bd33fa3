"""What every kind of workbook is read into."""

import html
import re
from bisect import bisect_left, bisect_right
from dataclasses import dataclass, field
from typing import Any

from fcoj_model.inputs.reading.cells import BrokenCell, MergedCell
from fcoj_model.inputs.reading.grids import Grid, check_size, plain

_ESCAPED = re.compile(r"_x(00[01][0-9A-Fa-f])_")  # how Excel stores a carriage return or a tab
_CDATA = re.compile(r"<!\[CDATA\[(.*?)\]\]>", re.DOTALL)


def without_cdata(markup: str) -> str:
    """The same markup, for the readers that drop a CDATA section with what it holds."""
    return _CDATA.sub(lambda section: html.escape(section[1]), markup)


def excel_error(shown: str) -> BrokenCell:
    return BrokenCell(shown, "is an Excel error. Mend the formula, or type the value.")


def valueless(formula: str) -> BrokenCell:
    why = "is a formula with no stored value. Open the workbook in Excel and save it, or paste values."
    return BrokenCell(formula, why)


@dataclass
class Sheet:
    """Filled cells and merged ranges. Lines and columns count from 1."""

    file: str
    cells: dict[int, dict[int, Any]] = field(default_factory=dict)
    merged: list[tuple[int, int, int, int]] = field(default_factory=list)  # top, left, bottom, right
    width: int = 0

    def put(self, line: int, column: int, value: Any) -> None:
        if value is None or value == "":
            return
        if isinstance(value, str) and "_x00" in value:
            value = _ESCAPED.sub(lambda code: chr(int(code[1], 16)), value)
        if line not in self.cells or column > self.width:
            self.width = max(self.width, column)
            check_size(self.file, line - 1, 1)
            check_size(self.file, len(self.cells), self.width)
        self.cells.setdefault(line, {})[column] = plain(value)

    def grid(self) -> Grid:
        cells, lines = self.cells, sorted(self.cells)
        for top, left, bottom, right in self.merged:
            if (value := cells.get(top, {}).get(left)) is None:
                continue
            covered = value if isinstance(value, MergedCell) else MergedCell(value)
            for line in lines[bisect_left(lines, top) : bisect_right(lines, bottom)]:
                for column in range(left + (line == top), min(right, self.width) + 1):
                    cells[line][column] = covered
        return Grid(self.file, [[cells[n].get(c) for c in range(1, max(cells[n]) + 1)] for n in lines], lines)


@dataclass
class Cursor:
    """Fills a sheet from markup, which lists a row's cells and leaves out those that a merged one covers."""

    sheet: Sheet
    line: int = 0
    column: int = 0
    covered_to: dict[int, int] = field(default_factory=dict)  # by column, the last line covered

    def begin_row(self, line: int | None = None) -> None:
        self.line, self.column = line or self.line + 1, 0

    def write(self, value: Any, down: int = 0, across: int = 0, column: int | None = None) -> None:
        """`down` and `across` count the further cells that this one covers."""
        self.column = column or self.column + 1
        while self.covered_to.get(self.column, -1) >= self.line:
            self.column += 1
        self.sheet.put(self.line, self.column, value)
        if down > 0 or across > 0:
            bottom, right = self.line + max(down, 0), self.column + max(across, 0)
            self.sheet.merged.append((self.line, self.column, bottom, right))
            self.covered_to |= dict.fromkeys(range(self.column, min(right, 2**14) + 1), bottom)

    def end_table(self) -> None:
        """No merged cell reaches into the next."""
        if any(bottom > self.line for bottom in self.covered_to.values()):
            merged = self.sheet.merged
            merged[:] = [(top, left, min(bottom, self.line), right) for top, left, bottom, right in merged]
        self.covered_to.clear()
