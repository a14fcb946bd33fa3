"""From raw cells to a typed frame. Where a cell has two readings, its column, file or locale must settle it."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date
from typing import Any

import numpy as np
import pandas as pd

from fcoj_model.findings import Finding, error, warning
from fcoj_model.inputs.reading import size_limits
from fcoj_model.inputs.reading.cells import (
    US,
    Broken,
    Merged,
    Readings,
    is_blank,
    read_date,
    read_flag,
    read_number,
    read_text,
)
from fcoj_model.inputs.reading.grids import Grid
from fcoj_model.inputs.reading.layout import blanks, lay_out
from fcoj_model.inputs.reading.period_labels import PeriodLabels
from fcoj_model.inputs.reading.totals import labelled_totals, unlabelled_totals
from fcoj_model.schema.tables import DTYPES, ORIGIN, Column, Table, empty_frame

_EXPECTED = {
    "number": "a number, such as 1620.5 or 1.620,5",
    "flag": "1 or 0, yes or no, sim or não",
    "date": "a date, such as 2025-09-10",
}
_SETTLE = "Set `locale` to pt-BR or en-US, in the settings table or with --set locale=pt-BR."


@dataclass
class Context:
    """What reading one table needs to know of the season."""

    locale: str | None = None
    periods: PeriodLabels = field(default_factory=lambda: PeriodLabels([]))
    declared: Mapping[str, set[str]] = field(default_factory=dict)


@dataclass
class Typed:
    frame: pd.DataFrame  # the declared columns, then `_file` and `_row`; an unreadable cell is empty
    findings: list[Finding]


@dataclass(frozen=True)
class _Fault:
    message: str
    expected: str | None = None


def _readings(cell: Any, column: Column) -> Readings | _Fault | None:
    if isinstance(cell, Merged):
        if not column.key:
            return _Fault(
                "The cell is merged with another, so its own value is unclear. Unmerge and fill it."
            )
        cell = cell.value
    if is_blank(cell):
        return None
    if isinstance(cell, Broken):
        return _Fault(f"{cell} {cell.why}")
    if column.kind == "text":
        text = read_text(cell)
        if len(text) > size_limits.NAME_LENGTH or re.search(r"[\x00-\x1f\x7f]", text):
            expected = f"one line of at most {size_limits.NAME_LENGTH} characters"
            return _Fault(f"A name is {expected}.", expected)
        return {"any": text}
    if column.kind == "date":
        readings = read_date(cell)
    elif column.kind == "flag":
        readings = read_flag(cell)
    else:
        readings = read_number(cell, per_cent_unit=column.unit == "%")
    if (column.small or column.kind == "flag") and len(set(readings.values())) > 1:
        return {"any": min(readings.values(), key=abs)}
    expected = _EXPECTED[column.kind]
    return readings or _Fault(f"'{str(cell)[:60]}' is not {expected}.", expected)


def _proven(readings: list[Any]) -> set[str]:
    """The locales that some cell can only be read in."""
    return {next(iter(each)) for each in readings if isinstance(each, dict) and len(each) == 1} - {"any"}


def _is_ambiguous(readings: Any) -> bool:
    return isinstance(readings, dict) and len(set(readings.values())) > 1


def _as_programs_write(grid: Grid, column: Column, cells: list[Any]) -> bool:
    """In a comma-separated file, 4.125 is what a program writes for a fraction; 4.120 is not."""
    return (
        grid.comma_separated
        and column.kind == "number"
        and all(re.fullmatch(r"-?[0-9]+\.[0-9]{2}[1-9]", cell.strip()) for cell in cells)
    )


def _choose(cell: Any, readings: Any, locale: str | None) -> Any:
    if not isinstance(readings, dict):
        return readings
    if not _is_ambiguous(readings):
        return next(iter(readings.values()))
    if locale:
        return readings[locale]
    either = " or ".join(
        f"{value:g}" if isinstance(value, float) else str(value) for value in readings.values()
    )
    return _Fault(f"'{cell}' may be {either}, and nothing in the file says which. {_SETTLE}", "one reading")


def _without_totals(table: Table, cells: pd.DataFrame, context: Context) -> tuple[pd.DataFrame, list[int]]:
    texts = pd.DataFrame(index=cells.index)
    for name in filter(cells.columns.__contains__, table.keys):
        codes, distinct = pd.factorize(cells[name])
        texts[name] = np.array([*map(read_text, distinct), None], dtype=object)[codes]
    required = [column.name for column in table.columns if column.required]
    incomplete = np.any([blanks(cells[name]) for name in required], axis=0)
    totals = labelled_totals(table, texts, incomplete, context.declared)
    return cells[~totals].reset_index(drop=True), list(cells["_row"][totals])


def _evidence(readings: dict[Column, list[Any]], column: Column) -> set[str]:
    """The locales proven by the column itself, else by the others of its kind."""
    alike = [each for other in readings if other.kind == column.kind for each in readings[other]]
    return _proven(readings[column]) or _proven(alike)


def _up_to(
    day: date, factors: dict[Column, Any], readings: dict[Column, list[Any]]
) -> dict[Column, list[Any]]:
    """The readings of the rows that may be dated `day` or earlier."""
    seen: Any = slice(None)
    for column in (column for column in readings if column.kind == "date"):
        later = [isinstance(each, dict) and min(each.values()) > day for each in readings[column]]
        seen = ~np.array([*later, False])[factors[column][0]]
    return {c: [readings[c][code] for code in np.unique(factors[c][0][seen]) if code >= 0] for c in readings}


def read_table(grid: Grid, table: Table, context: Context, as_of: date | None = None) -> Typed:
    """Raises BadInput if the layout is wrong. Faults of single cells come back as findings.

    Rows dated after `as_of` settle a cell only if nothing else does, so adding them changes no earlier reading.
    """
    laid = lay_out(grid, table, context.periods)
    cells, total_rows = _without_totals(table, laid.cells, context)
    findings, place = laid.findings, {"table": table.name, "file": grid.file}
    given = [column for column in table.columns if column.name in cells]
    # Each distinct cell is read once, which keeps tables of 100,000 rows quick.
    factors = {column: pd.factorize(cells[column.name]) for column in given}
    readings = {column: [_readings(cell, column) for cell in factors[column][1]] for column in given}

    seen = _up_to(as_of, factors, readings) if as_of else readings

    frame = cells[[name for name in ("_row", "_header") if name in cells]].assign(_file=grid.file)
    faulty = np.zeros(len(cells), dtype=bool)
    for column in given:
        codes, distinct = factors[column]
        proven = _evidence(seen, column)
        locale = next(iter(proven)) if len(proven) == 1 else context.locale
        unsettled = [
            cell for cell, each in zip(distinct, readings[column], strict=True) if _is_ambiguous(each)
        ]
        if unsettled and not locale and not proven and _as_programs_write(grid, column, unsettled):
            locale = US
            message = (
                f"'{unsettled[0]}' was read with a decimal point, as the file is comma-separated. {_SETTLE}"
            )
            findings.append(warning(message, **place, column=column.name))
        if not locale and not proven and len(in_all_rows := _evidence(readings, column)) == 1:
            [locale] = in_all_rows
        values = [_choose(cell, each, locale) for cell, each in zip(distinct, readings[column], strict=True)]
        is_fault = np.array([*(isinstance(value, _Fault) for value in values), False])[codes]
        for at, row in zip(np.flatnonzero(is_fault), frame["_row"][is_fault], strict=True):
            fault, value = values[codes[at]], str(distinct[codes[at]])[:200]
            where = f" (under '{frame['_header'][at]}')" if "_header" in frame and not column.key else ""
            details = {"row": int(row), "column": column.name, "value": value, "expected": fault.expected}
            findings.append(error(fault.message + where, **place, **details))
        faulty |= is_fault
        sound = [None if isinstance(value, _Fault) else value for value in values]
        frame[column.name] = pd.Series([*sound, None], dtype=DTYPES[column.kind]).take(codes).to_numpy()

    frame = frame.reindex(columns=list(dict.fromkeys([*table.names, *frame.columns])))
    own_keys = [name for name in table.keys if not (name == "period" and "_header" in frame)]
    totals = unlabelled_totals(table, frame, frame[own_keys].isna().all(axis=1).to_numpy() & ~faulty)
    findings += [
        warning("This total row is not read as data.", **place, row=int(row))
        for row in sorted({*total_rows, *frame["_row"][totals]})
    ]
    defaults = {column.name: column.default for column in table.columns if column.default is not None}
    frame = frame[~totals][[*table.names, *ORIGIN]].astype(empty_frame(table).dtypes).fillna(defaults)
    return Typed(frame.reset_index(drop=True), findings)
