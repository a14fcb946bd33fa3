"""### The copy in PostgreSQL

Optional. Set `FCOJ_POSTGRES_CONNECTION` to the id of a PostgreSQL connection, and this DAG keeps `plans`, `plan_*`
and `current_*` there the same as in the warehouse, in the schema `FCOJ_POSTGRES_SCHEMA` (default `fcoj`). Until
then it has no schedule.

Airflow merges events, and a backfill sends them out of order. So an event only says *when* to look: each run
loads whatever is missing, in one transaction. It also runs hourly, since `fcoj withdraw` and `fcoj plan` send no event.
"""

import logging
from datetime import UTC, datetime, timedelta
from typing import Any

from airflow.sdk import AssetOrTimeSchedule, CronTriggerTimetable, dag, task
from airflow.sdk.exceptions import AirflowFailException, AirflowSkipException

from fcoj_model.orchestration.failures import RunFailed, task_defaults
from fcoj_model.orchestration.planning import PLANS, as_task_outcome, connection_url
from fcoj_model.runtime import environment

CONNECTION = environment.postgres_connection()
HOURLY = CronTriggerTimetable("35 * * * *", timezone="UTC")
log = logging.getLogger(__name__)


@dag(
    description="Copies the published plans into PostgreSQL, if a connection is named",
    doc_md=__doc__,
    schedule=AssetOrTimeSchedule(timetable=HOURLY, assets=[PLANS]) if CONNECTION else None,
    start_date=datetime(1970, 1, 2, tzinfo=UTC),
    catchup=False,
    max_active_runs=1,
    is_paused_upon_creation=False,  # naming the connection is what turns it on
    default_args=task_defaults(retries=3),
    on_failure_callback=RunFailed(),
    tags=["fcoj"],
)
def fcoj_postgres() -> None:
    @task(execution_timeout=timedelta(hours=1))
    def load(**context: Any) -> dict[str, Any]:
        if not CONNECTION:
            # If the run was scheduled, the scheduler has the setting and this worker lacks it.
            outcome = (
                AirflowSkipException if context["dag_run"].run_type == "manual" else AirflowFailException
            )
            raise outcome("Nothing is loaded. Set FCOJ_POSTGRES_CONNECTION for every Airflow component.")
        if not (url := connection_url(CONNECTION)):
            raise AirflowFailException(
                "FCOJ_POSTGRES_CONNECTION is not the id of an Airflow connection. Add it under Admin, Connections."
            )
        with as_task_outcome():
            from fcoj_model.warehouse import postgres
            from fcoj_model.warehouse.home import Home

            done = vars(postgres.load(Home.at(), url))
        log.info("The copy in the connection %s is up to date: %s.", CONNECTION, done)
        return done

    load()


fcoj_postgres()
