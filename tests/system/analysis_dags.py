"""Runs inside a real Airflow, for test_analysis_dags.py: each given DAG with its parameters, in one process."""

import json
import sys

from airflow.dag_processing.dagbag import DagBag
from airflow.utils import db

from fcoj_model import bundled

if __name__ == "__main__":
    db.upgradedb()
    for name, parameters in json.loads(sys.argv[1]):
        dag = DagBag(bundled.DAGS / f"{name}.py").dags[name]  # anew, since dag.test keeps a run's parameters
        assert dag.test(run_conf=parameters).state == "success", parameters
