"""What a cell says, as people in Brazil and the US type it.

A number or date may have two readings. Each function returns every valid one, by the locale that reads it
so; choosing between them takes the rest of the file and is `locales.py`'s job.
"""

import math
import re
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta, timezone
from decimal import Decimal
from typing import Any

from fcoj_model.runtime import environment
from fcoj_model.schema.names import fold, tidy, unaccented

BRAZIL, US = "pt-BR", "en-US"
Readings = dict[str, Any]


@dataclass(frozen=True)
class BrokenCell:
    """A cell that holds no value to read, such as `#N/A`."""

    shown: str
    why: str

    def __str__(self) -> str:
        return self.shown


@dataclass(frozen=True)
class MergedCell:
    """A cell under a merged range, other than the range's first."""

    value: Any

    def __str__(self) -> str:
        return str(self.value)


@dataclass(frozen=True)
class Percent:
    """A number that its sheet shows in per cent: 0.0085 as 0.85%."""

    value: float

    def __str__(self) -> str:
        return f"{self.value * 100:g}%"


def _number_pattern(group: str, point: str) -> re.Pattern[str]:
    whole = rf"[0-9]+|[1-9][0-9]{{0,2}}(?:[{group}][0-9]{{3}})+|[1-9][0-9]{{0,2}}(?: [0-9]{{3}})+"
    return re.compile(rf"(?:(?:{whole})(?:[{point}][0-9]*)?|[{point}][0-9]+)(?:[eE][+-]?[0-9]{{1,3}})?")


_NUMBER = {
    BRAZIL: (_number_pattern(".", ","), str.maketrans(",", ".", ". ")),
    US: (_number_pattern(",", "."), str.maketrans("", "", ", ")),
}
CURRENCY = r"R\$|US\$|U\$|\$|€|BRL|USD|EUR"
_DRESSED = re.compile(
    rf"'?([+-]?) ?(?:{CURRENCY})? ?([+-]?)(.*?) ?(%?) ?(?:{CURRENCY})? ?(-?)", re.IGNORECASE
)
_IN_BRACKETS = re.compile(rf"((?:{CURRENCY})? ?)\((.*)\)", re.IGNORECASE)
_SPACES = str.maketrans("\u202f\u2009−–", "  --")
_TIME = re.compile(
    r"(?:,? (?:as |at |- )?|t)([0-9]{1,2})[:h]([0-9]{2})(?::([0-9]{2})(?:[.,][0-9]+)?)?(?: ?([ap])m)?"
    r" ?(z|utc|gmt|brt)? ?(?:([+-])([01]?[0-9]):?([0-5][0-9])?)?$"
)
_WEEKDAY = re.compile(r"^(?:(?:mon|tue|wed|thu|fri|sat|sun|seg|ter|qua|qui|sex|sab|dom)[a-z-]*\.?,? )")
_ISO = re.compile(r"([0-9]{4})[-/.]([0-9]{1,2})[-/.]([0-9]{1,2})")
_COMPACT = re.compile(r"([0-9]{4})([0-9]{2})([0-9]{2})(?:[0-2][0-9][0-5][0-9][0-5][0-9])?")
DAY_MONTH = re.compile(r"([0-9]{1,2})[-/.]([0-9]{1,2})[-/.]([0-9]{4}|[0-9]{2})")
_NAMED_MONTH = re.compile(
    r"([0-9]{1,2})o?(?: de |[-/ ]|\. )?([a-z]{3,9})\.?(?: de |[-/ ])?([0-9]{4}|[0-9]{2})"
)
_MONTH_FIRST = re.compile(r"([a-z]{3,9})\.? ([0-9]{1,2}),? ([0-9]{4})")
_MONTH_NAMES = (
    "january february march april may june july august september october november december",
    "janeiro fevereiro marco abril maio junho julho agosto setembro outubro novembro dezembro",
)
MONTHS = {"sept": 9} | {
    spelling: month
    for names in _MONTH_NAMES
    for month, name in enumerate(names.split(), 1)
    for spelling in (name, name[:3])
}
_FLAGS = dict.fromkeys(["sim", "s", "yes", "y", "true", "verdadeiro", "x"], 1.0)
_FLAGS |= dict.fromkeys(["não", "nao", "n", "no", "false", "falso"], 0.0)
_EXCEL_EPOCH = date(1899, 12, 30)
_EXCEL_DAYS = range(30_000, 80_000)  # 1982 to 2119


def _either(value: Any) -> Readings:
    return {} if value is None else {BRAZIL: value, US: value}


def as_excel_shows(value: float) -> float:
    """15 digits, so that a formula's 0.15000000000000002 and a typed 0.15 give one plan_id."""
    return float(f"{value:.15g}") + 0.0


def is_blank(cell: Any) -> bool:
    return cell is None or (isinstance(cell, str) and not tidy(cell))


def read_text(cell: Any) -> str:
    if cell is None:
        return ""
    if isinstance(cell, Percent):
        cell = cell.value
    if isinstance(cell, float) and cell.is_integer():
        return str(int(cell))
    if isinstance(cell, datetime):
        day = _day_of(cell, midnight_is_a_day=True)
        return f"{day or cell:%Y-%m-%d}" if cell.year < 10_000 else "after the year 9999"
    return tidy(str(cell))


def read_number(cell: Any, per_cent_unit: bool = False) -> Readings:
    """With `per_cent_unit` the column is itself in per cent, so `0,8%` is 0.8."""
    if isinstance(cell, Percent):
        cell = cell.value * 100 if per_cent_unit else cell.value
    if isinstance(cell, int | float | Decimal):
        return {} if math.isnan(cell) else _either(as_excel_shows(float(cell)))
    if not isinstance(cell, str) or len(cell) > 500:
        return {}
    text = " ".join(tidy(cell).translate(_SPACES).split())
    if text.endswith(")") and (owed := _IN_BRACKETS.fullmatch(text)):
        text = f"-{owed[1]}{owed[2].strip()}"  # as accountants write a negative number
    dressed = _DRESSED.fullmatch(text)
    if not dressed or len(sign := dressed[1] + dressed[2] + dressed[5]) > 1:
        return {}
    digits, divisor = dressed[3], 100 if dressed[4] and not per_cent_unit else 1
    return {
        locale: as_excel_shows(float(sign + digits.translate(plain)) / divisor)
        for locale, (pattern, plain) in _NUMBER.items()
        if pattern.fullmatch(digits)
    }


def read_flag(cell: Any) -> Readings:
    """Words for yes and no, or any number: that it is 0 or 1 is for validation to check."""
    if isinstance(cell, str) and fold(cell) in _FLAGS:
        return _either(_FLAGS[fold(cell)])
    return read_number(cell)


def day_or_none(year: str | int, month: str | int | None, day: str | int) -> date | None:
    try:
        found = date(int(year) + (2000 if len(str(year)) == 2 else 0), int(month or 0), int(day))
    except ValueError:
        return None
    return found if 1900 <= found.year <= 2200 else None


def _day_of(moment: date, midnight_is_a_day: bool) -> date | None:
    """A time with a zone falls on the day that it is for the planner."""
    zoned = isinstance(moment, datetime) and moment.tzinfo and 1900 <= moment.year <= 2200
    if zoned and isinstance(moment, datetime) and not (midnight_is_a_day and moment.time() == time()):
        moment = moment.astimezone(environment.zone())
    return day_or_none(f"{moment.year:04}", moment.month, moment.day)


def _time_of_day(clock: re.Match[str]) -> tuple[int, int, int]:
    hour, minute, second, half = clock.groups()[:4]
    return int(hour) % 12 + 12 * (half == "p") if half else int(hour), int(minute), int(second or 0)


def is_midnight(cell: Any) -> bool:
    """A date with no time counts too."""
    if isinstance(cell, datetime):
        return cell.time() == time()
    clock = _TIME.search(fold(str(cell)[:100]))
    return not clock or _time_of_day(clock) == (0, 0, 0)


def _zoned_time(clock: re.Match[str]) -> time | None:
    name, sign, hours, minutes = clock.groups()[4:]
    if not (name or sign):
        return None
    offset = timedelta(hours=int(hours or 0), minutes=int(minutes or 0)) * (-1 if sign == "-" else 1)
    zone = timezone(timedelta(hours=-3) if name == "brt" else offset)
    return time(*_time_of_day(clock), tzinfo=zone)


def _written_day(text: str) -> Readings:
    if serial := re.fullmatch(r"([0-9]{5})(?:[.,][0-9]+)?", text):
        days = int(serial[1])
        return _either(_EXCEL_EPOCH + timedelta(days) if days in _EXCEL_DAYS else None)
    if iso := _ISO.fullmatch(text) or _COMPACT.fullmatch(text):
        return _either(day_or_none(*iso.groups()))
    if named := _NAMED_MONTH.fullmatch(text):
        return _either(day_or_none(named[3], MONTHS.get(named[2]), named[1]))
    if named := _MONTH_FIRST.fullmatch(text):
        return _either(day_or_none(named[3], MONTHS.get(named[1]), named[2]))
    if parts := DAY_MONTH.fullmatch(text):
        first, second, year = parts.groups()
        readings = {BRAZIL: day_or_none(year, second, first), US: day_or_none(year, first, second)}
        return {locale: day for locale, day in readings.items() if day}
    return {}


def read_date(cell: Any, midnight_is_a_day: bool = False) -> Readings:
    """With `midnight_is_a_day`, midnight in any zone stays on the day that is written."""
    if isinstance(cell, date):
        return _either(_day_of(cell, midnight_is_a_day))
    text = _WEEKDAY.sub("", " ".join(unaccented(read_text(cell)[:100]).split()).removeprefix("'"))
    if not (clock := _TIME.search(text)):
        return _written_day(text)
    days = _written_day(text[: clock.start()])
    try:
        at = _zoned_time(clock)
    except ValueError:
        return {}
    if at is None:
        return days
    local = {locale: _day_of(datetime.combine(day, at), midnight_is_a_day) for locale, day in days.items()}
    return {locale: day for locale, day in local.items() if day}
