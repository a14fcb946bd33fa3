"""A snapshot: all that one run sees of a source, and the plan_id that follows from it."""

import hashlib
import json
from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date
from typing import Any

import pandas as pd

from fcoj_model.findings import Finding, error
from fcoj_model.inputs import drift
from fcoj_model.inputs.names import fold
from fcoj_model.inputs.period_labels import days_meant
from fcoj_model.inputs.reader import SeasonReader
from fcoj_model.inputs.seasons import SeasonFiles
from fcoj_model.inputs.spelling import respelt
from fcoj_model.inputs.tables import LOGS, STAGED
from fcoj_model.settings import Settings

# Raise it with any change that can give the same inputs another plan.
MODEL_VERSION = 1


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

    for name in filter(tables.__contains__, drift.COMPARED):
        if (before := reader.read_previous(name)) is not None:
            findings += drift.since_previous_drop(name, tables[name], respelt({name: before}, tables)[name])
    if "stock" in tables:
        before = reader.read_previous("stock") if reader.previous_count is None else reader.previous_count
        if before is not None:
            findings += drift.since_previous_count(
                tables["stock"], respelt({"stock": before}, tables)["stock"]
            )
    origins = {
        name: versions[-1].file for name in [*tables, "settings"] if (versions := files.versions(name, as_of))
    }
    return Snapshot(files.name, as_of, reader.settings, tables, findings, unreadable, origins)


def plan_id(snapshot: Snapshot, mid_season: bool) -> str:
    """The same for the same content, whatever the row order, file format or spelling."""
    head = [MODEL_VERSION, fold(snapshot.season), str(snapshot.as_of), snapshot.settings.deciding()]
    digest = hashlib.sha256(json.dumps(head, sort_keys=True).encode())
    periods = snapshot.tables["periods"].dropna(subset="period")  # not yet validated
    # A label that is a date counts as its period's start, so that Excel's rewriting of it changes nothing.
    dated = {
        p: str(start) for p, start in zip(periods["period"], periods["start"], strict=True) if days_meant(p)
    }
    for name, table in STAGED.items():
        frame = snapshot.tables.get(name)
        # An empty table says nothing, but for a log in mid-season: then nothing has happened yet.
        if frame is None or (frame.empty and not (mid_season and name in LOGS)):
            continue
        frame = frame[table.names]
        if name == "stock":
            frame = frame.fillna({"date": periods["start"].min()})
        for column in table.columns:
            cells = frame[column.name]
            if column.kind == "text":
                special = dated if column.name == "period" else {}
                frame[column.name] = cells.map(
                    {n: special.get(n) or fold(n) for n in cells.dropna().unique()}
                )
            elif column.kind == "date":
                frame[column.name] = cells.dt.strftime("%Y-%m-%d")
        digest.update(name.encode())
        digest.update(frame.sort_values(table.names).to_csv(index=False, lineterminator="\n").encode())
    return digest.hexdigest()[:16]
