"""From a grid to a typed frame, with a finding for each cell that cannot be read."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date, datetime
from typing import Any

import numpy as np
import pandas as pd

from fcoj_model.errors import BadInput
from fcoj_model.findings import Finding, error, errors_in, warning
from fcoj_model.inputs.reading import adding_up, cancelled, references, stated_units
from fcoj_model.inputs.reading.cells import is_midnight, read_date, read_text
from fcoj_model.inputs.reading.grids import Grid
from fcoj_model.inputs.reading.half_converted import half_converted
from fcoj_model.inputs.reading.layout import lay_out
from fcoj_model.inputs.reading.locales import CellFault, DistinctCells, choose_locale, mark_seen, settled
from fcoj_model.inputs.reading.period_labels import PeriodLabels
from fcoj_model.inputs.reading.totals import labelled_totals, says_only_total, unlabelled_totals
from fcoj_model.inputs.reading.values import readings_of
from fcoj_model.inputs.reading.view import Cells, blanks, distinct, only_rows, texts_of, where
from fcoj_model.inputs.reading.written_once import written_once
from fcoj_model.language.messages import say
from fcoj_model.schema.tables import DTYPES, ORIGIN, Column, Table, empty_frame, with_types


@dataclass
class SeasonContext:
    """What reading one table needs to know of the season."""

    locale: str | None = None
    periods: PeriodLabels = field(default_factory=lambda: PeriodLabels([]))
    declared: Mapping[str, set[str]] = field(default_factory=dict)
    by_day: bool = False


@dataclass
class TypedTable:
    frame: pd.DataFrame  # the declared columns, then `_file` and `_row`; an unreadable cell is empty
    findings: list[Finding]
    references: pd.DataFrame | None = None  # of a log that has tickets or the like, by `_file` and `_row`


def _without_totals(table: Table, cells: Cells, context: SeasonContext) -> tuple[Cells, list[int]]:
    texts = {name: texts_of(cells[name]) for name in table.keys if name in cells}
    required = [column.name for column in table.columns if column.required]
    incomplete = np.any([blanks(cells[name]) for name in required], axis=0)
    totals = labelled_totals(table, texts, incomplete, context.declared)
    for name in (name for name in cells if name.startswith(adding_up.FURTHER)):
        # A lone row that gives "Total" as its tank or customer is the only figure there is.
        has_parts = pd.DataFrame(texts).duplicated(keep=False).to_numpy() | incomplete
        totals |= where(cells[name], lambda cell: says_only_total(read_text(cell))) & has_parts
    return only_rows(cells, ~totals), list(cells["_row"][totals])


def _distinct(column: Column, table: Table, cells: np.ndarray) -> tuple[DistinctCells, str | None]:
    """With a warning's message, if the column took a choice to read."""
    if column.kind == "flag" and {read_text(cell).lower() for cell in distinct(cells)} == {"x"}:
        cells = np.where(blanks(cells), 0, cells)  # SAP ticks a box with X, and leaves it empty for no
    codes, found = pd.factorize(cells)
    doubt = None
    if column.kind == "date" and all(map(is_midnight, found)):
        moved = next((cell for cell in found if read_date(cell) != read_date(cell, True)), None)
        if moved is not None:
            doubt = say(
                "Every time is midnight in another zone, as in '{cell}', so these were read as plain "
                "dates and not moved to FCOJ_TIMEZONE. Export them without a zone.",
                cell=str(moved),
            )
    readings = [readings_of(cell, column, table, midnight_is_a_day=bool(doubt)) for cell in found]
    return DistinctCells(column, codes, list(found), readings), doubt


def _faults(
    each: DistinctCells, values: list[Any], cells: Cells, place: dict
) -> tuple[np.ndarray, list[Finding]]:
    is_fault = np.array([*(isinstance(value, CellFault) for value in values), False])[each.codes]
    findings = []
    for at, row in zip(np.flatnonzero(is_fault), cells["_row"][is_fault], strict=True):
        fault, cell = values[each.codes[at]], each.cells[each.codes[at]]
        under = f" (under '{cells['_header'][at]}')" if "_header" in cells and not each.column.key else ""
        value = (read_text(cell) if isinstance(cell, datetime) else str(cell))[:200]
        details = {"row": int(row), "column": each.column.name, "value": value, "expected": fault.expected}
        findings.append(error(fault.message + under, **place, **details))
    return is_fault, findings


def _framed(table: Table, typed: dict[str, Any], cells: Cells, file: str) -> pd.DataFrame:
    """Every declared column, empty if the file lacks it; then `_file`, and the columns that the layout added."""
    size = len(cells["_row"])
    columns = {
        column.name: typed[column.name]
        if column.name in typed
        else pd.array([None] * size, DTYPES[column.kind])
        for column in table.columns
    }
    columns["_file"] = pd.array([file] * size, "str")
    # With its type stated, a raw column is not made text, whose empty cells would no longer be None.
    columns |= {name: pd.Series(raw, dtype=raw.dtype) for name, raw in cells.items() if name.startswith("_")}
    return pd.DataFrame(columns)


def read_table(grid: Grid, table: Table, context: SeasonContext, as_of: date | None = None) -> TypedTable:
    """Raises BadInput if the table as a whole cannot be trusted. Faults of single cells come back as findings.

    Rows dated after `as_of` settle a cell only if nothing else does, so adding them changes no earlier reading.
    """
    laid_out = lay_out(grid, table, context.periods, context.declared, context.by_day)
    cells, total_rows = _without_totals(table, laid_out.cells, context)
    findings, place = laid_out.findings, {"table": table.name, "file": grid.file}
    read = [_distinct(column, table, cells[column.name]) for column in table.columns if column.name in cells]
    columns = [each for each, _ in read]
    mark_seen(columns, as_of)
    findings += written_once(table, cells, place) + half_converted(columns, place)
    if errors_in(findings):
        raise BadInput(findings)

    choices = [choose_locale(each, columns, context.locale, laid_out.comma_separated) for each in columns]
    typed: dict[str, Any] = {}
    keyless = np.ones(len(cells["_row"]), dtype=bool)  # and with no fault
    for (each, doubt), choice in zip(read, choices, strict=True):
        name = each.column.name
        findings += [warning(message, **place, column=name) for message in (doubt, choice.doubt) if message]
        values = [settled(*pair, choice.locale) for pair in zip(each.cells, each.readings, strict=True)]
        is_fault, faults = _faults(each, values, cells, place)
        findings += faults
        sound = [None if isinstance(value, CellFault) else value for value in values]
        typed[name] = pd.array([*sound, None], DTYPES[each.column.kind])[each.codes]
        keyless &= ~is_fault
        if each.column.key and not (name == "period" and "_header" in cells):
            keyless &= typed[name].isna()

    frame = _framed(table, typed, cells, grid.file)
    totals = unlabelled_totals(table, frame, keyless)
    findings += [
        warning(say("This total row is not read as data."), **place, row=int(row), kind="unread row")
        for row in sorted({*total_rows, *cells["_row"][totals]})
    ]
    if totals.any():
        frame = frame[~totals]
    if "_unit" in frame:
        frame, of_units = stated_units.converted(table, frame, place)
        findings += of_units
    findings += cancelled.doubts(table, frame, place)
    referred = references.by_row(frame)
    frame, of_sums = adding_up.add_up(table, frame, context.periods, laid_out.place)
    kept = [*table.names, *ORIGIN]
    if list(frame) != kept:  # the layout's own columns have done their work
        frame = with_types(frame[kept], empty_frame(table).dtypes)
    defaults = {column.name: column.default for column in table.columns if column.default is not None}
    return TypedTable(frame.fillna(defaults).reset_index(drop=True), findings + of_sums, referred)
