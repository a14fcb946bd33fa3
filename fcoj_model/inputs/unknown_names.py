"""What to say of a file or sheet whose name gives no table, and which table its columns suggest."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

from fcoj_model.errors import BadInput
from fcoj_model.inputs.file_names import age_of, days_within
from fcoj_model.inputs.newer_tables import OLDER_TABLES
from fcoj_model.inputs.reading.grids import HEADER_SEARCH_ROWS, Grid
from fcoj_model.inputs.reading.typed import SeasonContext, read_table
from fcoj_model.inputs.store import Entry
from fcoj_model.inputs.versions import IF_NO_INPUT, Stray, Version
from fcoj_model.language.messages import Text, joined, say
from fcoj_model.schema.names import closest
from fcoj_model.schema.tables import Table
from fcoj_model.topics import TABLES

TOP_ROWS = HEADER_SEARCH_ROWS + 10


def table_by_columns(cells: Grid | Callable[[Table], Grid]) -> str | None:
    """The table whose columns the first rows fit best, if they fit any."""
    fits: dict[str, tuple[int, int]] = {}
    shapes = (table.in_season(has_sites) for table in OLDER_TABLES.values() for has_sites in (True, False))
    for table in dict.fromkeys(shapes):
        with suppress(BadInput):
            grid = cells if isinstance(cells, Grid) else cells(table)
            top = replace(grid, rows=grid.rows[:TOP_ROWS], lines=grid.lines[:TOP_ROWS])
            typed = read_table(top, table, SeasonContext())
            frame = typed.frame
            if typed.findings and sum(column.required for column in table.columns) < 2:
                continue  # one column among others, such as a date, is no sign of a table
            # Any column of numbers passes for a period of a wide table, so its label must look like one.
            if len(frame) and ("period" not in frame or frame["period"].str.contains("[0-9*]").any()):
                fit = len(table.keys), -abs(len(table.names) - max(map(len, top.rows)))
                fits[table.name] = max(fit, fits.get(table.name, fit))
    return max(fits, key=fits.__getitem__, default=None)


def unknown_name(file: str, name: str, version: Version | None) -> Stray:
    unread = say("'{name}' is no table's name, so it is not read.", name=name)
    days = days_within(name)
    if version and days:
        cure = say(
            "Did you mean '{table}'? Name it so, in a drop such as {drop}/, or put its rows there.",
            table=version.table,
            drop=str(days[0]),
        )
    elif version:
        cure = say("Did you mean '{table}'? Name it so, or put its rows there.", table=version.table)
    elif meant := closest(name, TABLES):
        cure = say("Did you mean '{name}'?", name=meant)
    else:
        cure = say("Name it for its table.")
    message = joined(" ", [unread, cure, IF_NO_INPUT])
    return Stray(file, message, version, age_of(name), tuple(days) if version else ())


def format_not_read(entry: Entry) -> Text:
    if entry.suffix:
        unread = say("{suffix} files are not read.", suffix=entry.suffix)
    else:
        unread = say("A file with no suffix is not read.")
    return joined(" ", [unread, say("Save a table as .csv or .xlsx."), IF_NO_INPUT])
