"""Pull, validate, solve, goal, schedule, publish: what the DAG's tasks and `fcoj plan` both call.

A step reads only what earlier steps left in the run's folder, so it can be run again, in any process.
"""

import json
import time
import traceback
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import replace
from datetime import UTC, date, datetime, timedelta
from functools import cached_property
from importlib.metadata import version

import numpy as np
import pandas as pd

from fcoj_model.errors import BadInput, FcojError, Infeasible, NoSeason, Unpublishable
from fcoj_model.findings import Finding, error, errors_in, warning
from fcoj_model.inputs import content, staging
from fcoj_model.inputs.plan_id import MODEL_VERSION, TableTexts, plan_id
from fcoj_model.inputs.snapshot import Snapshot
from fcoj_model.language.messages import say
from fcoj_model.language.reader import Reader
from fcoj_model.model import plan, stages
from fcoj_model.model.audit import audit
from fcoj_model.overriding.applying import reminders, with_overrides
from fcoj_model.report.plan_page import write_report
from fcoj_model.report.revisions.telling import largest_of
from fcoj_model.report.workbook import load_workbook_writer, write_workbook
from fcoj_model.review import views
from fcoj_model.review.approval import reasons_to_hold
from fcoj_model.review.unrevised import is_quick_to_solve, unrevised
from fcoj_model.runtime import processes
from fcoj_model.schema.program import Program
from fcoj_model.schema.season import Season
from fcoj_model.topics import OUTPUTS
from fcoj_model.topics.schedule import dispatch
from fcoj_model.validation import gate
from fcoj_model.validation.books import changes
from fcoj_model.warehouse import history, index, parquet, publishing
from fcoj_model.warehouse.anchor import with_previous_harvest
from fcoj_model.warehouse.home import Home
from fcoj_model.warehouse.opening import with_opening_stock
from fcoj_model.warehouse.plan_folders import PlanFolder
from fcoj_model.warehouse.records import TASK_OF, Manifest, RunRecord, short_id
from fcoj_model.warehouse.result import Result, result_of
from fcoj_model.warehouse.runs import Run

_LIBRARIES = ("fcoj", "highspy", "pyomo", "duckdb", "great-expectations", "pandas", "numpy")


def versions() -> dict[str, str]:
    return {name: version(name) for name in _LIBRARIES} | {"model": str(MODEL_VERSION)}


def _as_ours(cause: BaseException, run: Run, origin: str, step: str) -> FcojError:
    if isinstance(cause, FcojError):
        return cause
    if not isinstance(cause, Exception):
        return FcojError(f"Stopped in the {step} step. Run it again.")
    trace = run.folder / "traceback.txt"
    with suppress(OSError):
        trace.write_text("".join(traceback.format_exception(cause)), encoding="utf-8")
    if isinstance(cause, OSError):
        cure = f"Check the space and permissions of {run.home.root}"
    else:  # a scratch run's folder is gone by the time anyone reads this
        cure = "FCOJ_DEBUG=1 shows where" if origin == "scratch" else f"See {trace}"
    return FcojError(f"The {step} step failed ({type(cause).__name__}: {cause}). {cure}.")


@contextmanager
def _step(run: Run, name: str, after: str | None) -> Iterator[RunRecord]:
    """Times the step and records how it ends, in the warehouse too if it fails."""
    record, began = run.load(), time.perf_counter()
    if after and (after not in record.seconds or not run.database.exists()):
        raise Unpublishable(f"Run {run.run_id} has no finished {after} step. Start again from the pull.")
    if after not in (None, "pull") and errors_in(record.findings_by_step[str(after)]):
        raise Unpublishable(f"The {after} step of run {run.run_id} failed. Start again from the pull.")
    record.status, record.finished_at, record.findings_by_step[name] = "running", None, []
    try:
        yield record
        if not record.finished_at:
            record.seconds[name] = time.perf_counter() - began
            run.save(record)
    except BaseException as cause:
        failure = _as_ours(cause, run, record.origin, TASK_OF[name])
        record.status = "skipped" if isinstance(cause, NoSeason) else failure.status
        record.findings_by_step[name], record.finished_at = failure.findings, datetime.now(UTC)
        if isinstance(failure, Infeasible):
            record.findings_by_step[name] = failure.findings + reminders(record.overrides)
        record.seconds[name] = time.perf_counter() - began
        failure.tell(record.findings)
        with suppress(Exception):  # on a full disk the first cause is the one to report
            run.save(record)
            if record.origin != "scratch":  # nobody will read that HOME's warehouse
                with run.home.lock():
                    index.sync(run.home)
        if failure is cause or not isinstance(cause, Exception):
            raise
        raise failure from cause


def load_season(run: Run) -> Season:
    with staging.opened(run.database) as staged:
        return staged.season(run.load().settings)


class Model:
    """A run's season and matrix. Steps that share a process share one; any other builds the same matrix again."""

    def __init__(self, run: Run) -> None:
        self._run = run

    @cached_property
    def season(self) -> Season:
        return load_season(self._run)

    @cached_property
    def program(self) -> Program:
        from fcoj_model.model.program import build  # Pyomo, which `fcoj check` has no use for

        return build(self.season)


def _since_last_plan(home: Home, snapshot: Snapshot, plan_from: date, own_id: str | None) -> list[Finding]:
    """A plan of the same date counts as the last, since a file overwritten in place moves no date."""
    try:
        last = history.plan_before(home, snapshot.season, snapshot.as_of + timedelta(days=1))
        if last and last.plan_id == own_id:  # planning again must not silence the warning
            last = history.plan_before(home, snapshot.season, snapshot.as_of, own_id)
        if not last:
            return []
        folder = PlanFolder.of(home, last)
        seen = {name: rows for name in changes.COMPARED if (rows := folder.in_source(name)) is not None}
    except (OSError, ValueError, FcojError) as cause:  # no refusal may depend on earlier runs
        message = say(
            "The tables could not be compared with those of the last plan: {cause}", cause=str(cause)
        )
        return [warning(message)]
    return changes.since_plan(snapshot, plan_from, seen, last.as_of)


def _changes(home: Home, snapshot: Snapshot, plan_from: date, own_id: str | None) -> list[Finding]:
    """In the source alone, since an override differs on purpose."""
    snapshot = snapshot.as_read()
    found = changes.since_replaced(snapshot, plan_from)
    told = {finding.table for finding in found}
    return found + [f for f in _since_last_plan(home, snapshot, plan_from, own_id) if f.table not in told]


def pull(
    run: Run,
    take_snapshot: Callable[[], Snapshot],
    scenario: str | None = None,
    *,
    trial: bool = False,
    earlier: Home | None = None,
) -> None:
    """The season's tables, as of the date, into the run's DuckDB file.

    `scenario` makes it a what-if. A `trial` is published, but changes nothing about which plan is current.
    `earlier` is where to read the plans before this one, if not in the run's own HOME.
    """
    home = earlier or run.home
    with _step(run, "pull", None) as record:
        record.trial, record.scenario = trial, scenario
        run.save(record)  # so that a trial that is killed is not taken for a failed week
        snapshot = with_opening_stock(home, with_overrides(home, take_snapshot(), record.is_backfill))
        texts = TableTexts()
        record.source_state = content.fingerprint(snapshot, texts) if record.is_live else None
        record.sees_until = snapshot.sees_until
        snapshot = with_previous_harvest(home, snapshot)
        record.season, record.as_of, record.settings = snapshot.season, snapshot.as_of, snapshot.settings
        record.source, record.digests, record.drops = snapshot.source, snapshot.digests, snapshot.drops
        record.asked, record.source_settings = snapshot.asked, snapshot.source_settings
        record.overrides = snapshot.overrides or []
        if snapshot.source_tables:
            parquet.write_inputs(run.work / parquet.SOURCE, snapshot.source_tables)
        record.findings_by_step, record.seconds = {"pull": snapshot.findings}, {}
        record.plan_from, mid_season = staging.stage(snapshot, run.database)
        if not errors_in(snapshot.findings):
            record.plan_id = plan_id(snapshot, mid_season, texts)
            if scenario is not None:  # its own id, or the same inputs planned for real could never be current
                record.plan_id = short_id(record.plan_id, scenario)
            elif record.plan_from:  # a what-if differs on purpose
                changed = _changes(home, snapshot, record.plan_from, record.plan_id)
                record.findings_by_step["pull"] = changed + snapshot.findings


def validate(run: Run) -> None:
    """Raises BadInput with every fault, the pull's included."""
    with _step(run, "validate", "pull") as record:
        pulled = record.findings_by_step["pull"]
        with staging.opened(run.database) as staged:
            verdict = gate.validate(staged, pulled, record.settings)
        (run.work / "validation.json").write_text(json.dumps(verdict.suites), encoding="utf-8")
        parquet.write_tables(run.work / "books", verdict.tables)
        # These hold the pull's too. A record lists findings step by step, so theirs is the order shown.
        record.findings_by_step = {"validate": verdict.findings, "pull": pulled}
        if errors_in(verdict.findings):
            record.plan_id = None
            raise BadInput(verdict.findings)


def solve(run: Run, model: Model | None = None) -> None:
    """The cost stage. Raises Infeasible with the cause."""
    model = model or Model(run)
    with _step(run, "build", "validate"):
        season, program = model.season, model.program
    with _step(run, "cost", "build"):
        first = stages.cost_stage(season, program)
        np.savez(run.work / "cost_stage.npz", allow_pickle=False, **first.arrays())


def goal(run: Run, model: Model | None = None) -> None:
    """The goal stage and the plan's tables, with the explanations worked out beside them."""
    model = model or Model(run)
    with ExitStack() as background:
        with _step(run, "goal", "cost") as record:
            season, program = model.season, model.program
            with np.load(run.work / "cost_stage.npz") as saved:
                first = stages.CostStage.of(saved)
            explain = background.enter_context(plan.explaining(season, program, first))
            solved = plan.assemble(season, program, first, stages.goal_stage(program, first, season.settings))
            parquet.write_tables(run.work / "plan", solved.tables)
            record.figures, record.findings_by_step["goal"] = solved.figures, solved.warnings
        with _step(run, "explain", "goal"):
            parquet.write_tables(run.work / "plan", explain(solved))


def schedule(run: Run, model: Model | None = None) -> None:
    """The first periods' harvest by day. It reads the plan and never changes it."""
    with _step(run, "schedule", "explain") as record:
        table = pd.DataFrame()
        if record.settings.schedule_days:
            tables = {
                name: parquet.read_frame(run.work / "plan" / f"{name}.parquet") for name in dispatch.READS
            }
            made = dispatch.schedule((model or Model(run)).season, tables)
            table, record.findings_by_step["schedule"] = made.table, made.warnings
        parquet.write_tables(run.work / "plan", {"schedule": table})


def _for_reader(home: Home, result: Result, who: Reader) -> Result:
    """The same plan may have been published before in another language or currency."""
    try:
        folder = views.folder_for(home, history.manifest(home, result.plan_id), who)
    except FcojError as failure:  # the plan is published all the same
        told = warning(say("The report is as it was first published. {cause}", cause=str(failure)))
        return replace(result, findings=[told, *result.findings])
    return result if folder == result.folder else replace(result, view=folder)


def publish(run: Run, model: Model | None = None) -> Result:
    """Audits the tables as they lie on disk, then publishes them in one step."""
    began = time.perf_counter()
    with _step(run, "publish", "schedule") as record:
        assert record.figures and record.season is not None and record.as_of
        before = history.plan_before(run.home, record.season, record.as_of, record.plan_id)
        tables = parquet.read_tables(run.work / "plan")
        tables |= parquet.read_tables(run.work / "books")
        told = record.findings
        parts = [part for finding in told for part in finding.parts]
        for name, findings in [("findings", told), ("finding_parts", parts)]:
            tables[name] = pd.DataFrame(map(vars, findings), columns=OUTPUTS[name].names)
        manifest = Manifest(
            **record.model_dump(exclude={"status"}),
            status="relaxed" if len(tables["violations"]) else "optimal",
            versions=versions(),
            published_at=datetime.now(UTC),
            plan_before=before.plan_id if before else None,
        )
        with staging.opened(run.database) as staged:
            folder = publishing.prepare(run, tables, staged.tables())
        workbook = processes.begin(write_workbook, folder / publishing.WORKBOOK, manifest, tables)
        if faults := audit((model or Model(run)).season, tables, record.figures):
            raise Unpublishable(error(f"The audit refused the plan: {fault}.") for fault in faults[:20])
        new_plan = PlanFolder(manifest, folder)
        held_for = reasons_to_hold(run.home, new_plan, record)
        # A what-if is read beside the unchanged season, so nobody waits for that solve.
        plan_between = unrevised if is_quick_to_solve(new_plan) and not record.scenario else None
        since = write_report(folder, manifest, run.home, held=bool(held_for), plan_between=plan_between)
        manifest.causes = since.why.amounts if since.why else None
        workbook()

        def finish_run() -> None:
            record.status, record.finished_at = manifest.status, datetime.now(UTC)
            record.seconds["publish"] = time.perf_counter() - began
            run.save(record)

        publishing.promote(run, folder, manifest, held_for, finish_run)
    result = result_of(run)
    if result.new:  # else its page is the one that was published before
        result = replace(result, revised=largest_of(since.revised or []))
    return _for_reader(run.home, result, record.settings.reader)


def after_pull(run: Run, on_step: Callable[[str], object] = lambda name: None) -> Result:
    """The other steps in this process. `on_step` hears each one's name as it begins."""
    on_step("validate")
    validate(run)
    processes.begin(load_workbook_writer)  # the second process is idle while the model is solved
    model = Model(run)
    for step in (solve, goal, schedule):
        on_step(step.__name__)
        step(run, model)
    on_step("publish")
    return publish(run, model)
