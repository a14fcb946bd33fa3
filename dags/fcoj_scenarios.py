"""### What-ifs

Plans each scenario of a YAML file in a task of its own, and publishes the table `scenarios` that sets them beside
the unchanged season. No what-if becomes current. An infeasible one is a result; an invalid one fails the last task,
after the table is published.
"""

import logging
from datetime import timedelta
from pathlib import Path
from typing import Any

from airflow.sdk import Param, dag, task

from fcoj_model import BadInput, bundled
from fcoj_model.language.reader import Reader
from fcoj_model.orchestration.failures import RunFailed, task_defaults
from fcoj_model.orchestration.parameters import season_parameters
from fcoj_model.orchestration.planning import as_task_outcome, overridden_snapshot_for

FILE = Param(
    str(bundled.EXAMPLES / "paper-scenarios.yaml"), type="string", description="The what-ifs, in YAML."
)
log = logging.getLogger(__name__)


@dag(
    description="What-ifs of a season, side by side",
    doc_md=__doc__,
    schedule=None,
    default_args=task_defaults(retries=2),
    on_failure_callback=RunFailed(),
    params=season_parameters() | {"file": FILE},
    tags=["fcoj"],
)
def fcoj_scenarios() -> None:
    @task(execution_timeout=timedelta(minutes=30))
    def list_scenarios(**context: Any) -> list[dict[str, str]]:
        from fcoj_model.analysis import scenarios

        with as_task_outcome():
            params = context["params"]
            snapshot, wanted = scenarios.checked(
                lambda: overridden_snapshot_for(params, context["dag_run"]), Path(params["file"])
            )
        names = ", ".join(scenario.name for scenario in wanted)
        log.info("Season %s as of %s. What-ifs: %s.", snapshot.season, snapshot.as_of, names)
        inputs = scenarios.fingerprint(snapshot)
        return [{"name": scenario.name, "inputs": inputs} for scenario in wanted]

    @task(execution_timeout=timedelta(hours=4))
    def plan_scenario(name: str, inputs: str, **context: Any) -> dict[str, Any]:
        from fcoj_model.analysis import scenario_file, scenarios
        from fcoj_model.warehouse.home import Home

        with as_task_outcome():
            params = context["params"]
            scenario = scenario_file.named(Path(params["file"]), name)
            snapshot = scenarios.read_again(
                lambda: overridden_snapshot_for(params, context["dag_run"]), inputs
            )
            outcome = scenarios.run_scenario(Home.at(), snapshot, scenario)
        log.info(
            "The what-if %s is %s. Its plan: %s.", name, outcome["status"], outcome.get("plan_id") or "none"
        )
        return outcome | {"reader": vars(snapshot.settings.reader)}

    @task(execution_timeout=timedelta(minutes=30))
    def summarise(outcomes: Any) -> str:
        from fcoj_model.analysis import scenarios
        from fcoj_model.warehouse.home import Home

        outcomes = list(outcomes)
        with as_task_outcome():
            analysis = scenarios.summarise(Home.at(), outcomes, Reader(**outcomes[0].get("reader", {})))
            log.info("Published the comparison as analysis %s.", analysis.analysis_id)
            if invalid := [outcome["message"] for outcome in outcomes if outcome["status"] == "invalid"]:
                raise BadInput("\n".join(invalid))
        return analysis.analysis_id

    summarise(plan_scenario.expand_kwargs(list_scenarios()))


fcoj_scenarios()
