"""What every fcoj DAG does about failure: `default_args=task_defaults(...), on_failure_callback=RunFailed()`."""

import logging
from contextlib import suppress
from datetime import timedelta
from textwrap import shorten
from typing import Any
from urllib.parse import quote

from airflow.sdk import BaseNotifier
from airflow.sdk.exceptions import AirflowFailException
from airflow.sdk.log import redact as masked

from fcoj_model.errors import FcojError
from fcoj_model.orchestration.links import ui_url
from fcoj_model.orchestration.planning import origin_of
from fcoj_model.runtime import environment
from fcoj_model.runtime.credentials import redact
from fcoj_model.warehouse.home import Home

MOST_LINES, LONGEST_LINE = 8, 1000
_NO_CAUSE = (
    "No task reported an error. A worker was killed, ran out of memory or was lost, "
    "or someone marked a task as failed."
)
log = logging.getLogger(__name__)


def _cause(exception: object) -> str:
    if exception is None:
        return _NO_CAUSE
    worded = isinstance(exception, FcojError | AirflowFailException | str)
    text = str(exception) if worded else f"{type(exception).__name__}: {exception}"
    lines = [shorten(line, LONGEST_LINE, placeholder=" …") for line in redact(str(masked(text))).splitlines()]
    more = [f"{len(lines) - MOST_LINES:,} more lines are in the task's log."] * (len(lines) > MOST_LINES)
    return "\n".join(lines[:MOST_LINES] + more)


class RunFailed(BaseNotifier):
    """One alert for a failed run.

    A task calls it after its last try, and knows the cause. A killed task calls nothing, so the DAG calls it
    too; the outbox drops the second call.
    """

    def notify(self, context: Any) -> None:
        from fcoj_model.monitoring import run_records
        from fcoj_model.monitoring.outbox import Alert
        from fcoj_model.orchestration.notifiers import raise_alert

        dag_id, run_id, dag_run = context["dag"].dag_id, context["run_id"], context.get("dag_run")
        run_type = dag_run.run_type if dag_run else "manual"
        exception = context.get("exception")
        where = f" in {context['ti'].task_id}" if exception is not None else ""
        detail = f"Run {run_id}: {_cause(exception)}"
        if run_type == "manual" or (run_type != "backfill" and dag_id == environment.PLAN_DAG):
            occasion = f"{run_id} {dag_run.clear_number if dag_run else 0}"
        else:  # a backfill's weeks, the consumers that they set off, and the hourly watch fail in numbers
            occasion = str(environment.local_day())
            detail += f"\nOther such runs of {dag_id} that fail today send no alert."
        raise_alert(
            Alert(
                key=f"failed {dag_id} {occasion}",
                kind="failed",
                subject=f"{'A backfill of ' if run_type == 'backfill' else ''}{dag_id} failed{where}",
                detail=detail,
                url=ui_url(f"dags/{dag_id}/runs/{quote(run_id, safe='')}"),
            )
        )
        if dag_id == environment.PLAN_DAG and dag_run:
            with suppress(OSError, FcojError):
                run_records.close(Home.at(), origin_of(dag_run))


def _end_log_with_findings(context: Any) -> None:
    """The UI puts an exception's traceback below its message, and folds away all that a callback logs."""
    if isinstance(failure := context.get("exception"), AirflowFailException):
        log.info("::endgroup::")
        for line in str(failure).splitlines():
            log.error("%s", line)
        log.info("::group::Alert")


def task_defaults(retries: int) -> dict[str, Any]:
    return {
        "owner": "fcoj",
        "retries": retries,
        "retry_delay": timedelta(minutes=1),
        "on_failure_callback": [_end_log_with_findings, RunFailed()],
    }
