"""What a cell may mean in its column."""

import re
from typing import Any

from fcoj_model.inputs.reading import size_limits, units
from fcoj_model.inputs.reading.cells import (
    CURRENCY,
    BrokenCell,
    MergedCell,
    Percent,
    Readings,
    is_blank,
    read_date,
    read_flag,
    read_number,
    read_text,
)
from fcoj_model.inputs.reading.locales import CellFault
from fcoj_model.schema.noise import DUST
from fcoj_model.schema.tables import Column, Table

_EXPECTED = {
    "number": "a number, such as 1620.5 or 1.620,5",
    "flag": "1 or 0, yes or no, sim or não",
    "date": "a date, such as 2025-09-10",
}
_DASH = re.compile(rf"\s*({CURRENCY})?\s*[-–—](\s*)")
# How databases, R, pandas, SAP and TOTVS write that there is no value.
_NOTHING = re.compile(r"NULL|null|\\N|NA|<NA>|NaT|None|00[./]00[./]0000|0000-00-00|0{8}|/\s+/")
_WITH_UNIT = re.compile(r"(.*[0-9]) ?([^\W\d].*)")


def _dash(found: re.Match[str], column: Column, table: Table) -> Readings | CellFault:
    """The accounting format writes 0 as a padded dash. A typed one may also mean "no limit" or "no price"."""
    adds_up = column.required and (table.log or table.missing_row == "0" or table.name == "harvest_forecast")
    if found[1] or len(found[2]) > 1 or adds_up or column.default == 0 or column.name.startswith("min_"):
        return {"any": 0.0}
    cure = "Write the number." if column.required else "Write 0, or leave the cell empty."
    return CellFault(f"A dash here may mean 0 or no value. {cure}", _EXPECTED["number"])


def _number(cell: Any, column: Column, table: Table) -> Readings | CellFault:
    per_cent = column.unit in ("%", "°Brix")
    if isinstance(cell, Percent) and cell.value >= (0.1 if column.unit == "%" else 1):
        cell = cell.value  # no juice has that much, so the figure is right and its format wrong
    readings = read_number(cell, per_cent)
    if not readings and isinstance(cell, str) and len(cell) < 100:
        if dash := _DASH.fullmatch(cell):
            return _dash(dash, column, table)
        if (parts := _WITH_UNIT.fullmatch(cell.strip())) and (unit := units.parse(parts[2])):
            readings = read_number(parts[1], per_cent)
            if readings and not units.fits(unit, column):
                return CellFault(units.refusal(parts[2], column), _EXPECTED["number"])
    # What is left when a spreadsheet takes a quantity from itself.
    if column.unit in ("t", "boxes") and any(-DUST < value < 0 for value in readings.values()):
        return dict.fromkeys(readings, 0.0)
    return readings


def readings_of(
    cell: Any, column: Column, table: Table, midnight_is_a_day: bool
) -> Readings | CellFault | None:
    """By locale, or under `any` where the cell says nothing about the file's locale. None if it is empty."""
    if isinstance(cell, MergedCell):
        if not column.key:
            return CellFault(
                "The cell is merged with another, so its own value is unclear. Unmerge and fill it."
            )
        cell = cell.value
    if is_blank(cell):
        return None
    if isinstance(cell, BrokenCell):
        return CellFault(f"{cell} {cell.why}")
    if column.kind == "text":
        text = read_text(cell)
        if len(text) > size_limits.NAME_LENGTH or re.search(r"[\x00-\x1f\x7f]", text):
            expected = f"one line of at most {size_limits.NAME_LENGTH} characters"
            return CellFault(f"A name is {expected}.", expected)
        return {"any": text}
    readings: Readings | CellFault
    if column.kind == "date":
        readings = read_date(cell, midnight_is_a_day)
    else:
        readings = read_flag(cell) if column.kind == "flag" else _number(cell, column, table)
    if isinstance(readings, CellFault):
        return readings
    if not readings and not column.required and isinstance(cell, str) and _NOTHING.fullmatch(cell.strip()):
        return None
    if (column.small or column.kind == "flag") and len(set(readings.values())) > 1:
        return {"any": min(readings.values(), key=abs)}
    expected = _EXPECTED[column.kind]
    shown = cell if isinstance(cell, str | float | Percent) else read_text(cell)
    return readings or CellFault(f"'{str(shown)[:60]}' is not {expected}.", expected)
