"""### The watch

Every hour, and whenever a plan is published, it works out what `fcoj status` does and alerts on what is new:
a late plan, and a new plan that is short, relaxed or much dearer. It also tries again any alert that could not
be sent. Set `FCOJ_ALERT_CHAT`, `FCOJ_ALERT_WEBHOOK` or `FCOJ_ALERT_EMAIL` to receive them, and
`FCOJ_ALERT_PLAN_READY=yes` to hear of each plan that becomes current. It sends the current plans' metrics too.

It is a DAG of its own so that it still runs when `fcoj_plan` is paused, and so that no alert can hold up a plan.
"""

from datetime import UTC, datetime, timedelta

from airflow.sdk import AssetOrTimeSchedule, CronTriggerTimetable, dag, task

from fcoj_model.orchestration.failures import RunFailed, task_defaults
from fcoj_model.orchestration.planning import PLANS, as_task_outcome


@dag(
    description="Alerts on a late, short, relaxed or dearer plan",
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
    def check() -> str:
        from fcoj_model.orchestration.watch import watch
        from fcoj_model.warehouse.home import Home

        with as_task_outcome():
            return watch(Home.at())

    check()


fcoj_watch()
