"""A snapshot: all that one run sees of a source."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date
from typing import Any

import pandas as pd

from fcoj_model.findings import Finding, error
from fcoj_model.inputs import drift
from fcoj_model.inputs.season_files import SeasonFiles
from fcoj_model.inputs.season_reader import SeasonReader
from fcoj_model.inputs.spelling import respelt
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


def take_snapshot(files: SeasonFiles, as_of: date, overrides: Mapping[str, Any]) -> Snapshot:
    reader = SeasonReader(files, as_of, overrides)
    tables = {name: frame for name in STAGED if (frame := reader.read(name)) is not None}
    tables = respelt(tables, like=tables)
    findings, unreadable = reader.findings, reader.unreadable
    # A table that a misspelt or doubled file was meant to give is reported there.
    unreadable |= {f.table for f in findings if f.severity == "error" and f.table in STAGED} - set(tables)
    for name, table in STAGED.items():
        if not table.optional and name not in tables and name not in unreadable:
            unreadable.add(name)
            message = f"The table is missing. Add {name}.csv, or a sheet, with {', '.join(table.names)}."
            findings.append(error(message, table=name))

    replaced = {name: frame for name in tables if (frame := reader.read_previous(name)) is not None}
    replaced = respelt(replaced, like=tables)
    earlier = reader.earlier_counts(tables["stock"]) if "stock" in tables else None
    if earlier is not None:
        earlier = respelt({"stock": earlier}, like=tables)["stock"]
    for name in filter(replaced.__contains__, drift.COMPARED):
        findings += drift.since_previous_drop(name, tables[name], replaced[name])
    if "stock" in tables:
        before = reader.read_previous("stock") if reader.previous_count is None else reader.previous_count
        if before is not None:
            findings += drift.since_previous_count(
                tables["stock"], respelt({"stock": before}, tables)["stock"]
            )
    origins = {
        name: versions[-1].file for name in [*tables, "settings"] if (versions := files.versions(name, as_of))
    }
    drops = {name: day for name in tables if (day := files.versions(name, as_of)[-1].drop)}
    return Snapshot(
        files.name,
        as_of,
        reader.settings,
        tables,
        findings,
        unreadable,
        origins,
        drops=drops,
        earlier_counts=earlier,
        replaced=replaced,
    )
