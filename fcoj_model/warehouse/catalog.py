"""Reading the warehouse, and withdrawing a plan."""

import tempfile
from pathlib import Path
from typing import Any

import duckdb
import pyarrow as pa

from fcoj_model.errors import BadInput
from fcoj_model.inputs.snapshot import Snapshot
from fcoj_model.language.messages import listed
from fcoj_model.schema.names import did_you_mean
from fcoj_model.warehouse import database, history, index, marks, parquet, shape
from fcoj_model.warehouse.history import manifest
from fcoj_model.warehouse.home import Home, write_whole
from fcoj_model.warehouse.records import MANIFEST, Manifest, Withdrawal


def _if_up_to_date(home: Home, query: str) -> pa.Table | None:
    if not home.warehouse.exists():
        return None
    try:
        stamp, answer = database.read(home.warehouse, "SELECT shape FROM store", query)
    except duckdb.Error:  # an earlier release wrote it, or it is damaged
        return None
    return answer if stamp["shape"].to_pylist() == [shape.stamp()] else None


def answer(home: Home, query: str) -> pa.Table:
    """From the warehouse, which is first made or upgraded if it needs to be."""
    if (found := _if_up_to_date(home, query)) is not None:
        return found
    try:
        with home.lock():
            index.sync(home)
    except (OSError, duckdb.Error):  # this reader may not write to HOME
        with tempfile.TemporaryDirectory() as folder:
            index.update(own := Path(folder, home.warehouse.name), home)
            return database.read(own, query)[0]
    return database.read(home.warehouse, query)[0]


def select(home: Home, query: str) -> list[dict[str, Any]]:
    """Creates nothing in a HOME that has no plans."""
    if not home.warehouse.exists() and not any(home.plans.glob(f"*/{MANIFEST}")):
        return []
    return answer(home, query).to_pylist()


def plans(home: Home, season: str | None = None) -> list[dict[str, Any]]:
    """The rows of `plans`, or those of one season, by season and then oldest first."""
    key = history.season_key
    rows = [row for row in select(home, "FROM plans") if not season or key(row["season"]) == key(season)]
    return sorted(rows, key=lambda row: (key(row["season"]), row["as_of"], row["sequence"]))


def current_id(home: Home, season: str) -> str | None:
    return next((row["plan_id"] for row in plans(home, season) if row["is_current"]), None)


def find(home: Home, name: str) -> Manifest:
    """By plan_id or the start of one, or `current` for the current plan with the latest as-of date."""
    rows = plans(home)
    if name == "current":
        matches = sorted((row for row in rows if row["is_current"]), key=history.recency)[-1:]
    else:
        matches = [row for row in rows if name and row["plan_id"].startswith(name.lower())]
    if len(matches) > 1:
        raise BadInput(f"'{name}' may be {listed(row['plan_id'] for row in matches)}. Give more of the id.")
    if not matches:
        hint = did_you_mean(name, [row["plan_id"] for row in rows])
        raise BadInput(f"There is no plan '{name}' in {home.root}. `fcoj plans` lists them.{hint}")
    return manifest(home, matches[0]["plan_id"])


def stored_snapshot(home: Home, plan: Manifest) -> Snapshot:
    """The inputs that the plan saw, with the overrides that it applied and no others."""
    folder = home.plans / plan.plan_id
    return Snapshot(
        plan.season,
        plan.as_of,
        plan.settings,
        parquet.read_tables(folder / parquet.INPUTS),
        source=plan.source,
        drops=plan.drops,
        asked=plan.asked,
        source_settings=plan.source_settings,
        overrides=plan.overrides,
        source_tables=parquet.read_tables(folder / parquet.SOURCE),
    )


def withdraw(home: Home, plan_id: str, undo: bool = False, record: Withdrawal | None = None) -> None:
    """The `record` is kept only if this changes something, so a second click does not replace the first."""
    home.create()
    with home.lock():
        flag = home.withdrawn / plan_id
        if flag.exists() == undo:
            if record:  # first, so that a crash leaves no change that nobody answers for
                mark = marks.of(home, manifest(home, plan_id))
                mark.withdrawals = [*mark.withdrawals, record]
                marks.write(home, plan_id, mark)
            if undo:
                flag.unlink()
            else:
                write_whole(flag, "")
        index.sync(home)
