"""Fingerprints of what in a snapshot can move a plan, whatever its as-of date, files or spelling."""

import hashlib
from dataclasses import replace
from datetime import date

import pandas as pd

from fcoj_model.findings import errors_in
from fcoj_model.inputs.plan_id import TableTexts, plan_id
from fcoj_model.inputs.position import plan_from
from fcoj_model.inputs.snapshot import Snapshot
from fcoj_model.schema.settings import Settings
from fcoj_model.topics import LOGS, STAGED


def _bearing(snapshot: Snapshot) -> dict[str, pd.DataFrame]:
    """A plan starts from a count, so log rows of that day or later bear on nothing until the next count."""
    tables, start = dict(snapshot.tables), plan_from(snapshot.tables)
    for name in tables.keys() & LOGS:
        tables[name] = tables[name][tables[name]["date"] < start]
    if "previous_harvest" in tables:  # what was filled in from the plan before is not the source's
        tables["previous_harvest"] = tables["previous_harvest"].query("_row != 0")
    return tables


def fingerprint(snapshot: Snapshot, texts: TableTexts | None = None) -> str:
    """Of a source that cannot be read, that of its errors."""
    if errors := errors_in(snapshot.findings):
        return hashlib.sha256("\n".join(sorted(map(str, errors))).encode()).hexdigest()[:16]
    return plan_id(replace(snapshot, as_of=date.min, tables=_bearing(snapshot)), False, texts)


def same_table(
    name: str, one: pd.DataFrame | None, other: pd.DataFrame | None, periods: pd.DataFrame
) -> bool:
    def alone(frame: pd.DataFrame | None) -> str:
        tables = {"periods": periods} | ({} if frame is None else {name: frame})
        return plan_id(Snapshot("", date.min, Settings(), tables), mid_season=False)

    return (one is None and other is None) or alone(one) == alone(other)


def changed_tables(before: Snapshot, after: Snapshot) -> list[str]:
    old, new = _bearing(before), _bearing(after)
    changed = {name for name in STAGED if not same_table(name, old.get(name), new.get(name), new["periods"])}
    # Fruit falls from the forecast's own date on, so the same figures on a later day are news.
    dates = {each.drops.get("harvest_forecast") for each in (before, after)}
    if len(new.get("fruit_loss", ())) and len(dates) > 1:
        changed.add("harvest_forecast")
    return sorted(changed)
