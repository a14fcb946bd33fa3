"""### The picking list

An example of a consumer of `fcoj_plans`. Whenever a plan is published, it writes each season's current harvest
to `FCOJ_HOME/picking_lists/<season>.csv`, and its schedule, if it has one, to `<season>.daily.csv`.

Airflow merges events, a backfill sends them out of order, and a run is not handed those that came while it was
waiting to start. So an event only says *when* to look; the warehouse says which plan is current. Trigger it by
hand after `fcoj withdraw`, which sends no event.
"""

from datetime import timedelta

from airflow.sdk import dag, task

from fcoj_model.orchestration.failures import RunFailed, task_defaults
from fcoj_model.orchestration.planning import PLANS


@dag(
    description="The current plan's harvest, as a CSV file for the field teams",
    doc_md=__doc__,
    schedule=[PLANS],
    max_active_runs=1,  # so that a slow run cannot overwrite a later one's list
    default_args=task_defaults(retries=2),
    on_failure_callback=RunFailed(),
    tags=["fcoj"],
)
def fcoj_picking_list() -> None:
    @task(execution_timeout=timedelta(minutes=10))
    def export() -> list[str]:
        from fcoj_model.warehouse import picking_lists
        from fcoj_model.warehouse.home import Home

        return [str(path) for path in picking_lists.refresh(Home.at())]

    export()


fcoj_picking_list()
