"""Which seasons a SOURCE holds, and which file gives each table on a date."""

import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from datetime import date
from functools import cache, partial

import pandas as pd

from fcoj_model.errors import BadInput
from fcoj_model.findings import Finding, error, listed, warning
from fcoj_model.inputs.queries import Connections, run_query
from fcoj_model.inputs.reading import grids
from fcoj_model.inputs.reading.cells import day_or_none
from fcoj_model.inputs.reading.grids import Grid
from fcoj_model.inputs.reading.layout import NOTES
from fcoj_model.inputs.store import Entry, Store
from fcoj_model.names import closest, did_you_mean, fold, squash, tidy
from fcoj_model.schema.tables import Table
from fcoj_model.topics import TABLES

_TABLE_OF = {squash(name): name for name in TABLES}
_READ = (".csv", ".tsv", ".txt", ".parquet", ".sql", ".xlsx", ".xlsm")
_NOT_READ = (".xls", ".xlsb", ".ods", ".numbers", ".json", ".gz", ".zip")
_ABOUT = re.compile(r"readme|leiame|about|instructions|(sheet|planilha|plan)[0-9]+")


@dataclass(frozen=True)
class Version:
    """One file or sheet that gives a table, from the day of its drop on."""

    table: str
    file: str
    drop: date | None
    grid: Callable[[date], Grid]  # takes the as-of date, which a query needs
    is_query: bool = False


@dataclass
class Listing:
    """What one folder level offers: the season's own files, or a drop's."""

    versions: dict[str, Version] = field(default_factory=dict)
    findings: list[Finding] = field(default_factory=list)
    unknown: list[tuple[str, str]] = field(default_factory=list)  # a name that is no table's, and its file

    def add(self, version: Version) -> None:
        if other := self.versions.get(version.table):
            message = f"{other.file} gives the same table. Keep one of the two."
            self.findings.append(error(message, table=version.table, file=version.file))
        else:
            self.versions[version.table] = version

    def settle_unknown(self) -> None:
        absent = set(TABLES) - set(self.versions)
        for name, file in self.unknown:
            if _ABOUT.fullmatch(squash(name)) or NOTES.match(fold(name)):
                continue
            if (meant := closest(name, TABLES, 0.75)) and meant in absent:
                message = f"Unknown table '{name}'. Did you mean '{meant}'?"
                self.findings.append(error(message, table=meant, file=file))
            else:
                message = f"'{name}' is no table's name, so it is not read.{did_you_mean(name, TABLES)}"
                self.findings.append(warning(message, file=file))


@dataclass
class SeasonFiles:
    name: str
    own: Callable[[], Listing]
    drops: Callable[[], Mapping[date, Callable[[], Listing]]] = dict

    def listings(self, as_of: date) -> list[Listing]:
        """Oldest first. A drop dated after `as_of` is never opened."""
        drops = self.drops()
        return [self.own(), *(drops[day]() for day in sorted(drops) if day <= as_of)]

    def versions(self, table: str, as_of: date) -> list[Version]:
        return [each.versions[table] for each in self.listings(as_of) if table in each.versions]


def season_of_frames(name: str, frames: Mapping[str, pd.DataFrame]) -> SeasonFiles:
    listing = Listing()

    def grid(label: str, _as_of: date) -> Grid:
        return grids.from_frame(label, frames[label])

    for label in frames:
        if table := _TABLE_OF.get(squash(label)):
            listing.add(Version(table, label, None, partial(grid, label)))
        else:
            listing.unknown.append((label, label))
    listing.settle_unknown()
    return SeasonFiles(name, lambda: listing)


def _drop_day(entry: Entry) -> date | None:
    iso = re.fullmatch(r"([0-9]{4})-([0-9]{2})-([0-9]{2})", entry.stem.strip())
    return day_or_none(*iso.groups()) if iso and (entry.is_folder or entry.is_workbook) else None


def _table_of(entry: Entry) -> str | None:
    return None if entry.is_folder else _TABLE_OF.get(squash(entry.stem))


@dataclass
class _Finder:
    store: Store
    season: str
    connections: Connections | None

    def files(self, top: Entry) -> SeasonFiles:
        entries = cache(lambda: self.store.children(top) if top.is_folder else [top])

        @cache
        def drops() -> dict[date, Callable[[], Listing]]:
            days = {entry: day for entry in entries() if entry != top and (day := _drop_day(entry))}
            return {
                day: cache(partial(self._drop, [entry for entry in days if days[entry] == day], day))
                for day in days.values()
            }

        own = cache(lambda: self._listing([e for e in entries() if e == top or not _drop_day(e)], None))
        return SeasonFiles(self.season, own, drops)

    def _drop(self, tops: list[Entry], day: date) -> Listing:
        return self._listing(
            [e for top in tops for e in (self.store.children(top) if top.is_folder else [top])], day
        )

    def _listing(self, entries: list[Entry], drop: date | None) -> Listing:
        listing = Listing()
        for entry in entries:
            try:
                for version in self._versions(entry, drop, listing):
                    listing.add(version)
            except BadInput as refusal:
                listing.findings += refusal.findings
        listing.settle_unknown()
        return listing

    def _versions(self, entry: Entry, drop: date | None, listing: Listing) -> Iterator[Version]:
        file, table = self.store.label(entry), _table_of(entry)
        if entry.is_folder:
            if re.search(r"[0-9]+[-_. ][0-9]+[-_. ][0-9]+|^[0-9]{8}$", entry.name):
                raise grids.unreadable(
                    file, "A drop is named by its date alone, as in 2025-09-10. Rename it."
                )
            if any(map(_table_of, self.store.children(entry))):
                message = "This folder's tables are not read. To use them, name it by their date: 2025-09-10."
                listing.findings.append(warning(message, file=file))
        elif table and entry.suffix in _NOT_READ:
            raise grids.unreadable(file, f"{entry.suffix} files are not read. Save it as .xlsx or .csv.")
        elif table and entry.suffix in _READ:
            yield Version(
                table, file, drop, partial(self._grid, entry, TABLES[table]), entry.suffix == ".sql"
            )
        elif entry.is_workbook:
            book = self.store.workbook(entry)
            sheets = {title: _TABLE_OF.get(squash(title)) for title in book.sheets}
            if not any(sheets.values()):
                listing.unknown.append((entry.stem, file))
            for title, name in sheets.items():
                if name:
                    yield Version(name, f"{file}[{title}]", drop, partial(self._sheet, entry, title))
                elif any(sheets.values()) or closest(title, TABLES, 0.75):
                    listing.unknown.append((title, f"{file}[{title}]"))
        elif entry.suffix in _READ + _NOT_READ or table:
            listing.unknown.append((entry.name if table else entry.stem, file))

    def _sheet(self, entry: Entry, title: str, _as_of: date) -> Grid:
        return self.store.workbook(entry).grid(title)

    def _grid(self, entry: Entry, table: Table, as_of: date) -> Grid:
        file, data = self.store.label(entry), self.store.read(entry)
        if entry.suffix == ".parquet":
            return grids.from_parquet(file, data)
        if entry.suffix == ".sql":
            return run_query(file, grids.decode(file, data), self.season, as_of, self.connections)
        if not entry.is_workbook:
            return grids.from_csv(file, data, table)
        book = self.store.workbook(entry)
        titles = [title for title in book.sheets if _TABLE_OF.get(squash(title)) == table.name]
        titles = titles or [t for t in book.sheets if not NOTES.match(fold(t)) and book.grid(t).rows]
        if len(titles) > 1:
            raise grids.unreadable(
                file, f"It has the sheets {listed(titles)}. Name the one to read '{table.name}'."
            )
        return book.grid((titles or book.sheets)[0])


def find_seasons(store: Store, connections: Connections | None = None) -> list[SeasonFiles]:
    root = store.root
    if not root.is_folder and not root.is_workbook:
        raise BadInput(
            f"{store.shown} is not a season. Give the folder that holds the tables, or one workbook."
        )
    tops = [root]
    if root.is_folder:
        entries = store.children(root)
        if not any(_table_of(entry) or _drop_day(entry) for entry in entries):
            tops = [entry for entry in entries if entry.is_folder or entry.is_workbook]
    if not tops:
        raise BadInput(f"{store.shown} holds no tables and no seasons. `fcoj init DIR` writes a template.")
    return [_Finder(store, tidy(top.stem), connections).files(top) for top in tops]
