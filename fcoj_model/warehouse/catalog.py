"""Reading the warehouse, and withdrawing a plan."""

import shutil
import tempfile
from pathlib import Path
from typing import Any

import duckdb

from fcoj_model.errors import BadInput
from fcoj_model.findings import listed
from fcoj_model.inputs.snapshot import Snapshot
from fcoj_model.inputs.staging import connect
from fcoj_model.names import did_you_mean
from fcoj_model.schema.tables import empty_frame
from fcoj_model.topics import STAGED
from fcoj_model.warehouse import index, parquet
from fcoj_model.warehouse.home import Home, write_whole
from fcoj_model.warehouse.records import Manifest


def _read(path: Path, query: str) -> list[dict[str, Any]]:
    # Attached, not opened: DuckDB would hand back a connection that this process holds to an older file.
    with connect() as db:
        db.execute("ATTACH '{}' AS store (READ_ONLY); USE store".format(str(path).replace("'", "''")))
        return db.sql(query).to_arrow_table().to_pylist()


def select(home: Home, query: str) -> list[dict[str, Any]]:
    if not home.warehouse.exists():
        if not any(home.plans.glob("*/plan.json")):
            return []
        with home.lock():
            index.sync(home)
    try:
        return _read(home.warehouse, query)
    except duckdb.Error:  # someone has it open for writing
        with tempfile.TemporaryDirectory() as folder:
            return _read(Path(shutil.copy(home.warehouse, folder)), query)


def plans(home: Home) -> list[dict[str, Any]]:
    """The rows of `plans`, oldest first."""
    return select(home, "FROM plans ORDER BY lower(season), as_of, sequence")


def manifest(home: Home, plan_id: str) -> Manifest:
    return Manifest.model_validate_json((home.plans / plan_id / "plan.json").read_bytes())


def find(home: Home, name: str) -> Manifest:
    """By plan_id or the start of one, or `current` for the current plan with the latest as-of date."""
    rows = plans(home)
    if name == "current":
        matches = sorted(
            (row for row in rows if row["is_current"]), key=lambda row: (row["as_of"], row["sequence"])
        )[-1:]
    else:
        matches = [row for row in rows if name and row["plan_id"].startswith(name.lower())]
    if len(matches) > 1:
        raise BadInput(f"'{name}' may be {listed(row['plan_id'] for row in matches)}. Give more of the id.")
    if not matches:
        hint = did_you_mean(name, [row["plan_id"] for row in rows])
        raise BadInput(f"There is no plan '{name}' in {home.root}. `fcoj plans` lists them.{hint}")
    return manifest(home, matches[0]["plan_id"])


def stored_snapshot(home: Home, plan: Manifest) -> Snapshot:
    """The inputs that the plan saw."""
    stored = parquet.read_tables(home.plans / plan.plan_id / "inputs")
    tables = {name: frame.astype(empty_frame(STAGED[name]).dtypes) for name, frame in stored.items()}
    return Snapshot(plan.season, plan.as_of, plan.settings, tables, drops=plan.drops)


def withdraw(home: Home, plan_id: str, undo: bool = False) -> None:
    home.create()
    with home.lock():
        if undo:
            (home.withdrawn / plan_id).unlink(missing_ok=True)
        else:
            write_whole(home.withdrawn / plan_id, "")
        index.sync(home)
