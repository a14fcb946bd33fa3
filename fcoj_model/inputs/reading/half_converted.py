"""A file that Excel opened in the wrong locale: it misread the cells that it could, and left the rest as text."""

import re
from datetime import date
from statistics import median
from typing import Any

from fcoj_model.findings import Finding, error, warning
from fcoj_model.inputs.reading.cells import DAY_MONTH
from fcoj_model.inputs.reading.locales import DistinctCells, is_ambiguous
from fcoj_model.language.messages import joined, say

_CURE = say("Use the file as it was exported, or import it into Excel with its own locale.")
_FAR = 200  # a misread number is off by 1,000; this leaves room for the column's own spread
_Cell = tuple[DistinctCells, int, Any]  # its column, its code and a reading


def _read(columns: list[DistinctCells]) -> list[_Cell]:
    return [
        (each, code, next(iter(readings.values())))
        for each in columns
        for code, readings in enumerate(each.readings)
        if isinstance(readings, dict)
    ]


def _raw(cell: _Cell) -> Any:
    return cell[0].cells[cell[1]]


def _dates(columns: list[DistinctCells]) -> tuple[_Cell, str, bool] | None:
    """Only a day up to the 12th can pass for a month, so Excel swaps those and leaves every later one as text."""
    cells = _read(columns)
    texts = [cell for cell in cells if isinstance(_raw(cell), str) and DAY_MONTH.match(_raw(cell).strip())]
    real = [cell for cell in cells if isinstance(_raw(cell), date | int | float)]
    swappable = [cell for cell in real if cell[2].month != cell[2].day <= 12]
    if not texts or not swappable or any(is_ambiguous(each.readings[code]) for each, code, _ in texts):
        return None
    days = [day for *_, day in texts + swappable]
    swapped = [day for *_, day in texts] + [date(day.year, day.day, day.month) for *_, day in swappable]
    widens = ((max(swapped) - min(swapped)) - (max(days) - min(days))).days > 90
    has_late_days = any(day.day > 12 for *_, day in real)
    if has_late_days and (widens or len(texts) < 3):
        return None
    message = say(
        "The table mixes real dates, such as {day}, with dates as text, such as '{cell}'. "
        "Excel may have swapped day and month in the real ones.",
        day=swappable[0][2],
        cell=_raw(texts[0]),
    )
    return swappable[0], joined(" ", [message, _CURE]), not (widens or has_late_days)


def _numbers(column: DistinctCells) -> tuple[_Cell, str, bool] | None:
    """Excel takes `558.198` for a fraction but cannot read `1.163.666`; or `4199.325` for millions but not `3978.6`."""
    if not any(isinstance(cell, str) for cell in column.cells):
        return None
    cells = [cell for cell in _read([column]) if cell[2]]
    texts = [cell for cell in cells if isinstance(_raw(cell), str) and re.search("[.,]", _raw(cell))]
    real = [cell for cell in cells if isinstance(_raw(cell), int | float)]
    if not texts or not real or any(is_ambiguous(column.readings[code]) for _, code, _ in texts):
        return None
    usual, sizes = median(abs(value) for *_, value in texts), [abs(value) for *_, value in real]
    grouped = any(len(re.findall("[.,]", _raw(cell))) > 1 for cell in texts)
    suspects = []
    if grouped and max(sizes) < 1000:
        suspects = [cell for cell in real if abs(cell[2]) * _FAR < usual and (cell[2] % 1 or usual >= 1e6)]
    elif not grouped and not any(size % 1 for size in sizes) and median(sizes) > usual * _FAR:
        suspects = [cell for cell in real if abs(cell[2]) > max(usual * _FAR, 1000)]
    if not suspects:
        return None
    message = (
        f"The column mixes real numbers, such as {suspects[0][2]:.10g}, with numbers as text, such as "
        f"'{_raw(texts[0])}'. Excel may have misread the real ones by a factor of 1,000. {_CURE}"
    )
    return suspects[0], message, True


def half_converted(columns: list[DistinctCells], place: dict) -> list[Finding]:
    """Findings on the column as a whole, whatever the as-of date, since any real cell may be wrong."""
    numbers = [each for each in columns if each.column.kind == "number" and not each.column.small]
    found = [_dates([each for each in columns if each.column.kind == "date"]), *map(_numbers, numbers)]
    return [
        (error if is_sure else warning)(message, **place, column=cell[0].column.name)
        for cell, message, is_sure in filter(None, found)
    ]
