"""A table that is given as a folder of parts, as Spark and Hive write one."""

import re
from collections.abc import Iterator
from dataclasses import replace
from urllib.parse import unquote

from fcoj_model.inputs.file_names import OTHER_DATA, READ, age_of, is_about
from fcoj_model.inputs.reading.grids import Grid, unreadable
from fcoj_model.inputs.store import Entry, Store
from fcoj_model.inputs.unknown_names import format_not_read
from fcoj_model.inputs.versions import Stray
from fcoj_model.language.messages import say
from fcoj_model.schema.names import squash

_CALENDAR_KEYS = {"year", "month", "day", "ano", "mes", "dia"}  # partitions that only file rows away
NOT_PLAIN_PARTS = {
    "_delta_log": "This is a Delta table, whose folder keeps deleted rows too. Export it as plain Parquet.",
    "_temporary": "The export into this folder has not finished. Wait for it, or run it again.",
}


def with_partitions(grid: Grid, path: str) -> Grid:
    """A folder such as period=2025-07 holds a column that the files in it lack."""
    present = {squash(str(cell)) for cell in grid.rows[0]} if grid.rows else set()
    cells = {
        key: None if value == "__HIVE_DEFAULT_PARTITION__" else unquote(value)
        for key, value in re.findall(r"/([^/=]+)=([^/]*)(?=/)", path)
        if squash(key) not in present | _CALENDAR_KEYS
    }
    if not cells:
        return grid
    return replace(grid, rows=[[*(cells.values() if n else cells), *row] for n, row in enumerate(grid.rows)])


def parts_of(store: Store, folder: Entry, strays: list[Stray]) -> Iterator[Entry]:
    """Its files, at any depth. `strays` gains what is in it and is no part."""
    for entry in store.children(folder):
        file = store.label(entry)
        if entry.name in NOT_PLAIN_PARTS:
            raise unreadable(store.label(folder), NOT_PLAIN_PARTS[entry.name])
        if is_about(entry.name) or (entry.name.startswith("part-") and not entry.size and entry.suffix):
            continue  # _SUCCESS and its like, and the empty parts that Spark writes
        if "=" not in entry.name and age_of(entry.name) == "old":
            message = say("By its name this is set aside, so it is not read as a part.")
            strays.append(Stray(file, message))
        elif entry.is_folder:
            yield from parts_of(store, entry, strays)
        elif entry.fault or entry.suffix in ("", *READ, *OTHER_DATA) or entry.stem != entry.name:
            yield entry
        else:
            unfinished = bool(re.search(r"\.(csv|parquet|xlsx)\.", entry.name))  # as in 08.csv.part
            strays.append(Stray(file, format_not_read(entry), stops=unfinished))
