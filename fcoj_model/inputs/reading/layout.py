"""From a grid to the table's own columns: finds the header, sets notes aside, and lengthens a wide table."""

import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from fcoj_model.errors import BadInput
from fcoj_model.findings import Finding, capped, error, errors_in
from fcoj_model.inputs.reading import (
    adding_up,
    cancelled,
    newer_columns,
    other_rows,
    references,
    stated_units,
)
from fcoj_model.inputs.reading.cells import BrokenCell, read_flag, read_text
from fcoj_model.inputs.reading.cut_short import cut_short
from fcoj_model.inputs.reading.grids import HEADER_SEARCH_ROWS, Grid, check_size, split_if_one_column
from fcoj_model.inputs.reading.headers import headings, named_columns
from fcoj_model.inputs.reading.period_labels import PeriodLabels
from fcoj_model.inputs.reading.portuguese import column_named, spellings
from fcoj_model.inputs.reading.totals import says_total
from fcoj_model.inputs.reading.units import refusal
from fcoj_model.inputs.reading.view import Cells, View, blanks, distinct, filled, only_rows, where
from fcoj_model.language.messages import listed
from fcoj_model.schema.names import closest, did_you_mean, fold
from fcoj_model.schema.tables import Table

NOTES = re.compile(r"(notes?|notas?|obs|observ\w+|comments?|coment\w+|remarks?|unnamed\W*\d*)\b|#|_")


@dataclass
class LaidOutTable:
    """Raw cells under the declared names, with `_row`.

    A wide table also has `_header`, each cell's column; one with a column of units has `_unit`; and further
    columns that may tell rows apart are kept under `adding_up.FURTHER`. Where the file has them,
    it also holds `cancelled.COLUMNS` and `references.COLUMNS`.
    """

    cells: Cells
    findings: list[Finding]
    place: dict[str, Any]  # of the header
    comma_separated: bool


def _may_be_wide(table: Table, named: Collection[str]) -> bool:
    return (
        len(table.values) == 1 and "period" in table.keys and not {"period", table.values[0].name} & {*named}
    )


def _header_row(grid: Grid, table: Table, periods: PeriodLabels) -> int:
    keys = {column.name for column in table.columns if column.key and not column.optional} - {"period"}

    def fit(row: Sequence[Any]) -> tuple[bool, int]:
        own = [cell for cell in filled(row).values() if isinstance(cell, str)]
        named = named_columns(own, table)
        if named or any("label" in fold(text) or "rótulo" in fold(text) for text in own):
            named = {each.column for each in headings(own, table, False).values()}
        is_wide = named and _may_be_wide(table, named) and any(periods.match(read_text(cell)) for cell in row)
        return bool(named) and keys <= named, len(named) + 2 * bool(is_wide)

    fits = [fit(row) for row in grid.rows[:HEADER_SEARCH_ROWS]]
    if not any(count for _, count in fits):
        what = "No header row was found" if grid.rows else "The file is empty"
        message = f"{what}. Its columns are {listed(table.names, 10)}."
        raise BadInput([error(message, table=table.name, file=grid.file)])
    return fits.index(max(fits))


def _view(grid: Grid, table: Table, periods: PeriodLabels, declared: Mapping[str, set[str]]) -> View:
    top = _header_row(grid, table, periods)
    header, body = [], []
    for at in range(max(map(len, grid.rows[top:]))):
        column = np.fromiter((row[at] if at < len(row) else None for row in grid.rows[top:]), object)
        header.append(read_text(column[0]))
        body.append(column[1:])
    return View(grid, table, periods, declared, top, header, body, np.arange(top + 1, len(grid.rows)))


def lay_out(
    grid: Grid, table: Table, periods: PeriodLabels, declared: Mapping[str, set[str]], by_day: bool = False
) -> LaidOutTable:
    view = _view(split_if_one_column(grid, table), table, periods, declared)
    table, passed_over = newer_columns.as_meant(view, by_day)
    view.table = table
    header, place = view.header, view.place()
    unit_column = stated_units.unit_column(view)
    named = headings(header, table, unit_column is not None)
    view.columns = {at: table.column(each.column) for at, each in named.items()}
    present = [each.column for each in named.values()]
    others = [at for at in range(len(header)) if at not in named and at != unit_column]
    if _may_be_wide(table, present):
        view.by_period = [at for at in others if _is_period_column(header[at], view.body[at], periods)]
        view.columns |= dict.fromkeys(view.by_period, table.values[0])
        present += ["period", table.values[0].name] if view.by_period else []
        others = [at for at in others if at not in view.columns and not says_total(header[at])]

    unknown = [at for at in others if header[at]]
    further = _further_columns(view, unknown, present)
    referring = references.columns_in(view, [at for at in unknown if header[at] not in passed_over])
    unused = [at for at in unknown if at not in further + referring]
    unread = [header[at] for at in unused if not cancelled.is_understood(view, at)]
    findings = _column_findings(table, present, [text for text in unread if text not in passed_over], place)
    findings += [
        adding_up.unread_column(text, place, reason=passed_over[text])
        for text in unread
        if text in passed_over
    ]
    if errors_in(findings):
        raise BadInput(findings)

    aside, of_rows = other_rows.below_header(view)
    view.set_aside(aside)
    findings += other_rows.above_header(view) + of_rows + cut_short(view)
    findings += stated_units.in_header(view, named) + stated_units.mixed_currencies(view)
    findings += _stray_numbers(view, [at for at in others if not header[at]])
    if errors_in(findings):
        raise BadInput(findings)

    cells = {each.column: view.body[at] for at, each in named.items()}
    cells |= {adding_up.FURTHER + header[at]: view.body[at] for at in further}
    if unit_column is not None:
        cells["_unit"] = view.body[unit_column]
    cells["_row"] = np.array(view.grid.lines, dtype="int64")[view.positions]
    cells |= cancelled.of_rows(view, [at for at in others if at not in referring])
    cells |= references.of_rows(view, referring)
    cells = _lengthened(view, cells) if view.by_period else cells
    return LaidOutTable(cells, findings, place, view.grid.comma_separated)


def _further_columns(view: View, unknown: list[int], present: list[str]) -> list[int]:
    """The undeclared columns that may tell rows with one key apart."""
    if view.table.name not in adding_up.TABLES:
        return []
    absent = [name for name in view.table.names if name not in present]
    texts = {view.header[at]: at for at in unknown if not NOTES.match(fold(view.header[at]))}
    texts = {text: at for text, at in texts.items() if not _probably(text, absent, 0.75)}
    if any(not view.table.column(name).optional for name in absent):
        return []
    has_parts = any(map(adding_up.names_parts, texts))
    return [at for text, at in texts.items() if adding_up.may_tell_apart(text, view.body[at], has_parts)]


def _lengthened(view: View, cells: Cells) -> Cells:
    """A row for each filled cell under a period, in the order in which one reads them."""
    rows, periods = np.nonzero(~np.column_stack([blanks(view.body[at]) for at in view.by_period]))
    check_size(view.grid.file, len(rows), 1)
    values = np.column_stack([view.body[at] for at in view.by_period])[rows, periods]
    labels = np.array([view.header[at] for at in view.by_period], object)[periods]
    return only_rows(cells, rows) | {view.table.values[0].name: values, "period": labels, "_header": labels}


def _is_period_column(text: str, column: np.ndarray, periods: PeriodLabels) -> bool:
    """A column of numbers under an unknown label counts too, so that a misspelt period is reported."""
    if periods.match(text) or text == "*":
        return True
    is_other = not text or says_total(text) or NOTES.match(fold(text)) or adding_up.names_parts(text)
    return not is_other and any(isinstance(cell, BrokenCell) or read_flag(cell) for cell in distinct(column))


def _probably(text: str, names: Collection[str], cutoff: float) -> tuple[str, str] | None:
    """The column that a misspelt header meant, and its name in the header's language."""
    if name := closest(text, names, cutoff):
        return name, name
    portuguese = {spellings("column", name)[0]: name for name in names}
    spelling = closest(text, portuguese, 0.8)
    return (portuguese[spelling], spelling) if spelling else None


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
        labelled = re.fullmatch(r"(.+?) ?[(\[](.+)[)\]]", text)
        name = labelled and column_named(labelled[1], table)
        if labelled and name and name in required and table.column(name).kind == "number":
            findings.append(error(refusal(labelled[2], table.column(name)), **place, column=text))
            required.discard(name)
        elif meant := _probably(text, absent, 0.75) or _probably(text, required, 0.6):
            findings.append(
                error(f"Unknown column '{text}'. Did you mean '{meant[1]}'?", **place, column=text)
            )
            required.discard(meant[0])
        else:
            findings.append(adding_up.unread_column(text, place, did_you_mean(text, absent)))
    findings += [
        error(f"The column '{name}' is missing. Add it to the header.", **place, column=name)
        for name in sorted(required)
    ]
    return findings


def _is_number(cell: Any) -> bool:
    return bool(read_flag(cell)) and not str(cell).strip().isalpha()


def _stray_numbers(view: View, headless: list[int]) -> list[Finding]:
    """Numbers under no header: an unquoted decimal comma has split a cell, or a period lacks its label."""
    grid, positions, wide = view.grid, view.positions, bool(view.by_period)
    if not (grid.comma_separated or wide):
        return []
    first_header = min(at for at, text in enumerate(view.header) if text)
    stray = {
        position
        for at in headless
        if at > first_header and (wide or at - 1 not in headless)
        for position in positions[where(view.body[at], _is_number)]
    }
    size, first_rows = len(grid.rows[view.top]), [grid.rows[at] for at in positions[:HEADER_SEARCH_ROWS]]
    if grid.comma_separated and not wide and any(len(row) == size and not row[-1] for row in first_rows):
        # Where the row ends in empty cells, the split shows only as one cell too many.
        stray |= {
            position
            for position in positions
            if len(cells := grid.rows[position]) > size
            and not any(cells[size:])
            and re.search(r"(^|;)[0-9.]+;[0-9]+;", ";".join(cells))
        }
    message = (
        "The row has more cells than the header has names. Name the column, or, if a comma inside a number "
        'split it, put the number in quotes ("13,75") or separate the cells with semicolons.'
    )
    return capped([error(message, **view.place(position)) for position in sorted(stray)])
