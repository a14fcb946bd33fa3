"""What each task of `fcoj_plan` says in its log. It is read from the run's record and working files."""

import json
import logging
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from fcoj_model.findings import errors_in
from fcoj_model.inputs.snapshot import Snapshot
from fcoj_model.monitoring.data_docs import RESULTS
from fcoj_model.orchestration import metrics
from fcoj_model.runtime import environment
from fcoj_model.warehouse import parquet
from fcoj_model.warehouse.records import STEPS, TASK_OF, RunRecord
from fcoj_model.warehouse.result import result_of
from fcoj_model.warehouse.runs import Run

Lines = Iterator[str]
log = logging.getLogger(__name__)


def with_files_logged(snapshot: Snapshot) -> Snapshot:
    log.info("Source: %s.", snapshot.source)
    for each in snapshot.read:
        rows = "refused" if each.rows is None else f"{each.rows:,} row{'s' * (each.rows != 1)}"
        dates = f", dated {each.first_date} to {each.last_date}" if each.first_date else ""
        log.info("Table %s, from %s: %s%s.", each.table, each.file, rows, dates)
    return snapshot


def _pull(run: Run, record: RunRecord) -> Lines:
    if faults := errors_in(record.findings):
        yield f"Errors in reading: {len(faults):,}. The task validate lists them with all others."
    else:
        yield f"The plan will start on {record.plan_from}, and its id will be {record.plan_id}."
    if changed := record.settings.model_dump(mode="json", exclude_defaults=True):
        yield f"Settings: {', '.join(f'{name}={value}' for name, value in changed.items())}."


def _validate(run: Run, record: RunRecord) -> Lines:
    suites = json.loads((run.work / RESULTS).read_bytes())
    met = [result["success"] for suite in suites.values() for result in suite["results"]]
    yield f"Ran the suites of {len(suites)} tables: {sum(met):,} of {len(met):,} expectations were met."
    yield f"The checks of columns, names and books found no error either. Warnings: {len(record.findings):,}."
    yield from (f"Warning: {finding}" for finding in record.findings)
    read_at = record.started_at.astimezone(environment.zone())
    yield f"These are the tables as pull read them on {read_at:%Y-%m-%d at %H:%M}. To read them again, clear pull."


def _solve(run: Run, record: RunRecord) -> Lines:
    with np.load(run.work / "cost_stage.npz") as saved:
        variables, bends = len(saved["x"]), saved["bends"]
    yield f"The model has {variables:,} variables and {len(bends):,} constraints."
    if bent := np.count_nonzero(bends):
        yield f"No plan meets them all. Found the cheapest that bends them least; constraints bent: {bent:,}."
    else:
        yield "Found the cheapest plan that meets them all."


def _goal(run: Run, record: RunRecord) -> Lines:
    figures = record.figures
    assert figures
    yield f"The least cost is {figures.min_cost:,.2f}, and the plan costs {figures.cost:,.2f}."
    yield (
        f"The deviation from the ratio targets went from {figures.ratio_deviation_at_min_cost:,.2f} "
        f"to {figures.ratio_deviation:,.2f}."
    )
    yield (
        f"Shortage in the worst period: {figures.product_shortage:,.1f} t of product, "
        f"{figures.base_shortage:,.1f} t of base."
    )
    if figures.product_late:
        yield f"Customers wait for {figures.product_late:,.1f} t within periods."


def _schedule(run: Run, record: RunRecord) -> Lines:
    path = run.work / "plan" / "schedule.parquet"
    if not record.settings.schedule_days:
        yield "No daily schedule was made, since the setting schedule_days is 0."
    elif not path.exists() or (days := parquet.read_frame(path)).empty:
        yield f"The plan picks nothing within schedule_days, {record.settings.schedule_days}."
    else:
        yield (
            f"Scheduled {days['boxes'].sum():,.0f} boxes on {days['trucks'].sum():,.0f} trucks, "
            f"from {days['date'].min():%Y-%m-%d} to {days['date'].max():%Y-%m-%d}."
        )


def _publish(run: Run, record: RunRecord) -> Lines:
    result = result_of(run)
    how = "is published" if result.new else "had been published before"
    yield f"Plan {result.plan_id} passed the audit and {how}: {result.status}, cost {result.cost:,.2f}."
    yield f"It is {'' if result.current else 'not '}the current plan of {result.season}."
    if result.trial:
        yield "The run was a trial, which changes nothing about which plan is current."
    if result.held:
        yield f"It is held for approval: {result.held_for}."
    yield f"Its tables, report and workbook are in {result.folder}."


_LINES = {
    "pull": _pull,
    "validate": _validate,
    "solve": _solve,
    "goal": _goal,
    "schedule": _schedule,
    "publish": _publish,
}


def _report(run: Run, task: str, succeeded: bool) -> None:
    record, steps = run.load(), [step for step in STEPS if TASK_OF[step] == task]
    if record.season:
        log.info("Season %s as of %s, run %s.", record.season, record.as_of, run.run_id)
    metrics.send_run(record, steps)
    if succeeded:
        for line in _LINES[task](run, record):
            log.info("%s", line)
        log.info("Time: %s.", ", ".join(f"{step} {record.seconds[step]:.2f} s" for step in steps))


@contextmanager
def reported(run: Run, task: str) -> Iterator[None]:
    """Logs what the task did inside, and sends its metrics."""
    succeeded = False
    try:
        yield
        succeeded = True
    finally:
        try:
            _report(run, task, succeeded)
        except Exception as cause:  # it must neither fail a plan nor hide why one failed
            log.warning("This task's summary could not be written (%s: %s).", type(cause).__name__, cause)
