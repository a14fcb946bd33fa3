"""warehouse.duckdb: an index of the published folders and run records, built aside and swapped in whole.

DuckDB lets a reader lock writers out, so the live file is never opened for writing.
"""

import json
import logging
import shutil
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

import duckdb
import pyarrow as pa
from pydantic import ValidationError

from fcoj_model.inputs.engines import connect
from fcoj_model.schema.analyses import ANALYSES
from fcoj_model.topics import OUTPUTS
from fcoj_model.warehouse import history, parquet, picking_lists, shape
from fcoj_model.warehouse.home import Home, flush, revision
from fcoj_model.warehouse.records import RunRecord


def _cell(value: Any) -> Any:
    """Times are kept in UTC, without a zone."""
    if isinstance(value, datetime) and value.tzinfo:
        return value.astimezone(UTC).replace(tzinfo=None)
    return value


def _insert(db: duckdb.DuckDBPyConnection, table: str, rows: list[dict[str, Any]]) -> None:
    if rows:
        columns = {name: pa.array([_cell(row.get(name)) for row in rows]) for name in db.table(table).columns}
        db.from_arrow(pa.table(columns)).insert_into(table)


def _append(db: duckdb.DuckDBPyConnection, kind: str, name: str, folder: Path) -> None:
    if len(rows := parquet.read_arrow(folder / f"{name}.parquet")):
        db.register("new_rows", rows)
        # By name, since in an upgraded file the later columns come last.
        db.execute(f"INSERT INTO {kind}_{name} BY NAME SELECT *, ? AS {kind}_id FROM new_rows", [folder.name])


def _sync_plans(db: duckdb.DuckDBPyConnection, home: Home) -> None:
    known = {row["plan_id"]: row for row in db.sql("FROM published").to_arrow_table().to_pylist()}
    rows = history.refreshed(home, known)
    # With its run, since a deleted plan may have been published again.
    indexed = {(row["plan_id"], row["run_id"]) for row in known.values()}
    wanted = {(row["plan_id"], row["run_id"]) for row in rows}
    gone = sorted(plan_id for plan_id, _ in indexed - wanted)
    added = sorted(plan_id for plan_id, _ in wanted - indexed)
    for name in OUTPUTS:
        if gone:
            db.execute(f"DELETE FROM plan_{name} WHERE list_contains(?, plan_id)", [gone])
        for plan_id in added:
            _append(db, "plan", name, home.plans / plan_id)
    db.execute("DELETE FROM published")
    _insert(db, "published", rows)


def _sync_runs(db: duckdb.DuckDBPyConnection, home: Home) -> None:
    indexed = dict(db.execute("SELECT run_id, revision FROM runs").fetchall())
    runs, steps, findings = [], [], []
    for path in home.runs.glob("*/run.json"):
        try:
            if indexed.get(path.parent.name) == (now := revision(path)):
                continue
            record = RunRecord.model_validate_json(path.read_bytes())
        except (FileNotFoundError, ValidationError):  # just discarded by a backfill, or damaged
            continue
        run = {"run_id": record.run_id}
        runs.append(record.model_dump(mode="json") | {"revision": now})
        steps += [run | {"step": step, "seconds": seconds} for step, seconds in record.seconds.items()]
        findings += [run | finding.as_dict() for finding in record.findings]
    changed = {run["run_id"] for run in runs}
    stale = [run_id for run_id in indexed if run_id in changed or not (home.runs / run_id).exists()]
    for table, rows in [("runs", runs), ("run_steps", steps), ("run_findings", findings)]:
        if stale:
            db.execute(f"DELETE FROM {table} WHERE list_contains(?, run_id)", [stale])
        _insert(db, table, rows)


def _sync_analyses(db: duckdb.DuckDBPyConnection, home: Home) -> None:
    indexed = {analysis_id for (analysis_id,) in db.execute("SELECT analysis_id FROM analyses").fetchall()}
    for path in sorted(home.analyses.glob("*/analysis.json")):
        if (analysis_id := path.parent.name) not in indexed:
            row = json.loads(path.read_bytes())
            row |= {"parameters": json.dumps(row["parameters"]), "folder": f"analyses/{analysis_id}"}
            _insert(db, "analyses", [row])
            for name in ANALYSES:
                if (path.parent / f"{name}.parquet").exists():
                    shape.create_analysis_table(db, name)
                    _append(db, "analysis", name, path.parent)


def update(path: Path, home: Home) -> None:
    """Make or update a warehouse file that nobody else has open."""
    is_new = not path.exists()
    with connect(path) as db:
        shape.bring_up_to_date(db, is_new)
        db.begin()
        _sync_plans(db, home)
        _sync_analyses(db, home)
        _sync_runs(db, home)
        db.commit()
        db.execute("CHECKPOINT")  # closing would do it too, but keeps quiet about a full disk


def _refresh_picking_lists(home: Home) -> None:
    """Where HOME has them. The swap is done, so a failure undoes nothing: health shows it until it is mended."""
    try:
        if (home.root / picking_lists.FOLDER).is_dir():
            picking_lists.refresh(home)
    except Exception as cause:
        logging.getLogger(__name__).warning("The picking lists could not be written: %s", cause)


def sync(home: Home, rebuild: bool = False) -> None:
    """Bring the warehouse and the picking lists up to date with the folders. The caller holds `home.lock()`."""
    aside, log = home.root / ".building", home.root / "warehouse.duckdb.wal"
    copy = aside / home.warehouse.name
    shutil.rmtree(aside, ignore_errors=True)
    aside.mkdir()
    try:
        for file in (home.warehouse, log):
            if not rebuild and home.warehouse.exists() and file.exists():
                shutil.copyfile(file, aside / file.name)
        try:
            update(copy, home)
        except duckdb.Error:
            if rebuild:
                raise
            return sync(home, rebuild=True)  # the old file is damaged, and the folders are the truth
        flush(copy)
        log.unlink(missing_ok=True)  # left by someone who wrote to the old file; it does not fit the new
        copy.replace(home.warehouse)
    finally:
        shutil.rmtree(aside, ignore_errors=True)
    _refresh_picking_lists(home)
