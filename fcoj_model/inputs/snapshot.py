"""A snapshot: all that one run sees of a source."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from datetime import date
from typing import Any

import pandas as pd

from fcoj_model.findings import Finding, error, errors_in
from fcoj_model.inputs import counts
from fcoj_model.inputs.position import count_day
from fcoj_model.inputs.reading.portuguese import setting_named
from fcoj_model.inputs.season_reader import DATED, FileRead, SeasonReader
from fcoj_model.inputs.spelling import respelt, spelt_like
from fcoj_model.inputs.strays import rows_after_a_drop, stray_findings
from fcoj_model.inputs.versions import SeasonFiles, Version
from fcoj_model.schema.overrides import Applied
from fcoj_model.schema.settings import Settings
from fcoj_model.topics import STAGED


@dataclass
class Snapshot:
    season: str
    as_of: date
    settings: Settings
    tables: dict[str, pd.DataFrame]  # those that were given and could be read
    findings: list[Finding] = field(default_factory=list)
    unreadable: set[str] = field(default_factory=set)  # missing or refused, and already reported
    files: dict[str, str] = field(default_factory=dict)  # the file that gave each table
    source: str | None = None  # without credentials
    digests: dict[str, str] = field(default_factory=dict)  # SHA-256 of those files
    drops: dict[str, date] = field(default_factory=dict)  # for each table that a drop gave, the drop's day
    earlier_counts: pd.DataFrame | None = None  # the sound counts before the newest, with every date filled
    replaced: dict[str, pd.DataFrame] = field(default_factory=dict)  # what those drops replaced, if sound
    read: list[FileRead] = field(default_factory=list)  # a line for each file or sheet, in the tables' order
    references: dict[str, pd.DataFrame] = field(default_factory=dict)  # each log's tickets and the like
    dated: bool = True  # its as-of date was asked for, and is not simply that of the newest data
    sees_until: date | None = None  # the date that was asked for, or else the day of asking
    asked: list[str] = field(default_factory=list)  # the settings that were given for this run
    source_settings: Settings | None = None  # where those or overrides stand in for the source's own
    overrides: list[Applied] | None = None  # those in force, once they have been applied
    source_tables: dict[str, pd.DataFrame] = field(default_factory=dict)  # those that they changed, as given

    def as_read(self) -> "Snapshot":
        """With the source's own tables and settings."""
        changed = {name for each in self.overrides or [] for name in each.tables}
        kept = {name: rows for name, rows in self.tables.items() if name not in changed}
        return replace(self, tables=kept | self.source_tables, settings=self.source_settings or self.settings)


def take_snapshot(files: SeasonFiles, as_of: date, overrides: Mapping[str, Any]) -> Snapshot:
    reader = SeasonReader(files, as_of, overrides)
    tables = {name: frame for name in STAGED if (frame := reader.read(name)) is not None}
    tables = respelt(tables, like=tables)
    used = {name: versions[-1] for name in [*tables, "settings"] if (versions := files.versions(name, as_of))}
    snapshot = Snapshot(
        files.name,
        as_of,
        reader.settings,
        tables,
        findings=[*stray_findings(reader, tables), *reader.findings],
        unreadable=reader.unreadable,
        files={name: version.file for name, version in used.items()},
        drops={name: day for name in tables if (day := used[name].drop)},
        read=reader.files_read,
        references=reader.references,
        asked=sorted(filter(None, map(setting_named, map(str, overrides)))),
        source_settings=SeasonReader(files, as_of, {}).settings if overrides else None,
    )
    _report_missing(snapshot)
    for name in tables:
        _look_back(snapshot, reader, used[name])
    return snapshot


def _report_missing(snapshot: Snapshot) -> None:
    # A table that a misspelt or doubled file was meant to give is reported there.
    faulty = {finding.table for finding in errors_in(snapshot.findings)}
    for name, table in STAGED.items():
        if name in snapshot.tables or (table.optional and name not in faulty):
            continue
        snapshot.unreadable.add(name)
        if name not in faulty:
            message = f"The table is missing. Add {name}.csv, or a sheet, with {', '.join(table.names)}."
            snapshot.findings.append(error(message, table=name))


def _look_back(snapshot: Snapshot, reader: SeasonReader, used: Version) -> None:
    """Keeps what came before a table's newest version, and reports rows that were added there too late."""
    name, tables, first_day = used.table, snapshot.tables, reader.first_day
    stock_versions, last = [], None
    for last, replaced_on in reader.replaced(name):
        if last and name in DATED:
            snapshot.findings += rows_after_a_drop(last.frame, replaced_on, used, tables, first_day)
        if last and name == "stock":
            stock_versions.append(last)
    if last and name == "stock":
        last = counts.newest(last, first_day)
    if last and not errors_in(last.findings):
        snapshot.replaced |= respelt({name: last.frame}, like=tables)
    if name == "stock" and reader.all_counts:
        stock_versions.append(reader.all_counts)
        earlier = counts.earlier(stock_versions, count_day(tables, first_day), first_day)
        snapshot.earlier_counts = None if earlier is None else spelt_like(earlier, tables)
