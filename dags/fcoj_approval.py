"""### Approval

Asks whether a held plan may become current. `fcoj_watch` starts a run when a season's newest plan is held;
answer it under **Required Actions**. Your name, the time and your reason are kept with the plan.

A request ends by itself within ten minutes if `fcoj approve` or `fcoj reject` settles it, or a later plan overtakes it.

It is a DAG of its own so that a plan that waits holds up no other run. No plan is held unless HOME's policy
(`fcoj plans --approval`) or `FCOJ_APPROVAL` says so.
"""

from datetime import timedelta
from typing import Any

from airflow.sdk import Param, dag, task

from fcoj_model.orchestration.approval_request import AskForApproval, record_answer
from fcoj_model.orchestration.failures import RunFailed, task_defaults
from fcoj_model.orchestration.planning import PLANS, as_task_outcome


@dag(
    description="Asks a person whether a held plan may become current",
    doc_md=__doc__,
    schedule=None,
    is_paused_upon_creation=False,  # holding a plan is what turns it on
    default_args=task_defaults(retries=3),
    on_failure_callback=RunFailed(),
    params={"plan_id": Param("", type="string", description="The held plan's whole id.")},
    tags=["fcoj"],
)
def fcoj_approval() -> None:
    @task(execution_timeout=timedelta(minutes=30), outlets=[PLANS])
    def record(answer: Any, **context: Any) -> None:
        with as_task_outcome():
            context["outlet_events"][PLANS].extra = record_answer(context["params"]["plan_id"], answer)

    record(AskForApproval(task_id="ask", execution_timeout=timedelta(minutes=10)).output)


fcoj_approval()
