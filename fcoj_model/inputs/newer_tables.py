"""Tables that earlier releases did not read. A file called `sales` may hold anything, so its columns decide."""

from dataclasses import replace

from fcoj_model.inputs.reading.cells import read_text
from fcoj_model.inputs.reading.grids import HEADER_SEARCH_ROWS, Grid, split_if_one_column
from fcoj_model.inputs.reading.headers import headings
from fcoj_model.inputs.reading.newer_columns import NEWER_COLUMNS, without
from fcoj_model.inputs.reading.portuguese import cell_word
from fcoj_model.inputs.versions import IF_NO_INPUT, Stray, Version
from fcoj_model.language.messages import joined, listed, say
from fcoj_model.schema.names import closest, squash
from fcoj_model.schema.tables import Table
from fcoj_model.topics import TABLES

NEWER_TABLES = ("sailings", "no_picking", "families", "family_limits", "purchases", "sales", "movements")
# The others, with the columns by which a file of an unknown name is taken for one.
OLDER_TABLES = {
    name: without(table, NEWER_COLUMNS.get(name, []))
    for name, table in TABLES.items()
    if name not in NEWER_TABLES
}


def _needed(table: Table) -> list[str]:
    return [column.name for column in table.in_season(has_sites=False).columns if not column.optional]


def _named(header: list[str], table: Table) -> dict[str, int]:
    """The position of each column that the header names, or plainly misspells."""
    found = headings(header, table, has_unit_column=True)
    # A unit alone may stand for `tonnes`, but not for a limit: the tonnes in a report of sales are no offer.
    named = {each.column: at for at, each in found.items() if each.rank < 4 or each.column != "max_tonnes"}
    rest = [(at, text) for at, text in enumerate(header) if at not in named.values()]
    return {name: at for at, text in rest if (name := closest(text, table.names, 0.85))} | named


def _heads(grid: Grid, top: int, table: Table) -> bool:
    header = [read_text(cell) for cell in grid.rows[top]]
    named = _named(header, table)
    is_whole = set(_needed(table)) <= named.keys()
    if not named or not (is_whole or len(named) == sum(map(bool, header))):
        return False
    for other in OLDER_TABLES.values():
        theirs = _named(header, other)
        if set(_needed(other)) <= theirs.keys() and len(theirs) >= len(named) + is_whole:
            return False
    # A stock ledger has a `tipo` too, with words or codes of its own.
    if "kind" in named and squash(header[at := named["kind"]]) != "kind":
        kinds = {read_text(row[at]) for row in grid.rows[top + 1 :] if at < len(row)} - {""}
        return not kinds or any(cell_word("kind", kind) for kind in kinds)
    return len(named) > 1  # one word alone may be a title


def holds(grid: Grid, name: str) -> bool:
    """Whether it has all the table's columns, or only such, and no other table fits it better."""
    grid = split_if_one_column(grid, TABLES[name])
    return any(_heads(grid, top, TABLES[name]) for top in range(min(len(grid.rows), HEADER_SEARCH_ROWS)))


def namesake(stray: Stray, version: Version) -> Stray:
    """What is said of a stray that bears the name of a newer table."""
    unread = say(
        "This is not read, since it is not laid out as the table {table}, whose columns are {columns}.",
        table=version.table,
        columns=listed(_needed(TABLES[version.table])),
    )
    guess = stray.version and say("Its columns are like those of {table}.", table=stray.version.table)
    message = joined(" ", [unread, guess, say("Mend its columns or its name."), IF_NO_INPUT])
    return replace(stray, message=message, namesake=version)
