"""Publishing: the plan's folder is built aside and renamed into place, then the warehouse is swapped.

The swap is what readers see. A folder left by a crash just before it is whole, and the next swap takes it in.
"""

import json
import secrets
import shutil
from collections.abc import Callable, Iterable, Mapping
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

import pandas as pd

from fcoj_model.topics import OUTPUTS
from fcoj_model.warehouse import history, index, parquet
from fcoj_model.warehouse.home import Home, flush
from fcoj_model.warehouse.records import FORMAT, MANIFEST, Manifest, short_id
from fcoj_model.warehouse.runs import Run

REPORT = "report.html"  # in the folder of every plan and analysis
WORKBOOK = "plan.xlsx"
Page = Callable[[Mapping[str, pd.DataFrame]], str]  # an analysis's report, from its tables as published


def prepare(run: Run, tables: Mapping[str, pd.DataFrame], inputs: Mapping[str, pd.DataFrame]) -> Path:
    # A folder for each try: a worker that Airflow has given up on may still be at work beside the retry.
    folder = run.work / f"publishing-{secrets.token_hex(4)}"
    parquet.write_tables(
        folder, {name: pd.DataFrame() for name in OUTPUTS if name not in tables} | dict(tables)
    )
    (folder / parquet.INPUTS).mkdir()
    for name, frame in inputs.items():
        frame.to_parquet(folder / parquet.INPUTS / f"{name}.parquet", index=False)
    return folder


def _move_in(home: Home, prepared: Path, target: Path, before_swap: Callable[[], object] = tuple) -> None:
    """The caller holds the lock. If `target` exists it is the same thing, published before."""
    if new := not target.exists():
        for path in [*prepared.rglob("*"), prepared]:
            flush(path)
        prepared.rename(target)
    try:
        flush(target.parent)
        before_swap()
        index.sync(home)
    except Exception:
        if new:
            target.rename(prepared)
        raise
    shutil.rmtree(prepared, ignore_errors=True)


def promote(run: Run, prepared: Path, manifest: Manifest, finish_run: Callable[[], None]) -> None:
    """`finish_run` writes the run's record, so that plan and run reach the warehouse in one swap."""
    home = run.home
    with home.lock():
        manifest.sequence = 1 + max((row["sequence"] for row in history.published(home)), default=0)
        manifest.tables = tuple(sorted(path.stem for path in prepared.glob("*.parquet")))
        (prepared / MANIFEST).write_text(manifest.model_dump_json(indent=1), encoding="utf-8")
        _move_in(home, prepared, home.plans / manifest.plan_id, finish_run)


def _analysis_folder(home: Home, kind: str, parameters: dict[str, Any], names: Iterable[str]) -> Path:
    """An earlier release's answer stays as it is. If it lacks a table or column, today's goes beside it."""
    folder = home.analyses / short_id(kind, parameters)
    columns = {name: parquet.schema(name).names for name in names}
    if folder.exists() and columns != {
        path.stem: parquet.written_columns(path) for path in folder.glob("*.parquet")
    }:
        return home.analyses / short_id(kind, parameters, columns)
    return folder


def publish_analysis(
    home: Home, kind: str, parameters: dict[str, Any], tables: Mapping[str, pd.DataFrame], page: Page
) -> Path:
    """`parameters` must decide the tables: they give the analysis its id."""
    home.create()
    target, prepared = _analysis_folder(home, kind, parameters, tables), home.root / ".analysis"
    record: dict[str, Any] = {"analysis_id": target.name, "kind": kind, "parameters": parameters}
    record |= {"format": FORMAT, "published_at": datetime.now(UTC).isoformat()}
    with home.lock():
        shutil.rmtree(prepared, ignore_errors=True)
        parquet.write_tables(prepared, tables)
        (prepared / REPORT).write_text(page(parquet.read_tables(prepared)), encoding="utf-8")
        (prepared / "analysis.json").write_text(json.dumps(record, indent=1), encoding="utf-8")
        _move_in(home, prepared, target)
    return target
