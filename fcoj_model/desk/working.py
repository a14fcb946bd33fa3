"""Doing a job of the desk: in `fcoj desk` itself, or in a task of Airflow's."""

from collections.abc import Callable
from contextlib import suppress

from fcoj_model.analysis.quote import quote
from fcoj_model.analysis.scenarios import attempt
from fcoj_model.desk import jobs
from fcoj_model.desk.jobs import Job
from fcoj_model.errors import FcojError, UsageError
from fcoj_model.findings import errors_in
from fcoj_model.inputs.remote import Connections
from fcoj_model.language.messages import say, worded
from fcoj_model.operations import adopting
from fcoj_model.overriding.store import Act
from fcoj_model.runtime.credentials import redact
from fcoj_model.warehouse import catalog, history
from fcoj_model.warehouse.home import Home

_MOST_TOLD = 6


def _do(home: Home, job: Job, connections: Connections | None, on_step: Callable[[str], object]) -> None:
    order = job.order
    if order.kind in adopting.DECISIONS:
        act, how = Act.now(job.by, order.why), adopting.Replanning("desk", None, connections, on_step)
        override, result = adopting.DECISIONS[order.kind](home, order.override_id or order.plan_id, act, how)
        job.override_id, job.result = override.override_id, result.plan_id
        return
    # The plan's own inputs, so that nothing but what was entered sets the answer apart from it.
    snapshot = catalog.stored_snapshot(home, history.manifest(home, order.plan_id))
    if order.kind == "quote":
        on_step("solve")
        job.result = quote(home, lambda: snapshot, **order.quote).analysis_id
    for what_if in order.what_ifs[len(job.outcomes) :]:
        on_step("pull")
        outcome = attempt(home, snapshot, what_if, on_step)
        job.outcomes.append({name: outcome.get(name) for name in ("status", "plan_id", "message", "wording")})


def _told(cause: BaseException) -> list[str]:
    if not isinstance(cause, FcojError):
        return [say("Something went wrong: {cause}", cause=redact(f"{type(cause).__name__}: {cause}"))]
    # The last error says what became of the decision.
    *causes, verdict = errors_in(cause.findings)
    warnings = [finding for finding in cause.findings if finding.severity == "warning"]
    return [finding.placed for finding in [verdict, *causes[:_MOST_TOLD], *warnings[:_MOST_TOLD]]]


def work(home: Home, job_id: str, connections: Connections | None = None) -> Job:
    """Goes on where a killed worker left off. A failure is recorded for the page, and then raised."""
    if not (asked := jobs.load(home, job_id)):
        raise UsageError(
            f"{home.root} has no job '{job_id}'. Give the API server and the workers one FCOJ_HOME."
        )
    with jobs.lock(home, job_id):
        job = jobs.load(home, job_id) or asked
        if job.has_ended or jobs.is_too_old(job):
            return job

        def on_step(name: str) -> None:
            job.state, job.step = "running", name
            jobs.save(home, job)

        try:
            on_step("turn")
            _do(home, job, connections, on_step)
        except Exception as cause:
            job.state, job.failure = "failed", [worded(text) for text in _told(cause)]
            with suppress(OSError):  # the page then finds it stopped
                jobs.save(home, job)
            raise
        job.state = "done"
        jobs.save(home, job)
        return job
