"""The child process of `LocalAirflow.prepare`. Airflow reads its environment on import, hence a process apart."""

import json
import sys
from datetime import timedelta
from pathlib import Path
from typing import Any

from airflow.dag_processing.bundles.manager import DagBundlesManager
from airflow.dag_processing.dagbag import DagBag, sync_bag_to_db
from airflow.utils import db

from fcoj_model import bundled

BUNDLE = "dags-folder"  # Airflow's name for the DAGs of [core] dags_folder


def main(answer: Path, parameters: dict[str, Any] | None) -> None:
    db.upgradedb()
    bag = DagBag(bundled.DAGS, bundle_path=bundled.DAGS, bundle_name=BUNDLE)
    outcome: dict[str, Any] = {"import_errors": bag.import_errors}
    if parameters is None:  # so that the DAGs are there the moment the servers answer
        DagBundlesManager().sync_bundles_to_db()
        sync_bag_to_db(bag, BUNDLE, None)
    elif not bag.import_errors:
        dag = bag.dags["fcoj_plan"]
        for task in dag.tasks:
            task.retry_delay = timedelta(seconds=1)  # someone is waiting at a terminal
        # No logical date, as in a real manual run. A failed run does not raise.
        dag_run = dag.test(logical_date=None, run_conf=parameters)
        outcome |= {"run_id": dag_run.run_id, "succeeded": dag_run.state == "success"}
    answer.write_text(json.dumps(outcome), encoding="utf-8")


if __name__ == "__main__":
    main(Path(sys.argv[1]), json.loads(sys.argv[2]))
