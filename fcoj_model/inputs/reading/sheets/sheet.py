"""What every kind of workbook is read into."""

import re
from bisect import bisect_left, bisect_right
from dataclasses import dataclass, field
from typing import Any

from fcoj_model.inputs.reading.cells import BrokenCell, MergedCell
from fcoj_model.inputs.reading.grids import Grid, check_size, plain

_ESCAPED = re.compile(r"_x(00[01][0-9A-Fa-f])_")  # how Excel stores a carriage return or a tab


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
