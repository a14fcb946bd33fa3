"""Which declared column a header cell names, and what unit it states."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

from fcoj_model.inputs.reading import units
from fcoj_model.inputs.reading.portuguese import column_named
from fcoj_model.schema.names import bare, squash, tidy
from fcoj_model.schema.tables import Column, Table

# What pivot tables and Power BI put round a column's name: `Sum of tonnes`, `demand[tonnes]`.
_WRAPPED = re.compile(r"(?:sum of|soma de) (.+)|(?:'[^']*'|\w*)\[(.+)\]|(.+?) ?[:*]", re.IGNORECASE)
FORMAT_HINT = re.compile(
    r"[(\[]?(?:[dmya]{1,4}(?:[-/.][dmya]{1,4}){1,2}|[01sy]/[01n]|sim/não|yes/no)[)\]]?", re.I
)
_QUANTITY = {"quantidade", "qtd", "qtde", "quant", "peso", "pesoliquido"}
_QUANTITY |= {"quantity", "qty", "volume", "weight"}
_ROW_LABELS = {"rowlabels", "rotuloslinha"}


@dataclass(frozen=True)
class Heading:
    column: str
    rank: int  # of two cells that name one column, the lower rank is read: 0 is the declared name
    unit: str = ""  # as stated


def _with_unit(text: str) -> list[tuple[str, str]]:
    """Every way to cut a header into a name and what follows it."""
    cuts = re.finditer(r"[\s_,(\[]+", text)
    return [(text[: cut.start()], text[cut.end() :].rstrip(")] ")) for cut in cuts if cut.start()]


def _may_follow(column: Column, rest: str, text: str) -> bool:
    if column.kind != "number":
        return bool(FORMAT_HINT.fullmatch(rest))
    has_any_unit = not column.unit and column.required and text.endswith((")", "]"))
    return has_any_unit or units.parse(rest.replace("_", " ")) is not None


@lru_cache(maxsize=4096)
def heading(text: str, table: Table) -> Heading | None:
    text = " ".join(tidy(text).split())
    for column in table.columns:
        spellings = (column.name, f"{column.name} ({column.unit})", f"{column.name} [{column.unit}]")
        if squash(text) in map(squash, spellings):
            return Heading(column.name, 0)
    if name := column_named(text, table):
        return Heading(name, 1)
    for start, rest in reversed(_with_unit(text)):
        if (name := column_named(start, table)) and _may_follow(table.column(name), rest, text):
            return Heading(name, 2, rest if table.column(name).kind == "number" else "")
    if (wrapped := _WRAPPED.fullmatch(text)) and (inner := heading(wrapped[wrapped.lastindex or 0], table)):
        return Heading(inner.column, 3, inner.unit)
    return None


def _heading_of(cell: Any, table: Table) -> Heading | None:
    could_be = isinstance(cell, str) and len(cell) < 100 and re.search(r"[^\W\d]{2}", cell)
    return heading(cell, table) if could_be else None


def named_columns(cells: Iterable[Any], table: Table) -> set[str]:
    return {found.column for cell in cells if (found := _heading_of(cell, table))}


def _by_its_unit(text: str, column: Column, has_unit_column: bool) -> Heading | None:
    """`kg`, `mil caixas`, `Quantidade (t)`, or `Quantidade` beside a column of units."""
    stated = [text, *(rest for start, rest in _with_unit(text) if bare(start) in _QUANTITY)]
    for each in stated:
        if (unit := units.parse(each)) and unit.measures and units.bears_on(unit, column):
            return Heading(column.name, 4, each)
    return Heading(column.name, 4) if has_unit_column and bare(text) in _QUANTITY else None


def headings(header: list[str], table: Table, has_unit_column: bool) -> dict[int, Heading]:
    """By position. A cell is left out where another names the same column more plainly."""
    found = {at: each for at, text in enumerate(header) if (each := _heading_of(text, table))}
    named = {each.column for each in found.values()}
    rest = [at for at in range(len(header)) if at not in found]
    absent = [column for column in table.columns if not column.optional and column.name not in named]
    values, keys = [c for c in absent if not c.key], [c for c in absent if c.key and c.name != "period"]
    for at in rest:
        if len(keys) == 1 and bare(header[at]) in _ROW_LABELS:
            found[at] = Heading(keys[0].name, 4)
        elif (
            len(values) == 1
            and ("period" in named or "period" not in table.keys)
            and (each := _by_its_unit(header[at], values[0], has_unit_column))
        ):
            found[at] = each
    best = {name: min(each.rank for each in found.values() if each.column == name) for name in named}
    return {at: each for at, each in sorted(found.items()) if each.rank == best.get(each.column, each.rank)}
