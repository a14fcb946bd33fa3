"""Between an Airflow run and the steps: its parameters in, its failures and its asset event out."""

import logging
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from datetime import date
from typing import TYPE_CHECKING, Any
from urllib.parse import quote

from airflow.sdk import Asset, Connection
from airflow.sdk.exceptions import AirflowFailException, AirflowNotFoundException, AirflowSkipException
from airflow.sdk.log import mask_secret

from fcoj_model.errors import BadInput, FcojError, Infeasible, NoSeason
from fcoj_model.runtime import environment
from fcoj_model.warehouse.home import Home
from fcoj_model.warehouse.runs import Run

if TYPE_CHECKING:
    from fcoj_model.inputs.request import Request
    from fcoj_model.inputs.snapshot import Snapshot
    from fcoj_model.warehouse.result import Result

PLANS = Asset(name="fcoj_plans", uri="fcoj://plans")
_CLEAR_PULL = (
    "After mending the data, clear the task pull with its downstream tasks. "
    "Cleared alone, this task sees the old values again, since only pull reads the source."
)
log = logging.getLogger(__name__)


def connection_url(name: str) -> str | None:
    """The database URL of an Airflow connection, if there is one of that name."""
    try:
        connection = Connection.get(name)
    except AirflowNotFoundException:
        return None
    if connection.password:
        for spelling in (connection.password, quote(connection.password, safe="")):
            mask_secret(spelling)
    if connection.conn_type == "sqlite":  # Airflow would percent-encode the path as a host
        return f"sqlite:///{connection.host or connection.schema}"
    return str(connection.get_uri())


def _run_day(dag_run: Any) -> date:
    return environment.local_day(dag_run.logical_date or dag_run.run_after)


def request_for(params: Mapping[str, Any], dag_run: Any) -> "Request":
    """What this run is asked to plan. Its date is never the clock's, so a run cleared later sees the same."""
    from fcoj_model.inputs.request import Request

    asked_on = environment.local_day(dag_run.run_after)
    source = environment.source() if params["source"] == environment.shown_source() else params["source"]
    as_of = date.fromisoformat(params["as_of"]) if params["as_of"] else _run_day(dag_run)
    return Request(source, asked_on, params["season"], as_of, params["settings"] or {}, connection_url)


def snapshot_for(params: Mapping[str, Any], dag_run: Any) -> "Snapshot":
    """The tables that this run may see."""
    request = request_for(params, dag_run)
    is_typed = request.source != environment.source()  # for this run, so what is missing is likely a slip
    try:
        return request.snapshot() if is_typed else request.snapshot_or_outage()
    except NoSeason:
        # The trigger form fills in the present as the logical date, so that is no choice of a date either.
        if dag_run.run_type != "manual" or params["as_of"] or _run_day(dag_run) != request.today:
            raise
    log.info("Every season had ended by %s. Planning the last one as of its newest data.", request.today)
    return replace(request, as_of=None).snapshot()


def overridden_snapshot_for(params: Mapping[str, Any], dag_run: Any) -> "Snapshot":
    """For tasks that must all see one season, to which an override that is adopted between them is a change."""
    from fcoj_model.overriding.applying import with_overrides

    return with_overrides(Home.at(), snapshot_for(params, dag_run))


@contextmanager
def as_task_outcome(after_pull: bool = False) -> Iterator[None]:
    """A failure inside becomes a skip, a retry or a final failure, as its kind deserves."""
    try:
        yield
    except NoSeason as reason:
        raise AirflowSkipException(str(reason)) from None
    except FcojError as failure:
        if failure.retry_may_help:
            raise
        cure = f"\n{_CLEAR_PULL}" if after_pull and isinstance(failure, BadInput | Infeasible) else ""
        raise AirflowFailException(f"{failure.status}, so not retried:\n{failure}{cure}") from None


def origin_of(dag_run: Any) -> str:
    """The Airflow run's id. A backfill that does a week again keeps that week's id, so there it is marked."""
    again = dag_run.run_type == "backfill" and not dag_run.run_id.startswith("backfill")
    return f"backfill of {dag_run.run_id}" if again else str(dag_run.run_id)


@contextmanager
def new_run(origin: str) -> Iterator[Run]:
    """Like `resumed`, for the first task."""
    from fcoj_model.orchestration.task_log import reported

    with as_task_outcome():
        run = Run.start(Home.at(), origin)
        with reported(run, "pull"):
            yield run


@contextmanager
def resumed(run_id: str, task: str) -> Iterator[Run]:
    """The run, inside `as_task_outcome`. What the task does to it is logged."""
    from fcoj_model.orchestration.task_log import reported

    with as_task_outcome(after_pull=True):
        run = Run(Home.at(), run_id)
        if not run.folder.is_dir():
            raise AirflowFailException(
                f"Run {run_id} is not in {run.home.root}. Give every worker the same shared FCOJ_HOME."
            )
        with reported(run, task):
            yield run


def announcement(result: "Result") -> dict[str, Any]:
    """The asset event's `extra`. The plan's warnings go to the task's log."""
    for finding in result.findings:
        log.warning("%s", finding)
    told = result.as_dict()
    return {key: told[key] for key in ("plan_id", "season", "as_of", "status", "current", "new", "folder")}
