"""### The planner's desk

Solves what is asked at the desk, so that the API server never does: what-ifs, quotes, and the plan that follows when a
what-if is adopted or an override revoked. The desk starts a run for each, and shows its result.

By hand, give `adopt` a what-if's plan_id or `revoke` an override's id, and say `why`. Your login's name is recorded.
"""

import logging
from datetime import timedelta
from typing import Any

from airflow.sdk import Param, dag, task
from airflow.sdk.exceptions import AirflowFailException, AirflowSkipException

from fcoj_model.errors import BadInput, Infeasible, UsageError
from fcoj_model.orchestration.failures import RunFailed, task_defaults
from fcoj_model.orchestration.planning import PLANS, as_task_outcome, connection_url
from fcoj_model.warehouse.home import Home

log = logging.getLogger(__name__)


def _text(description: str) -> Param:
    return Param(None, type=["null", "string"], description=description)


def _for_the_desk(job_id: str) -> str | None:
    from fcoj_model.desk import working

    try:
        job = working.work(Home.at(), job_id, connection_url)
    except (BadInput, Infeasible) as answer:  # the planner reads it at the desk, and nothing is broken
        log.info("%s", answer)
        return None
    # It failed in the try before. Its page says so, and the planner decides whether to ask again.
    if job.state == "failed":
        raise AirflowFailException(" ".join(str(each["message"]) for each in job.failure))
    log.info("The %s that %s asked for: %s.", job.order.kind, job.by, job.state)
    return job.result if job.order.kind in ("adopt", "revoke") else None


def _by_hand(decision: str, params: dict[str, Any], by: str) -> str:
    from fcoj_model.operations import adopting
    from fcoj_model.overriding.store import Act

    act, how = Act.now(by, params["why"] or ""), adopting.Replanning("desk", connections=connection_url)
    override, result = adopting.DECISIONS[decision](Home.at(), params[decision], act, how)
    for finding in result.findings:
        log.warning("%s", finding)
    log.info("Override %s is %s.", override.override_id, "revoked" if override.revoked else "in force")
    return result.plan_id


@dag(
    description="What-ifs, quotes, adoptions and revocations, from the desk or by hand",
    doc_md=__doc__,
    schedule=None,
    is_paused_upon_creation=False,  # someone is waiting for each run
    default_args=task_defaults(retries=1),  # a job whose worker was killed goes on where it was
    on_failure_callback=RunFailed(),
    params={
        "adopt": _text("A what-if's plan_id."),
        "revoke": _text("An override's id."),
        "why": _text("For the record."),
        "job": _text("The desk fills this in."),
    },
    tags=["fcoj"],
)
def fcoj_desk() -> None:
    # One task, which holds a lock from the decision to its plan, so that two decisions cannot overtake each other.
    @task(execution_timeout=timedelta(hours=4))
    def work(**context: Any) -> str:
        params = context["params"]
        with as_task_outcome():
            given = [name for name in ("adopt", "revoke", "job") if params[name]]
            if len(given) != 1:
                raise UsageError("Fill in either `adopt` or `revoke`.")
            if params["job"]:
                return _for_the_desk(params["job"]) or ""
            return _by_hand(given[0], params, context["dag_run"].triggering_user_name or "airflow")

    @task(retries=3, execution_timeout=timedelta(minutes=10), outlets=[PLANS])
    def announce(plan_id: str, **context: Any) -> None:
        from fcoj_model.orchestration.approval_request import announcement_of

        if not plan_id:
            raise AirflowSkipException("The season was not planned again.")
        with as_task_outcome():
            context["outlet_events"][PLANS].extra = announcement_of(plan_id, new=True)

    plan_id: Any = work()
    announce(plan_id)


fcoj_desk()
