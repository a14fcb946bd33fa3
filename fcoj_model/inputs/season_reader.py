"""Reading a season's tables as they stood on one day."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from datetime import date
from itertools import pairwise
from typing import Any

import pandas as pd

from fcoj_model.errors import BadInput, SourceDown
from fcoj_model.findings import capped, error
from fcoj_model.inputs import counts
from fcoj_model.inputs.file_names import days_within
from fcoj_model.inputs.newer_tables import NEWER_TABLES, holds, namesake
from fcoj_model.inputs.reading.grids import Grid, unreadable
from fcoj_model.inputs.reading.period_labels import PeriodLabels
from fcoj_model.inputs.reading.settings import read_settings
from fcoj_model.inputs.reading.typed import SeasonContext, TypedTable, read_table
from fcoj_model.inputs.spelling import names_in
from fcoj_model.inputs.versions import SeasonFiles, Stray, Version
from fcoj_model.schema.names import fold
from fcoj_model.schema.settings import Settings
from fcoj_model.topics import DECLARED_IN, LOGS, TABLES

DATED = (*LOGS, "stock")  # the tables whose rows are seen once their date has come


@dataclass(frozen=True)
class FileRead:
    """What one file or sheet gave to a run."""

    table: str
    file: str
    rows: int | None  # those that the run sees, of stock the newest count's; None if the file was refused
    first_date: date | None = None
    last_date: date | None = None
    drop: date | None = None


class SeasonReader:
    """Gathers findings as it goes. Read the tables in their declared order: later ones use earlier names."""

    def __init__(self, files: SeasonFiles, as_of: date, overrides: Mapping[str, Any]) -> None:
        self.files, self.as_of = files, as_of
        self.findings = [finding for listing in files.listings(as_of) for finding in listing.findings]
        self.strays = files.strays(as_of)
        self.unreadable: set[str] = set()
        self.references: dict[str, pd.DataFrame] = {}
        self.files_read: list[FileRead] = []
        self.all_counts: TypedTable | None = None  # the stock table before its older counts are dropped
        self.first_day = pd.Timestamp(as_of)  # until the periods are read
        self.settings = self._settings(overrides)
        self._declared: dict[str, set[str]] = defaultdict(set)
        self._has_sites = bool(files.versions("sites", as_of))  # until that table turns out to be empty
        self._context = SeasonContext(
            self.settings.locale, declared=self._declared, by_day=self.settings.by_day
        )

    def _settings(self, overrides: Mapping[str, Any]) -> Settings:
        versions = self.files.versions("settings", self.as_of)
        try:
            grid = self._settings_grid(versions[-1]) if versions else None
            settings, findings = read_settings(grid, overrides)
        except BadInput as refusal:
            settings, findings = read_settings(None, overrides)
            findings += refusal.findings
        self.findings += findings
        return settings

    def _settings_grid(self, version: Version) -> Grid:
        contents = version.open(self.as_of)
        self.strays += contents.strays
        if len(contents.grids) > 1:
            raise unreadable(version.file, "The settings are in several files. Put them in one.")
        [grid] = contents.grids
        rows = len(read_table(grid, TABLES["settings"], SeasonContext()).frame)
        self.files_read.append(FileRead("settings", grid.file, rows, drop=version.drop))
        return grid

    def read(self, name: str) -> pd.DataFrame | None:
        """The table's newest version, or None if it is not given or cannot be read."""
        versions = self.files.versions(name, self.as_of)
        if not versions:
            return None
        version = versions[-1]
        try:
            contents = version.open(self.as_of)
            in_doubt = version.is_query and name in NEWER_TABLES and len(versions) == 1
            if in_doubt and not holds(contents.grids[0], name):  # only running a query shows its columns
                self.strays.append(namesake(Stray(version.file, ""), version))
                return None
            self.strays += contents.strays
            typed = self._typed(version, contents.grids)
        except BadInput as refusal:
            self.unreadable.add(name)
            self.findings += [replace(finding, table=name) for finding in refusal.findings]
            self.files_read.append(FileRead(name, version.file, None, drop=version.drop))
            return None
        if name == "stock":
            self.all_counts, typed = typed, counts.newest(typed, self.first_day)
        by_rule = defaultdict(list)
        for finding in typed.findings:
            by_rule[finding.severity, finding.column, finding.kind].append(finding)
        self.findings += [finding for findings in by_rule.values() for finding in capped(findings)]
        self._learn(name, typed.frame)
        if typed.references is not None:
            self.references[name] = typed.references
        self.files_read += [self._describe(version, grid.file, typed.frame) for grid in contents.grids]
        return typed.frame

    def peek(self, version: Version) -> TypedTable | None:
        """A version that the plan does not use, so that its faults are not reported. None if it is unreadable."""
        try:
            return self._typed(version, version.open(self.as_of).grids)
        except (BadInput, SourceDown):
            return None

    def replaced(self, name: str) -> Iterator[tuple[TypedTable | None, date]]:
        """What drops replaced, and when. Oldest first: every version of a dated table, the last of any other."""
        versions = self.files.versions(name, self.as_of)
        for old, new in pairwise(versions if name in DATED else versions[-2:]):
            assert new.drop
            yield self.peek(old), new.drop

    def _typed(self, version: Version, grids: list[Grid]) -> TypedTable:
        parts, refused = [], []
        for grid in grids:
            try:
                parts.append(self._part(version, grid))
            except BadInput as refusal:
                refused += refusal.findings
        if refused:
            raise BadInput(capped(refused) if len(grids) > 1 else refused)
        typed = parts[0]
        if len(parts) > 1:
            frame = pd.concat([part.frame for part in parts], ignore_index=True)
            findings = [each for part in parts for each in part.findings]
            referred = [part.references for part in parts if part.references is not None]
            typed = TypedTable(frame, findings, pd.concat(referred) if referred else None)
        if version.table in DATED:
            return counts.without(typed, typed.frame["date"] > pd.Timestamp(self.as_of))
        return typed

    def _part(self, version: Version, grid: Grid) -> TypedTable:
        table = TABLES[version.table].in_season(self._has_sites)
        typed = read_table(grid, table, self._context, self.as_of if table.name in DATED else None)
        if version.table != "stock" or typed.frame["date"].notna().all():
            return typed
        if version.is_query:
            message = "A count from a database must say when it was taken. Select a `date` column."
            raise BadInput([error(message, file=version.file, column="date")])
        # In a folder of counts, stock/2025-10-10.csv is that day's.
        named = days_within(grid.file.removeprefix(version.file).partition("[")[0])
        if len(named) > 1:
            raise unreadable(
                grid.file, f"The count may be of {named[0]} or of {named[1]}. Give it a `date` column."
            )
        day = named[0] if named else version.drop
        return counts.with_dates(typed, pd.Timestamp(day or self.first_day), fill=day is not None)

    def _describe(self, version: Version, file: str, frame: pd.DataFrame) -> FileRead:
        own = frame["_file"].to_numpy() == file
        if version.table == "stock":
            frame = frame.fillna({"date": self.first_day})
        dated = [column.name for column in TABLES[version.table].columns if column.kind == "date"]
        if "date" in dated:
            dated = ["date"]  # not `arrives`: the listing shows how far a log is written up
        days = [day.date() for name in dated for day in frame[name].array[own].unique() if pd.notna(day)]
        first, last = min(days, default=None), max(days, default=None)
        return FileRead(version.table, file, int(own.sum()), first, last, version.drop)

    def _learn(self, name: str, frame: pd.DataFrame) -> None:
        for kind, places in DECLARED_IN.items():
            for column in (column for table, column in places if table == name):
                self._declared[kind] |= set(map(fold, names_in(frame[column])))
        if name == "sites":
            self._has_sites = not frame.empty
        if name == "periods":
            self._context.periods = PeriodLabels(names_in(frame["period"]))
            if frame["start"].notna().any():
                self.first_day = frame["start"].min()
