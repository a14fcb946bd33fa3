"""Runs inside a real Airflow, for test_plan_dag.py: loads the DAGs, tries each given run, and writes down what it saw.

One process serves every test, since starting Airflow costs more than the runs do.
"""

import json
import os
import runpy
import sys
from datetime import datetime, timedelta
from pathlib import Path

from airflow.dag_processing.dagbag import DagBag
from airflow.models.asset import AssetEvent
from airflow.sdk.observability import stats
from airflow.sdk.observability.metrics.stats_utils import get_stats_factory
from airflow.utils import db
from airflow.utils.session import create_session
from sqlalchemy import select

from fcoj_model import bundled


def rules(dag):
    return {
        "page": dag.doc_md,
        "on_failure": type(dag.on_failure_callback).__name__,
        "catchup": dag.catchup,
        "schedule": dag.timetable.__class__.__name__,
        "defaults": {name: dag.params[name] for name in dag.params},
        "tasks": {
            task.task_id: {
                "after": sorted(task.upstream_task_ids),
                "inlets": [each.uri for each in task.inlets if hasattr(each, "uri")],
                "retries": task.retries,
                "timeout": task.execution_timeout and task.execution_timeout.total_seconds(),
                "on_failure": [type(callback).__name__ for callback in task.on_failure_callback],
                "pool": task.pool,
                "depends_on_past": task.depends_on_past,
            }
            for task in dag.tasks
        },
    }


def attempt(dag, number, conf, logical_date=None, run_after="2030-01-07T12:00Z"):
    run = dag.test(
        run_conf={"as_of": None} | conf,  # dag.test keeps one run's parameters for the next
        logical_date=logical_date and datetime.fromisoformat(logical_date),
        run_after=datetime.fromisoformat(run_after) + timedelta(seconds=number),  # the run's id is made of it
    )
    with create_session() as session:
        tasks = run.get_task_instances(session=session)
        events = session.scalars(select(AssetEvent).where(AssetEvent.source_run_id == run.run_id)).all()
        return {
            "run_id": run.run_id,
            "state": run.state,
            "tasks": {task.task_id: [task.state, task.try_number] for task in tasks},
            "handed_on": [task.xcom_pull(task.task_id, session=session) for task in tasks],
            "events": [event.extra for event in events if event.name == "fcoj_plans"],
            "table_events": {event.uri: event.extra for event in events if event.name != "fcoj_plans"},
        }


def request_for(plan_id):
    from fcoj_model.orchestration.approval_request import request_text
    from fcoj_model.warehouse import history
    from fcoj_model.warehouse.home import Home

    return request_text(history.row_named(history.published(Home.at()), plan_id))


def answer_too_late(plan_id):
    """What is said to an approval in Airflow just after a rejection."""
    from fcoj_model import BadInput
    from fcoj_model.orchestration.approval_request import record_answer

    record_answer(plan_id, {"approve": False, "by": "ana", "reason": ""})
    try:
        return record_answer(plan_id, {"approve": True, "by": "bia", "reason": ""})
    except BadInput as refusal:
        return str(refusal)


if __name__ == "__main__":
    before = set(sys.modules)
    bag = DagBag(bundled.DAGS)
    runpy.run_path(str(bundled.PLUGINS / "fcoj_plugin.py"))
    seen = {
        "imported": sorted({name.partition(".")[0] for name in set(sys.modules) - before}),
        "import_errors": bag.import_errors,
        "dags": {name: rules(dag) for name, dag in bag.dags.items()},
    }
    db.upgradedb()
    stats.initialize(factory=get_stats_factory(), export_legacy_names=False)  # as a task's own process does
    plan = bag.dags["fcoj_plan"]
    for each in plan.tasks:
        each.retry_delay = timedelta(0)
    runs = enumerate(json.loads(sys.argv[2]).items())
    seen["runs"] = {name: attempt(plan, number, **run) for number, (name, run) in runs}
    seen["watches"] = [bag.dags["fcoj_watch"].test(logical_date=None).state for _ in range(2)]
    os.environ |= {"FCOJ_HOME": f"{os.environ['FCOJ_HOME']}-held", "FCOJ_APPROVAL": "always"}
    for number, (name, trial) in enumerate([("trial", True), ("held", False)], start=50):
        conf = {"source": str(bundled.PAPER_EXAMPLE), "settings": {}, "trial": trial}
        seen["runs"][name] = attempt(plan, number, conf)
    seen["lists"] = bag.dags["fcoj_picking_list"].test(logical_date=None).state
    seen["request"] = request_for(seen["runs"]["held"]["events"][0]["plan_id"])
    os.environ["FCOJ_SOURCE"] = share = f"{os.environ['FCOJ_HOME']}-unmounted"
    for number, (name, source) in enumerate([("share", share), ("typo", f"{share}x")], start=55):
        seen["runs"][name] = attempt(plan, number, {"source": source})
    seen["late_answer"] = answer_too_late(seen["runs"]["held"]["events"][0]["plan_id"])
    os.environ["FCOJ_HOME"] = str(Path(__file__) / "home")  # below a file, so it cannot be made
    seen["runs"]["no home"] = attempt(plan, 59, {})
    Path(sys.argv[1]).write_text(json.dumps(seen))
