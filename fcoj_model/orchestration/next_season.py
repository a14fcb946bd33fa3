"""The last task of `fcoj_plan`: a run for the next season, which opens with the stock just planned."""

from dataclasses import replace
from typing import Any

from airflow.providers.standard.operators.trigger_dagrun import TriggerDagRunOperator

from fcoj_model.errors import BadInput
from fcoj_model.orchestration.planning import as_task_outcome, request_for
from fcoj_model.runtime import environment
from fcoj_model.warehouse.home import Home
from fcoj_model.warehouse.runs import Run


def _parameters(context: Any, run_key: str) -> dict[str, Any] | None:
    """Of the next season's run, if this one planned the running season and the next is live."""
    from fcoj_model.inputs.live_seasons import live_seasons

    params, record = context["params"], Run(Home.at(), run_key).load()
    request = replace(request_for(params, context["dag_run"]), season=None, as_of=record.as_of)
    try:
        running, *coming = live_seasons(request)
    except BadInput:  # a season that was named needs no other to be chosen for its date
        if params["season"]:
            return None
        raise
    if running != record.season or not coming:
        return None
    same = {name: params[name] for name in ("source", "settings")}
    return same | {"season": coming[0], "as_of": str(record.as_of), "next_season": False}


class PlanNextSeason(TriggerDagRunOperator):
    """A run of its own, so that each season has its own tasks, logs and failure."""

    operator_extra_links = []  # noqa: RUF012 (most weeks there is no run to lead to)

    def __init__(self, **kwargs: Any) -> None:
        fixed = {
            "trigger_dag_id": environment.PLAN_DAG,
            "logical_date": None,
            "skip_when_already_exists": True,
        }
        super().__init__(**kwargs | fixed)

    def execute(self, context: Any) -> None:
        params = context["params"]
        if params["trial"] or not params["next_season"] or context["dag_run"].run_type == "backfill":
            self.log.info("This run plans one season: it is a trial or a backfill, or next_season is off.")
            return
        run_key = context["ti"].xcom_pull(task_ids="pull")
        with as_task_outcome():
            conf = _parameters(context, run_key)
        if not conf:
            self.log.info("No season is waiting to open with this plan's closing stock.")
            return
        self.conf, self.trigger_run_id = conf, f"next_season__{run_key}"
        self.log.info("Starting run %s, for the season %s.", self.trigger_run_id, conf["season"])
        super().execute(context)
