"""Settling the cells that have two readings, such as `1.620` and `03/04/2025`.

A ratio, share, yield or count of days never reaches 1,000, so there 13.500 is 13.5. Otherwise the `locale` setting
decides, then the cells of the column or file that have one reading, then the habits of a program's CSV file.
"""

import re
from dataclasses import dataclass, field
from datetime import date
from typing import Any

import numpy as np

from fcoj_model.inputs.reading.cells import US
from fcoj_model.language.messages import Text, joined, say
from fcoj_model.schema.tables import Column

SETTLE = say("Set `locale` to pt-BR or en-US, in the settings table or with --set locale=pt-BR.")


@dataclass(frozen=True)
class CellFault:
    message: str
    expected: str | None = None


@dataclass
class DistinctCells:
    """A column's distinct cells, each read once."""

    column: Column
    codes: np.ndarray  # for each row, its cell's position below; -1 for none
    cells: list[Any]
    readings: list[Any]  # by locale, or a CellFault, or None for an empty cell
    seen: list[int] = field(default_factory=list)  # the cells of the rows up to the as-of date


@dataclass
class LocaleChoice:
    locale: str | None
    doubt: Text | None = None  # a warning's message


def is_ambiguous(readings: Any) -> bool:
    return isinstance(readings, dict) and len(set(readings.values())) > 1


def _only(readings: Any) -> str | None:
    """The one locale that a cell can be read in."""
    has_one = isinstance(readings, dict) and len(readings) == 1 and "any" not in readings
    return next(iter(readings)) if has_one else None


def mark_seen(columns: list[DistinctCells], as_of: date | None) -> None:
    rows: Any = slice(None)
    for each in columns:
        if as_of and each.column.name == "date":
            later = [isinstance(days, dict) and min(days.values()) > as_of for days in each.readings]
            rows = ~np.array([*later, False])[each.codes]
    for each in columns:
        each.seen = [int(code) for code in np.unique(each.codes[rows]) if code >= 0]


def _proofs(
    own: DistinctCells, columns: list[DistinctCells], all_rows: bool = False
) -> list[tuple[DistinctCells, int, str]]:
    """The cells with one reading: of the column itself, else of the others of its kind."""

    def of(each: DistinctCells) -> list[tuple[DistinctCells, int, str]]:
        codes = range(len(each.cells)) if all_rows else each.seen
        return [(each, code, locale) for code in codes if (locale := _only(each.readings[code]))]

    return of(own) or [proof for each in columns if each.column.kind == own.column.kind for proof in of(each)]


def _against_stated(
    own: DistinctCells, columns: list[DistinctCells], stated: str, commas: bool
) -> LocaleChoice:
    """A file may be written throughout in the other locale, as a program's is. Stray cells are faults."""
    proofs = _proofs(own, columns)
    against = [proof for proof in proofs if proof[2] != stated]
    unclear = sum(is_ambiguous(own.readings[code]) for code in own.seen)
    if not against or not unclear:
        return LocaleChoice(stated)
    first, code, other = against[0]
    share = len(against) / (len(against) + unclear)
    # Of numbers that a program rounds to three places, only one in ten shows its decimal point.
    enough = 0.02 if commas and other == US and own.column.kind == "number" else 1 / 3
    if len(against) == len(proofs) > 1 and share >= enough:
        doubt = say(
            "The column was read as {other}, though `locale` is {stated}: {count} cells such as "
            "'{cell}' can be read no other way.",
            other=other,
            stated=stated,
            count=len(against),
            cell=str(first.cells[code]),
        )
        return LocaleChoice(other, doubt if share < 1 / 3 else None)
    for each, code, _ in against:
        message = (
            f"'{each.cells[code]}' is written as in {other}, but `locale` is {stated}, by which the cells "
            "around it are read. Rewrite the cell, or mend `locale`."
        )
        each.readings[code] = CellFault(message, f"a value written as in {stated}")
    return LocaleChoice(stated)


def _as_programs_write(cells: list[Any]) -> bool:
    """In a comma-separated file, 4.125 is what a program writes for a fraction; 4.120 is not."""
    return all(re.fullmatch(r"-?[0-9]+\.[0-9]{2}[1-9]", cell.strip()) for cell in cells)


def choose_locale(
    own: DistinctCells, columns: list[DistinctCells], stated: str | None, commas: bool
) -> LocaleChoice:
    """Rows after the as-of date settle a cell only if nothing else does, so they change no earlier reading."""
    unclear = [cell for cell, each in zip(own.cells, own.readings, strict=True) if is_ambiguous(each)]
    if not unclear:
        return LocaleChoice(None)
    if stated:
        return _against_stated(own, columns, stated, commas)
    if not (proofs := _proofs(own, columns)):
        if commas and own.column.kind == "number" and _as_programs_write(unclear):
            doubt = say(
                "'{cell}' was read with a decimal point, as the file is comma-separated.",
                cell=str(unclear[0]),
            )
            return LocaleChoice(US, joined(" ", [doubt, SETTLE]))
        proofs = _proofs(own, columns, all_rows=True)
    if len({locale for *_, locale in proofs}) != 1:
        return LocaleChoice(None)
    each, code, locale = proofs[0]
    proof = str(each.cells[code])
    if len(proofs) == 1 and len(unclear) >= 30 and len(re.findall("[.,]", proof)) < 2:
        doubt = say(
            "{count} cells such as '{cell}' were read as {locale} only because of '{proof}'.",
            count=len(unclear),
            cell=str(unclear[0]),
            locale=locale,
            proof=proof,
        )
        return LocaleChoice(locale, joined(" ", [doubt, SETTLE]))
    return LocaleChoice(locale)


def settled(cell: Any, readings: Any, locale: str | None) -> Any:
    """The cell's value, None, or a CellFault."""
    if not isinstance(readings, dict):
        return readings
    if not is_ambiguous(readings):
        return next(iter(readings.values()))
    if locale:
        return readings[locale]
    either = " or ".join(
        f"{value:g}" if isinstance(value, float) else str(value) for value in readings.values()
    )
    return CellFault(f"'{cell}' may be {either}, and nothing in the file says which. {SETTLE}", "one reading")
