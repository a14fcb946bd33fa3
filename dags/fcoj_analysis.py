"""### Frontier, stress test, comparison, replay, quote or hedge

| kind | reads |
|---|---|
| `frontier` | `source`, `season`, `as_of`, `settings` |
| `stress` | `plan`, and `options`: any of `draws`, `seed`, `yield_error`, `crop_error`, `shared_error`, `crop_bias` |
| `compare` | `plan`, and `against`: by default the plan of the week before |
| `replay` | `source`, `season`, `settings`; the season must have ended by `as_of` |
| `quote` | `source`, `season`, `as_of`, `settings`, `product`, `tonnes`, `period`, and `site` if there are several |
| `hedge` | `source`, `season`, `as_of`, `settings`, `file`, `until`, `risk`, `tail` |

The task returns the `analysis_id`. Its tables are in `FCOJ_HOME/analyses/` and the warehouse's `analysis_*`.
"""

from dataclasses import replace
from datetime import date, timedelta
from functools import partial
from pathlib import Path
from typing import Any

from airflow.sdk import Param, dag, task

import fcoj_model
from fcoj_model.errors import UsageError
from fcoj_model.orchestration.failures import RunFailed, task_defaults
from fcoj_model.orchestration.parameters import season_parameters
from fcoj_model.orchestration.planning import as_task_outcome, request_for, snapshot_for

OPTIONS = {"draws": "integer", "seed": "integer"} | dict.fromkeys(
    ["yield_error", "crop_error", "shared_error", "crop_bias"], "number"
)


def _needed(params: dict[str, Any], *names: str) -> dict[str, Any]:
    if lacking := [name for name in names if params[name] in (None, "")]:
        raise UsageError(
            f"A {params['kind']} needs {', '.join(lacking)}. Trigger it again with that filled in."
        )
    return {name: params[name] for name in names}


@dag(
    description="A frontier, a stress test, a comparison of two plans, a replay of a past season, a quote or a hedge",
    doc_md=__doc__,
    schedule=None,
    default_args=task_defaults(retries=1),
    on_failure_callback=RunFailed(),
    params={
        "kind": Param(
            "compare",
            type="string",
            enum=["frontier", "stress", "compare", "replay", "quote", "hedge"],
            description="Which analysis.",
        ),
        "plan": Param("current", type="string", description="A plan_id, or `current`."),
        "against": Param(None, type=["null", "string"], description="The earlier plan of a comparison."),
        "options": Param(
            {},
            type=["object", "null"],
            properties={name: {"type": kind} for name, kind in OPTIONS.items()},
            additionalProperties=False,
            description='Of a stress test, as {"draws": 5000}.',
        ),
        "product": Param(None, type=["null", "string"], description="Of a quote."),
        "tonnes": Param(None, type=["null", "number"], description="Of a quote, on top of the demand."),
        "period": Param(None, type=["null", "string"], description="When the quoted order is wanted."),
        "site": Param(None, type=["null", "string"], description="Where it is wanted."),
        "file": Param(None, type=["null", "string"], description="A hedge's outlooks, in YAML."),
        "until": Param(
            None,
            type=["null", "string"],
            format="date",
            description="A hedge decides the buying of the periods that begin before this day.",
        ),
        "risk": Param(0, type="number", description="The weight of its dearest outlooks, under 1."),
        "tail": Param(0.2, type="number", description="The share of the chances that counts as dearest."),
    }
    | season_parameters(),
    tags=["fcoj"],
)
def fcoj_analysis() -> None:
    @task(execution_timeout=timedelta(hours=4))
    def analyse(**context: Any) -> str:
        from fcoj_model.analysis.frontier import frontier
        from fcoj_model.analysis.hedge import hedge
        from fcoj_model.analysis.quote import quote
        from fcoj_model.analysis.replay.play import replay
        from fcoj_model.warehouse.home import Home

        params = context["params"]
        take_snapshot = partial(snapshot_for, params, context["dag_run"])
        with as_task_outcome():
            if params["kind"] == "quote":
                order = _needed(params, "product", "tonnes", "period")
                return quote(Home.at(), take_snapshot, **order, site=params["site"]).analysis_id
            if params["kind"] == "hedge":
                given = _needed(params, "file", "until", "risk", "tail")
                given |= {"file": Path(given["file"]), "until": date.fromisoformat(given["until"])}
                return hedge(Home.at(), take_snapshot, **given).analysis_id
            if params["kind"] == "frontier":
                return frontier(Home.at(), take_snapshot).analysis_id
            if params["kind"] == "replay":
                request = request_for(params, context["dag_run"])
                ended_by = date.fromisoformat(params["as_of"]) if params["as_of"] else request.today
                return replay(Home.at(), replace(request, today=ended_by, as_of=None)).analysis_id
            if params["kind"] == "stress":
                return fcoj_model.stress(params["plan"], **(params["options"] or {})).analysis_id
            return fcoj_model.compare(params["against"], params["plan"]).analysis_id

    analyse()


fcoj_analysis()
