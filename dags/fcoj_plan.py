"""### The weekly plan

Plans the rest of a season's harvest, production and blending, and publishes it under `FCOJ_HOME`.

| task | does |
|---|---|
| pull | reads the tables as they stood on the as-of date; skips the run if there is no season to plan |
| validate | reports every fault at the end of its log; bad data is not retried |
| solve | finds the least cost, or says which limits conflict |
| goal | centres the products' ratios at that cost |
| schedule | shares the first periods' harvest out over days and trucks, if `schedule_days` is set |
| publish | audits the plan, publishes it in one step and announces it on the asset `fcoj_plans` |
| next_season | starts a run for the next season, if that is near and opens with this one's planned stock |

The as-of date is the `as_of` parameter, else the run's logical date, else the day it was triggered. If every
season has ended, a manual run with no date plans the last one as of its newest data.

After mending the data, clear **pull** with its downstream tasks: the others work on what it read.
The same inputs publish nothing twice, and a backfill never displaces a later plan as the current one.
A `trial` never becomes current, and a plan that is held for approval is asked about in `fcoj_approval`.
"""

from datetime import datetime, timedelta
from typing import Any

from airflow.sdk import CronTriggerTimetable, dag, task

from fcoj_model.orchestration.assets import source_inlets, table_outlets
from fcoj_model.orchestration.failures import RunFailed, task_defaults
from fcoj_model.orchestration.links import ReportLink, ValidationLink, linked
from fcoj_model.orchestration.next_season import PlanNextSeason
from fcoj_model.orchestration.parameters import plan_parameters
from fcoj_model.orchestration.planning import PLANS, announcement, new_run, origin_of, resumed, snapshot_for
from fcoj_model.runtime import environment

CRON, ZONE = environment.schedule(), environment.zone()
SOURCE, TABLES = source_inlets(), table_outlets()


@dag(
    description="From a season's tables to an audited, published plan",
    doc_md=__doc__,
    # This timetable dates a run by its own tick; the data-interval one would date it a week back.
    schedule=CronTriggerTimetable(CRON, timezone=ZONE.key) if CRON else None,
    # Long ago, since a run dated before this would succeed without running a task.
    start_date=datetime(1970, 1, 2, tzinfo=ZONE),
    catchup=False,
    max_active_runs=2,
    default_args=task_defaults(retries=1),
    on_failure_callback=RunFailed(),
    params=plan_parameters(),
    tags=["fcoj"],
)
def fcoj_plan() -> None:
    # Each task imports the steps itself: they bring pandas, Pyomo and HiGHS, which parsing must not wait for.

    @task(retries=3, retry_delay=timedelta(minutes=5), execution_timeout=timedelta(minutes=30), inlets=SOURCE)
    def pull(**context: Any) -> str:
        from fcoj_model import steps
        from fcoj_model.orchestration.task_log import with_files_logged

        params, dag_run = context["params"], context["dag_run"]
        with new_run(origin_of(dag_run)) as run:
            steps.pull(run, lambda: with_files_logged(snapshot_for(params, dag_run)), trial=params["trial"])
        return run.run_id

    @task(execution_timeout=timedelta(minutes=15))
    def validate(run_key: str) -> str:
        from fcoj_model import steps
        from fcoj_model.monitoring.data_docs import keeping_results

        with resumed(run_key, "validate") as run, keeping_results(run):
            steps.validate(run)
        return run_key

    @task(execution_timeout=timedelta(hours=2))
    def solve(run_key: str) -> str:
        from fcoj_model import steps

        with resumed(run_key, "solve") as run:
            steps.solve(run)
        return run_key

    @task(execution_timeout=timedelta(hours=2))
    def goal(run_key: str) -> str:
        from fcoj_model import steps

        with resumed(run_key, "goal") as run:
            steps.goal(run)
        return run_key

    @task(execution_timeout=timedelta(minutes=15))
    def schedule(run_key: str) -> str:
        from fcoj_model import steps

        with resumed(run_key, "schedule") as run:
            steps.schedule(run)
        return run_key

    # The source again, since lineage joins two datasets only through one task.
    @task(retries=3, execution_timeout=timedelta(minutes=30), inlets=SOURCE, outlets=[PLANS, *TABLES])
    def publish(run_key: str, **context: Any) -> None:
        from fcoj_model import steps

        with resumed(run_key, "publish") as run:
            result = steps.publish(run)
        context["outlet_events"][PLANS].extra = announcement(result)
        for table in TABLES:
            context["outlet_events"][table].extra = {"plan_id": result.plan_id}

    run_key: Any = pull()
    for step in (validate, solve, goal, schedule):
        run_key = linked(step(run_key), ValidationLink())
    published = linked(publish(run_key), ValidationLink(), ReportLink())
    published >> PlanNextSeason(task_id="next_season", retries=3, execution_timeout=timedelta(minutes=30))


fcoj_plan()
