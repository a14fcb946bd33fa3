"""Publishing: the plan's folder is built aside and renamed into place, then the warehouse is swapped.

The swap is what readers see. A folder left by a crash just before it is whole, and the next swap takes it in.
"""

import shutil
from collections.abc import Callable, Mapping
from pathlib import Path

import pandas as pd

from fcoj_model.warehouse import index, parquet
from fcoj_model.warehouse.home import flush
from fcoj_model.warehouse.records import Manifest
from fcoj_model.warehouse.runs import Run


def prepare(run: Run, tables: Mapping[str, pd.DataFrame], inputs: Mapping[str, pd.DataFrame]) -> Path:
    folder = run.work / "publishing"
    shutil.rmtree(folder, ignore_errors=True)
    parquet.write_tables(folder, tables)
    (folder / "inputs").mkdir()
    for name, frame in inputs.items():
        frame.to_parquet(folder / "inputs" / f"{name}.parquet", index=False)
    return folder


def promote(run: Run, prepared: Path, manifest: Manifest, finish_run: Callable[[], None]) -> None:
    """`finish_run` writes the run's record, so that plan and run reach the warehouse in one swap."""
    home, target = run.home, run.home.plans / manifest.plan_id
    with home.lock():
        if new := not target.exists():
            manifest.sequence = 1 + max((plan.sequence for plan in index.manifests(home)), default=0)
            (prepared / "plan.json").write_text(manifest.model_dump_json(indent=1), encoding="utf-8")
            for path in [*prepared.rglob("*"), prepared]:
                flush(path)
            prepared.rename(target)
        try:
            flush(home.plans)
            finish_run()
            index.sync(home)
        except Exception:
            if new:
                target.rename(prepared)
            raise
    shutil.rmtree(prepared, ignore_errors=True)
