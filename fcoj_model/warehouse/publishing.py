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

from fcoj_model.language.messages import wording_of
from fcoj_model.language.reader import Reader, writing_for
from fcoj_model.topics import OUTPUTS
from fcoj_model.warehouse import history, index, marks, parquet, views
from fcoj_model.warehouse.home import Home, flush
from fcoj_model.warehouse.records import FORMAT, MANIFEST, Manifest, Mark, short_id
from fcoj_model.warehouse.runs import Run

REPORT = "report.html"  # in the folder of every plan and analysis
WORKBOOK = "plan.xlsx"
Page = Callable[[Mapping[str, pd.DataFrame]], str]  # an analysis's report, from its tables as published


def prepare(run: Run, tables: Mapping[str, pd.DataFrame], inputs: Mapping[str, pd.DataFrame]) -> Path:
    # A folder for each try: a worker that Airflow has given up on may still be at work beside the retry.
    folder = run.work / f"publishing-{secrets.token_hex(4)}"
    parquet.write_tables(folder, dict.fromkeys(OUTPUTS, pd.DataFrame()) | dict(tables))
    parquet.write_inputs(folder / parquet.INPUTS, inputs)
    if (run.work / parquet.SOURCE).exists():
        shutil.copytree(run.work / parquet.SOURCE, folder / parquet.SOURCE)
    return folder


def _move_in(
    home: Home, prepared: Path, target: Path, before_swap: Callable[[], object] = lambda: None
) -> None:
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


def _next_mark(rows: list[history.Row], plan: Manifest, was: Mark | None, run: Mark) -> Mark:
    """A plan's mark once a run has given it. `run` is the mark that this run would give to a plan of its own."""
    if was and (run.trial or was.run_id == run.run_id):  # the same run's publish, tried again
        return was
    if was and run.backfill and not (was.backfill or was.trial):
        return was
    if was and (was.held or (was.decision and not was.decision.approved)):  # only a person ends these
        return was.model_copy(update=run.model_dump(include={"run_id", "turn", "backfill"}))
    if was:
        run = run.model_copy(update={"decisions": was.decisions, "withdrawals": was.withdrawals})
    once_held = (was or Mark(run_id=run.run_id)).model_dump(include={"held_for", "held_wording"})
    free = run.model_copy(update={"held": False, **once_held})
    takes_over = history.would_be_current(rows, history.row_of(plan, free))
    is_current = any(row["is_current"] for row in rows if row["plan_id"] == plan.plan_id)
    # A backfill, or a plan that already stands, needs approval only to take the current plan's place.
    only_to_take_over = run.backfill or (was and not was.trial)
    if run.held and not is_current and (takes_over or not only_to_take_over):
        return run
    return free


def promote(
    run: Run, prepared: Path, manifest: Manifest, held_for: list[str], finish_run: Callable[[], None]
) -> None:
    """`finish_run` writes the run's record, so that plan and run reach the warehouse in one swap."""
    home, record, plan_id = run.home, run.load(), manifest.plan_id
    with home.lock():
        rows, known = history.published(home), (home.plans / plan_id).exists()
        manifest.sequence = 1 + max((max(row["sequence"], row["turn"] or 0) for row in rows), default=0)
        own = Mark(
            run_id=run.run_id,
            turn=manifest.sequence,
            backfill=record.is_backfill,
            trial=record.trial,
            held=bool(held_for),
            held_for=held_for,
            held_wording={why: wording_of(why) for why in held_for},
        )
        was = marks.of(home, history.manifest(home, plan_id)) if known else None
        manifest.mark = mark = _next_mark(rows, manifest, was, own)
        manifest.tables = tuple(sorted(path.stem for path in prepared.glob("*.parquet")))
        (prepared / MANIFEST).write_text(manifest.model_dump_json(indent=1), encoding="utf-8")
        if not known:  # a folder of this id may have been deleted
            marks.path(home, plan_id).unlink(missing_ok=True)

        def before_swap() -> None:
            finish_run()
            if known and mark != was:
                marks.write(home, plan_id, mark)

        _move_in(home, prepared, home.plans / plan_id, before_swap)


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
    home: Home,
    kind: str,
    parameters: dict[str, Any],
    tables: Mapping[str, pd.DataFrame],
    page: Page,
    who: Reader,
) -> Path:
    """`parameters` must decide the tables: they give the analysis its id."""
    home.create()
    target, prepared = _analysis_folder(home, kind, parameters, tables), home.root / ".analysis"
    record: dict[str, Any] = {"analysis_id": target.name, "kind": kind, "parameters": parameters}
    record |= {"format": FORMAT, "published_at": datetime.now(UTC).isoformat(), "reader": vars(who)}
    with home.lock():
        shutil.rmtree(prepared, ignore_errors=True)
        parquet.write_tables(prepared, tables)
        with writing_for(who):
            (prepared / REPORT).write_text(page(parquet.read_tables(prepared)), encoding="utf-8")
        (prepared / "analysis.json").write_text(json.dumps(record, indent=1), encoding="utf-8")
        _move_in(home, prepared, target)
    return target


def analysis_view(home: Home, folder: Path, page: Page, who: Reader) -> Path | None:
    """A folder with the analysis's page for this reader, if it was first published for another."""
    if Reader(**json.loads((folder / "analysis.json").read_bytes()).get("reader", {})) == who:
        return None
    with writing_for(who):
        return views.write(home, folder.name, who, {REPORT: page(parquet.read_tables(folder))})
