"""Opening what gives a table, be it a file, a sheet or a folder of parts."""

import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import date
from functools import cache, partial

from fcoj_model.errors import BadInput
from fcoj_model.inputs import file_names
from fcoj_model.inputs.file_names import READ, is_about, newer_table_meant, newer_table_of, table_of
from fcoj_model.inputs.newer_tables import holds, namesake
from fcoj_model.inputs.reading import grids
from fcoj_model.inputs.reading.grids import unreadable
from fcoj_model.inputs.remote import Connections
from fcoj_model.inputs.store import Entry, Store
from fcoj_model.inputs.table_parts import NOT_PLAIN_PARTS, parts_of, with_partitions
from fcoj_model.inputs.unknown_names import format_not_read, table_by_columns, unknown_name
from fcoj_model.inputs.versions import IF_NO_INPUT, Contents, Stray, Version
from fcoj_model.language.messages import joined, listed, say
from fcoj_model.schema.tables import Table
from fcoj_model.topics import TABLES


@dataclass(frozen=True)
class TableFiles:
    """The files of one level: the season's own, or one drop's."""

    store: Store
    season: str
    connections: Connections | None
    drop: date | None = None

    def holds(self, entry: Entry, table: str) -> bool:
        """Whether a file, or any sheet or part in it, has the columns of a newer table."""
        if entry.is_folder:
            with suppress(BadInput):
                parts = parts_of(self.store, entry, [])
                return not entry.fault and any(self.holds(part, table) for part in parts)
            return any(part.name in NOT_PLAIN_PARTS for part in self.store.children(entry))
        if entry.suffix not in READ:
            return False
        if entry.suffix == ".sql":
            return True  # the reader decides, once it has run the query
        try:
            if entry.is_workbook and not entry.fault:
                titles = self.store.workbook(entry).sheets
                return any(self.sheet_holds(entry, title, table) for title in titles)
            return holds(self._file(entry, TABLES[table], date.max).grids[0], table)
        except BadInput:
            return True  # a damaged file cannot show that it is something else

    def sheet_holds(self, entry: Entry, title: str, table: str) -> bool:
        try:
            return holds(self.store.workbook(entry).grid(title), table)
        except BadInput:
            return True

    def table_given(self, entry: Entry) -> str | None:
        if not entry.is_folder and entry.suffix not in READ:
            return None
        newer = newer_table_of(entry.name)
        return newer if newer and self.holds(entry, newer) else table_of(entry.name)

    def table_of_sheet(self, entry: Entry, title: str) -> str | None:
        newer = None if is_about(entry.name) else newer_table_of(title)
        return newer if newer and self.sheet_holds(entry, title, newer) else table_of(title)

    def table_meant(self, entry: Entry) -> str | None:
        """By a name that is nearly a table's."""
        newer = newer_table_meant(entry.stem) if entry.suffix != ".sql" else None
        return newer if newer and self.holds(entry, newer) else file_names.table_meant(entry.stem)

    def as_namesake(self, stray: Stray, entry: Entry) -> Stray:
        newer = newer_table_of(entry.name)
        return namesake(stray, self.version(entry, newer)) if newer else stray

    def version(self, entry: Entry, table: str) -> Version:
        opener = self._folder if entry.is_folder else self._file
        gives_way = entry.is_folder or bool(entry.compression)
        opened = partial(opener, entry, TABLES[table])
        return Version(table, self.store.label(entry), self.drop, opened, entry.suffix == ".sql", gives_way)

    def sheet(self, entry: Entry, title: str, table: str) -> Version:
        book, file = self.store.workbook(entry), f"{self.store.label(entry)}[{title}]"
        message = say(
            "This sheet is hidden, and is read all the same. Show it, or delete it if it is out of date."
        )
        strays = [Stray(file, message)] if title in book.hidden else []
        return Version(
            table, file, self.drop, lambda _: Contents([book.grid(title)], strays), gives_way=bool(strays)
        )

    def stray_sheets(self, entry: Entry, titles: list[str]) -> Iterator[Stray]:
        """An empty sheet holds nothing to pass over."""
        book = self.store.workbook(entry)
        for title in titles:
            file = f"{self.store.label(entry)}[{title}]"
            if is_about(title):
                continue
            try:
                grid = book.grid(title)
            except BadInput:
                yield unknown_name(file, title, None)
                continue
            if not grid.rows:
                continue
            table = self.table_of_sheet(entry, title)
            if title in book.hidden:
                version = self.sheet(entry, title, table) if table else None
                message = say("This sheet is hidden, so it is not read.")
                yield Stray(file, joined(" ", [message, IF_NO_INPUT]), version, "old")
            elif table:
                message = say(
                    "This sheet is not read, since its workbook gives another table. Save it as {table}.xlsx.",
                    table=table,
                )
                yield Stray(file, message, self.sheet(entry, title, table))
            else:
                newer = newer_table_meant(title)
                table = newer if newer and holds(grid, newer) else file_names.table_meant(title)
                table = table or table_by_columns(grid)
                stray = unknown_name(file, title, self.sheet(entry, title, table) if table else None)
                if newer and newer == newer_table_of(title):
                    stray = namesake(stray, self.sheet(entry, title, newer))
                if table or not file_names.is_only_notes(title):
                    yield replace(stray, age="unknown") if file_names.is_notes(title) else stray

    def _file(self, entry: Entry, table: Table, as_of: date) -> Contents:
        file = self.store.label(entry)
        self.store.refuse_if_faulty(entry)
        if entry.suffix not in READ:
            raise unreadable(file, format_not_read(entry))
        data = self.store.read(entry)
        if entry.is_workbook:
            return self._workbook(entry, table)
        if entry.suffix == ".parquet":
            return Contents([grids.from_parquet(file, data)])
        if entry.suffix == ".sql":
            from fcoj_model.inputs.queries import run_query  # SQLAlchemy, which files have no use for

            return Contents([run_query(file, grids.decode(file, data), self.season, as_of, self.connections)])
        return Contents([grids.from_csv(file, data, table)])

    def _workbook(self, entry: Entry, table: Table) -> Contents:
        """The sheet with the table's name, else the only one with cells. A hidden one comes last."""
        book = self.store.workbook(entry)
        grid = cache(book.grid)

        def candidates(titles: list[str]) -> list[str]:
            named = [title for title in titles if table.name in (table_of(title), newer_table_of(title))]
            filled = (title for title in titles if not is_about(title) and grid(title).rows)
            return named or [title for title in filled if not file_names.is_only_notes(title)]

        titles = candidates([t for t in book.sheets if t not in book.hidden]) or candidates(book.sheets)
        if len(titles) > 1:
            message = f"It has the sheets {listed(titles)}. Name the one to read '{table.name}'."
            raise unreadable(self.store.label(entry), message)
        title = (titles or book.sheets)[0]
        strays = list(self.stray_sheets(entry, [other for other in book.sheets if other != title]))
        if title in book.hidden:
            strays += self.sheet(entry, title, table.name).open(date.max).strays
        return Contents([grid(title)], strays)

    def _folder(self, folder: Entry, table: Table, as_of: date) -> Contents:
        whole = Contents([])
        seen: dict[tuple[bytes, str], str] = {}
        for entry in parts_of(self.store, folder, whole.strays):
            file, path = self.store.label(entry), entry.path.removeprefix(folder.path)
            part = self._file(entry, table, as_of)
            # Equal bytes say different things under different partitions or days.
            place = "".join(re.findall(r"[^/=]+=[^/]*/|[0-9]{4}-[0-9]{2}-[0-9]{2}", path))
            twin = seen.setdefault((self.store.read(entry), place), file)
            if twin != file and len(part.grids[0].rows) > 1:
                raise unreadable(file, f"This part repeats {twin}, so its rows would count twice. Keep one.")
            whole.grids += [with_partitions(grid, path) for grid in part.grids]
            whole.strays += part.strays
        if not whole.grids:
            message = f"The folder holds no part of {table.name}. Put the table's files in it, or remove it."
            raise unreadable(self.store.label(folder), message)
        return whole
