"""From a grid to the table's own columns: finds the header, sets notes aside, and lengthens a wide table."""

import re
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from fcoj_model.errors import BadInput
from fcoj_model.findings import Finding, capped, error, errors_in, listed, warning
from fcoj_model.inputs.reading.cells import Broken, is_blank, read_flag, read_text
from fcoj_model.inputs.reading.grids import HEADER_SEARCH_ROWS, Grid
from fcoj_model.inputs.reading.period_labels import PeriodLabels
from fcoj_model.inputs.reading.totals import says_total
from fcoj_model.names import closest, did_you_mean, fold, squash
from fcoj_model.schema.tables import Table

NOTES = re.compile(r"(notes?|notas?|obs|observ\w+|comments?|coment\w+|remarks?|unnamed\W*\d*)\b|#|_")


@dataclass
class Laid:
    """Raw cells under the declared names, with `_row`; in a wide table also `_header`, each cell's column."""

    cells: pd.DataFrame
    findings: list[Finding]


def _spellings(table: Table) -> dict[str, str]:
    """A header may carry the column's own unit. Any other, such as `boxes (millions)`, must not match."""
    return {
        squash(spelling): column.name
        for column in table.columns
        for spelling in (column.name, f"{column.name} ({column.unit})", f"{column.name} [{column.unit}]")
    }


def _header_row(grid: Grid, table: Table) -> int:
    spellings = _spellings(table)
    fits = [
        len({spellings.get(squash(cell)) for cell in row if isinstance(cell, str)} - {None})
        for row in grid.rows[:HEADER_SEARCH_ROWS]
    ]
    if not any(fits):
        what = "No header row was found" if grid.rows else "The file is empty"
        message = f"{what}. Its columns are {listed(table.names, 10)}."
        raise BadInput([error(message, table=table.name, file=grid.file)])
    return fits.index(max(fits))


def blanks(column: pd.Series) -> np.ndarray:
    codes, distinct = pd.factorize(column)
    return np.array([*map(is_blank, distinct), True])[codes]


def lay_out(grid: Grid, table: Table, periods: PeriodLabels) -> Laid:
    top = _header_row(grid, table)
    width = max(map(len, grid.rows[top:]))
    header = ["" if is_blank(cell) else read_text(cell) for cell in grid.rows[top]]
    header += [""] * (width - len(header))
    rows = [
        row if len(row) == width else [*row, *[None] * (width - len(row))] for row in grid.rows[top + 1 :]
    ]
    body = pd.DataFrame(rows, columns=range(width), dtype=object)
    lines = np.array(grid.lines[top + 1 :], dtype=int)
    place = {"table": table.name, "file": grid.file, "row": grid.lines[top]}

    spellings = _spellings(table)
    known = {at: spellings[squash(text)] for at, text in enumerate(header) if squash(text) in spellings}
    others = [at for at in range(width) if at not in known]
    present = list(known.values())
    by_period: list[int] = []
    if (
        len(table.values) == 1
        and "period" in table.keys
        and not {"period", table.values[0].name} & {*present}
    ):
        by_period = [at for at in others if _is_period_column(header[at], body[at], periods)]
        present += ["period", table.values[0].name] if by_period else []
        others = [at for at in others if at not in by_period and not says_total(header[at])]

    findings = _column_findings(table, present, [header[at] for at in others if header[at]], place)
    findings += _stray_numbers(
        grid, top, body, [at for at in others if not header[at]], bool(by_period), place
    )
    if errors_in(findings):
        raise BadInput(findings)

    cells = body[list(known)].rename(columns=known).assign(_row=lines)
    if by_period:
        parts = [
            cells.assign(**{table.values[0].name: body[at]}, period=header[at], _header=header[at])[
                ~blanks(body[at])
            ]
            for at in by_period
        ]
        cells = pd.concat(parts).sort_values("_row", kind="stable").astype({"period": object})
    else:
        cells = cells[~np.all([blanks(cells[name]) for name in known.values()], axis=0)]
    return Laid(cells.reset_index(drop=True), findings)


def _holds_numbers(column: pd.Series) -> bool:
    return any(isinstance(cell, Broken) or read_flag(cell) for cell in column.dropna().unique())


def _is_period_column(text: str, column: pd.Series, periods: PeriodLabels) -> bool:
    """A column of numbers under an unknown label counts too, so that a misspelt period is reported."""
    if periods.match(text) or text == "*":
        return True
    return bool(text) and not says_total(text) and not NOTES.match(fold(text)) and _holds_numbers(column)


def _column_findings(table: Table, present: list[str], unknown: list[str], place: dict) -> list[Finding]:
    findings = [
        error(f"The column '{name}' stands twice. Keep one.", **place, column=name)
        for name in table.names
        if present.count(name) > 1
    ]
    absent = [name for name in table.names if name not in present]
    required = {name for name in absent if not table.column(name).optional}
    for text in unknown:
        if NOTES.match(fold(text)):
            continue
        if meant := closest(text, absent, 0.75) or closest(text, required):
            findings.append(error(f"Unknown column '{text}'. Did you mean '{meant}'?", **place, column=text))
            required.discard(meant)
        else:
            message = f"The column '{text}' is not read.{did_you_mean(text, absent)}"
            findings.append(warning(message, **place, column=text))
    findings += [
        error(f"The column '{name}' is missing. Add it to the header.", **place, column=name)
        for name in sorted(required)
    ]
    return findings


def _stray_numbers(
    grid: Grid, top: int, body: pd.DataFrame, headless: list[int], wide: bool, place: dict
) -> list[Finding]:
    """Numbers under no header: an unquoted decimal comma has split a cell, or a period lacks its label."""
    if not (grid.comma_separated or wide):
        return []
    first_header = min(at for at, cell in enumerate(grid.rows[top]) if not is_blank(cell))
    stray = {
        row
        for at in headless
        if at > first_header and (wide or at - 1 not in headless)
        for row, cell in body[at].dropna().items()
        if not is_blank(cell) and read_flag(cell) and not str(cell).strip().isalpha()
    }
    if grid.comma_separated and not wide:
        # Where the row ends in empty cells, the split shows only as one cell too many.
        size, rows = len(grid.rows[top]), grid.rows[top + 1 :]
        stray |= {
            row
            for row, cells in enumerate(rows)
            if len(cells) > size
            and not any(cells[size:])
            and any(len(other) == size and not other[-1] for other in rows[:HEADER_SEARCH_ROWS])
            and re.search(r"(^|;)[0-9.]+;[0-9]+;", ";".join(cells))
        }
    message = (
        "The row has more cells than the header has names. Name the column, or, if a comma inside a number "
        'split it, put the number in quotes ("13,75") or separate the cells with semicolons.'
    )
    found: list[Any] = [place | {"row": grid.lines[top + 1 + row]} for row in sorted(stray)]
    return capped([error(message, **where) for where in found])
