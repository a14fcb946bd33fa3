"""warehouse.duckdb: an index of the published folders and run records, built aside and swapped in whole.

DuckDB lets a reader lock writers out, so the live file is never opened for writing.
"""

import json
import shutil
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import duckdb
import pandas as pd
import pyarrow as pa

from fcoj_model import bundled
from fcoj_model.inputs.staging import connect
from fcoj_model.schema.analyses import ANALYSES
from fcoj_model.topics import OUTPUTS
from fcoj_model.warehouse import parquet
from fcoj_model.warehouse.home import Home, flush
from fcoj_model.warehouse.records import FORMAT, Manifest, RunRecord


def manifests(home: Home) -> Iterator[Manifest]:
    for path in sorted(home.plans.glob("*/plan.json")):
        yield Manifest.model_validate_json(path.read_bytes())


def _insert(db: duckdb.DuckDBPyConnection, table: str, rows: list[dict[str, Any]]) -> None:
    if rows:
        columns = [column[0] for column in db.execute(f"FROM {table} LIMIT 0").description]
        frame = pd.DataFrame(rows).reindex(columns=columns).astype(object)
        db.register("incoming", pa.Table.from_pandas(frame.where(frame.notna(), None)))
        db.execute(f"INSERT INTO {table} FROM incoming")


def _create(db: duckdb.DuckDBPyConnection, kind: str, name: str) -> None:
    db.register("incoming", parquet.schema(name).empty_table())
    db.execute(
        f"CREATE TABLE IF NOT EXISTS {kind}_{name} AS SELECT ''::VARCHAR AS {kind}_id, * FROM incoming"
    )


def _append(db: duckdb.DuckDBPyConnection, kind: str, name: str, folder: Path) -> None:
    db.register("incoming", parquet.read_arrow(folder / f"{name}.parquet"))
    db.execute(f"INSERT INTO {kind}_{name} BY NAME SELECT ? AS {kind}_id, * FROM incoming", [folder.name])


def _sync_plans(db: duckdb.DuckDBPyConnection, home: Home) -> None:
    indexed = {plan_id for (plan_id,) in db.execute("SELECT plan_id FROM published").fetchall()}
    plans = list(manifests(home))
    gone = sorted(indexed - {plan.plan_id for plan in plans})
    for name in OUTPUTS:
        _create(db, "plan", name)
        db.execute(
            f"CREATE VIEW IF NOT EXISTS current_{name} AS "
            f"SELECT t.*, p.season, p.as_of FROM plan_{name} t JOIN current_plans p USING (plan_id)"
        )
        if gone:
            db.execute(f"DELETE FROM plan_{name} WHERE list_contains(?, plan_id)", [gone])
        for plan in plans:
            if plan.plan_id not in indexed:
                _append(db, "plan", name, home.plans / plan.plan_id)
    db.execute("DELETE FROM published")
    rows = [
        plan.model_dump(mode="json")
        | plan.figures.model_dump()
        | {"settings": plan.settings.model_dump_json(), "versions": json.dumps(plan.versions)}
        | {"folder": f"plans/{plan.plan_id}", "withdrawn": (home.withdrawn / plan.plan_id).exists()}
        for plan in plans
    ]
    _insert(db, "published", rows)


def _sync_runs(db: duckdb.DuckDBPyConnection, home: Home) -> None:
    indexed = dict(db.execute("SELECT run_id, revision FROM runs").fetchall())
    runs, steps, findings = [], [], []
    for path in home.runs.glob("*/run.json"):
        try:
            stat = path.stat()
            if indexed.get(path.parent.name) == (revision := f"{stat.st_mtime_ns}-{stat.st_ino}"):
                continue
            record = RunRecord.model_validate_json(path.read_bytes())
        except FileNotFoundError:  # a backfill has just discarded it
            continue
        run = {"run_id": record.run_id}
        runs.append(record.model_dump(mode="json") | {"revision": revision})
        steps += [run | {"step": step, "seconds": seconds} for step, seconds in record.seconds.items()]
        findings += [run | finding.as_dict() for finding in record.findings]
    stale = [run["run_id"] for run in runs] + [
        run_id for run_id in indexed if not (home.runs / run_id).exists()
    ]
    for table, rows in [("runs", runs), ("run_steps", steps), ("run_findings", findings)]:
        db.execute(f"DELETE FROM {table} WHERE list_contains(?::VARCHAR[], run_id)", [stale])
        _insert(db, table, rows)


def _sync_analyses(db: duckdb.DuckDBPyConnection, home: Home) -> None:
    indexed = {analysis_id for (analysis_id,) in db.execute("SELECT analysis_id FROM analyses").fetchall()}
    for path in sorted(home.analyses.glob("*/analysis.json")):
        if (analysis_id := path.parent.name) not in indexed:
            row = json.loads(path.read_bytes())
            row |= {"parameters": json.dumps(row["parameters"]), "folder": f"analyses/{analysis_id}"}
            _insert(db, "analyses", [row])
            for name in filter(lambda name: (path.parent / f"{name}.parquet").exists(), ANALYSES):
                _create(db, "analysis", name)
                _append(db, "analysis", name, path.parent)


def _update(path: Path, home: Home) -> None:
    with connect(path) as db:
        db.begin()
        db.execute(bundled.sql("warehouse/schema"))
        db.execute("DELETE FROM store")
        db.execute("INSERT INTO store VALUES (?)", [FORMAT])
        _sync_plans(db, home)
        _sync_analyses(db, home)
        _sync_runs(db, home)
        db.commit()
        db.execute("CHECKPOINT")  # closing would do it too, but keeps quiet about a full disk


def sync(home: Home, rebuild: bool = False) -> None:
    """Bring the warehouse up to date with the folders. The caller holds `home.lock()`."""
    aside, log = home.root / ".building", home.root / "warehouse.duckdb.wal"
    copy = aside / home.warehouse.name
    shutil.rmtree(aside, ignore_errors=True)
    aside.mkdir()
    try:
        for file in (home.warehouse, log):
            if not rebuild and home.warehouse.exists() and file.exists():
                shutil.copyfile(file, aside / file.name)
        try:
            _update(copy, home)
        except duckdb.Error:
            if rebuild:
                raise
            return sync(home, rebuild=True)  # the old file is damaged, and the folders are the truth
        flush(copy)
        log.unlink(missing_ok=True)  # left by someone who wrote to the old file; it does not fit the new
        copy.replace(home.warehouse)
    finally:
        shutil.rmtree(aside, ignore_errors=True)
