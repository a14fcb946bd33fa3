"""The checks that follow from a table's declaration: rows, required cells, flags, names and unique keys."""

from collections.abc import Callable, Iterator, Mapping
from functools import partial, reduce

import pandas as pd

from fcoj_model.findings import MOST_PER_RULE, Finding, capped, error
from fcoj_model.inputs.reading import adding_up
from fcoj_model.inputs.spelling import declared_names
from fcoj_model.language.messages import joined, listed, say, to_say
from fcoj_model.schema.names import closest
from fcoj_model.schema.tables import STAR, Column, Frames, Table
from fcoj_model.topics import DECLARED_IN, declaration
from fcoj_model.validation.cells import at_cell, must_be, shown

# The rows that break it, the column to point at, and for one row what was expected and the message.
Rule = tuple[pd.Series, str, Callable[[pd.Series], tuple[str, str]]]
_UNKNOWN = {
    "product": to_say("Unknown product '{name}'."),
    "base": to_say("Unknown base '{name}'."),
    "item": to_say("Unknown item '{name}'."),
    "period": to_say("Unknown period '{name}'."),
    "supplier": to_say("Unknown supplier '{name}'."),
    "fruit": to_say("Unknown fruit '{name}'."),
    "site": to_say("Unknown site '{name}'."),
    "family": to_say("Unknown family '{name}'."),
    "attribute": to_say("Unknown attribute '{name}'."),
}


def _empty(column: str, _: pd.Series) -> tuple[str, str]:
    return "a value", say("The cell is empty. Fill in the {column}.", column=column)


def _unknown(column: Column, known: list[str], tables: Frames, row: pd.Series) -> tuple[str, str]:
    kind, name = column.name_kind, row[column.name]
    sources = [table for table, _ in DECLARED_IN[kind]]
    where = reduce(lambda one, other: say("{one} or {other}", one=one, other=other), sources)
    if not any(table in tables for table in sources):
        cure = say("The season has no {table} table. Add one that names it.", table=where)
    elif meant := closest(name, known):
        cure = say("Did you mean '{name}'?", name=meant)
    else:
        cure = say("Add it to {table}, or mend the name.", table=where)
    if kind in _UNKNOWN:
        unknown = say(_UNKNOWN[kind], name=name)
    else:
        unknown = say("Unknown {kind} '{name}'.", kind=kind, name=name)
    return f"a name from {where}", joined(" ", [unknown, cure])


def _repeated(table: str, keys: list[str], row: pd.Series) -> tuple[str, str]:
    names = joined(" / ", [shown(row[key]) for key in keys])
    fault = say("{names} stands in more than one row.", names=names)
    cure = say("Keep one.")
    if table in adding_up.TABLES:
        cure = say("If they all count, add them up into one row; otherwise it may be a typo.")
    return f"one row for each {listed(keys)}", joined(" ", [fault, cure])


def _known_names(column: Column, tables: Frames, unreadable: set[str]) -> list[str] | None:
    """None if any name will do, or if there is nothing to know them by, which is reported where it is."""
    sources = [table for table, _ in DECLARED_IN.get(column.name_kind, [])]
    if not sources or column.name_kind in column.introduces or unreadable.intersection(sources):
        return None
    names = declared_names(tables, column.name_kind)
    return names if names or all(declaration(table, tables).optional for table in sources) else None


def _rules(table: Table, tables: Frames, unreadable: set[str]) -> Iterator[Rule]:
    frame = tables[table.name]
    used = [c for c in table.columns if c.name in frame and (c.required or frame[c.name].notna().any())]
    # An optional date says when a count was taken, and the pull keeps one count: it tells no rows apart.
    # Nor does an optional key of a log, whose rows add up.
    keys = [c.name for c in used if c.key and not (c.optional and (c.kind == "date" or table.log))]
    for column in used:
        name, cells = column.name, frame[column.name]
        if column.required or name in keys:
            yield cells.isna(), name, partial(_empty, name)
        if column.kind == "flag":
            yield cells.notna() & ~cells.isin([0, 1]), name, partial(must_be, name, say("0 or 1"))
        if column.kind != "text":
            continue
        if (known := _known_names(column, tables, unreadable)) is not None:
            unknown = cells.notna() & ~cells.isin([*known, STAR] if column.star else known)
            yield unknown, name, partial(_unknown, column, known, tables)
        elif column.key and not column.star:
            yield cells == STAR, name, partial(must_be, name, say("a name: `*` is not allowed here"))
    if keys and not table.log and (repeated := frame.duplicated(keys, keep=False)).any():
        yield repeated & frame[keys].notna().all(axis=1), keys[-1], partial(_repeated, table.name, keys)


def check_declarations(tables: Frames, files: Mapping[str, str], unreadable: set[str]) -> list[Finding]:
    findings = []
    for name, frame in tables.items():
        table = declaration(name, tables)
        if frame.empty and not table.optional:
            message = say("The table has no rows. Fill it in.")
            findings.append(error(message, table=name, file=files.get(name)))
        for broken, column, wording in _rules(table, tables, unreadable):
            if total := int(broken.sum()):
                rows = frame[broken].head(MOST_PER_RULE).iterrows()
                findings += capped([at_cell("error", name, r, column, *wording(r)) for _, r in rows], total)
    return findings
