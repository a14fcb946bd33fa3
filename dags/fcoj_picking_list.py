"""### The picking list

An example of a consumer of `fcoj_plans`. Whenever a plan is published, it writes each season's current harvest
to `FCOJ_HOME/picking_lists/<season>.csv`, and its schedule, if it has one, to `<season>.daily.csv`.

Airflow merges events, a backfill sends them out of order, and a run is not handed those that came while it was
waiting to start. So an event only says *when* to look; the warehouse says which plan is current. Once it has run,
commands that send no event, such as `fcoj withdraw`, rewrite the lists themselves.
"""

import logging
from datetime import timedelta

from airflow.sdk import dag, task

from fcoj_model.orchestration.failures import RunFailed, task_defaults
from fcoj_model.orchestration.planning import PLANS

log = logging.getLogger(__name__)


@dag(
    description="The current plan's harvest, as a CSV file for the field teams",
    doc_md=__doc__,
    schedule=[PLANS],
    max_active_runs=1,
    default_args=task_defaults(retries=2),
    on_failure_callback=RunFailed(),
    tags=["fcoj"],
)
def fcoj_picking_list() -> None:
    @task(execution_timeout=timedelta(minutes=10))
    def export() -> list[str]:
        from fcoj_model.warehouse import picking_lists
        from fcoj_model.warehouse.home import Home

        home = Home.at()
        home.create()
        with home.lock():  # or a plan that is replaced meanwhile could be written last
            # Even with no current plan, since `fcoj approve` writes the lists only where this folder exists.
            (home.root / picking_lists.FOLDER).mkdir(exist_ok=True)
            written = [str(path) for path in picking_lists.refresh(home)]
        log.info("Wrote %s.", ", ".join(written) or "no list, since no plan is current")
        return written

    export()


fcoj_picking_list()
