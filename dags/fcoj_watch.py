"""### The watch

It runs every hour, and whenever a plan is published or decided on.

| task | does |
|---|---|
| look | reads the source, compares it with the current plans, and finds the plans that wait for approval |
| start | starts `fcoj_approval` for those, and `fcoj_plan` for a changed source if `FCOJ_REPLAN_AFTER_MINUTES` is set |
| check | works out what `fcoj status` does, sends new problems, decisions, unsent alerts and metrics |
| clean | removes working files, views and logs that are older than `FCOJ_KEEP_DAYS`, and never a plan |

Set `FCOJ_ALERT_CHAT`, `FCOJ_ALERT_WEBHOOK` or `FCOJ_ALERT_EMAIL` to receive the alerts, and
`FCOJ_ALERT_PLAN_READY=yes` to hear of each plan that becomes current.

It is a DAG of its own so that it still runs when `fcoj_plan` is paused, and so that no alert can hold up a plan.
"""

from datetime import UTC, datetime, timedelta
from typing import Any

from airflow.providers.standard.operators.trigger_dagrun import TriggerDagRunOperator
from airflow.sdk import AssetOrTimeSchedule, CronTriggerTimetable, dag, task

from fcoj_model.orchestration.failures import RunFailed, task_defaults
from fcoj_model.orchestration.planning import PLANS, as_task_outcome


@dag(
    description="Alerts on what needs attention, asks for approvals and replans",
    doc_md=__doc__,
    schedule=AssetOrTimeSchedule(timetable=CronTriggerTimetable("5 * * * *", timezone="UTC"), assets=[PLANS]),
    start_date=datetime(1970, 1, 2, tzinfo=UTC),
    catchup=False,
    max_active_runs=1,
    is_paused_upon_creation=False,  # a plan that nobody unpaused is just what it must notice
    default_args=task_defaults(retries=1),
    on_failure_callback=RunFailed(),
    tags=["fcoj"],
)
def fcoj_watch() -> None:
    @task(execution_timeout=timedelta(minutes=10))
    def look(**context: Any) -> list[dict[str, Any]]:
        from fcoj_model.orchestration.wanted_runs import replans, requests
        from fcoj_model.warehouse.home import Home

        with as_task_outcome():
            home = Home.at()
            home.create()
            return [*requests(home, context["ti"]), *replans(home, context["ti"])]

    # Whatever became of `look`: a source that hangs must not silence the alerts.
    @task(execution_timeout=timedelta(minutes=10), trigger_rule="all_done")
    def check() -> str:
        from fcoj_model.monitoring.watch import watch
        from fcoj_model.orchestration.links import plan_url
        from fcoj_model.orchestration.metrics import send_health
        from fcoj_model.orchestration.notifiers import channels
        from fcoj_model.warehouse.home import Home

        with as_task_outcome():
            found = watch(Home.at(), channels(), plan_url)
            send_health(found)
            return found.status

    @task(execution_timeout=timedelta(minutes=10))
    def clean() -> None:
        from fcoj_model.orchestration.retention import remove_what_is_old

        with as_task_outcome():
            remove_what_is_old()

    clean()
    wanted = look()
    wanted >> check()
    TriggerDagRunOperator.partial(
        task_id="start",
        logical_date=None,
        skip_when_already_exists=True,
        execution_timeout=timedelta(minutes=5),
    ).expand_kwargs(wanted)


fcoj_watch()
