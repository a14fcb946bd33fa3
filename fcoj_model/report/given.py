"""A published plan's inputs, as the model saw them."""

import pandas as pd

from fcoj_model.inputs.expansion import needed_for
from fcoj_model.inputs.staging import expanded
from fcoj_model.topics import STAGED
from fcoj_model.warehouse.plan_folders import PlanFolder


def has_sites(plan: PlanFolder) -> bool:
    return not plan["tank_use"].empty


def given(plan: PlanFolder, name: str) -> pd.DataFrame:
    """An input table without `*`."""
    if (rows := plan[f"inputs/{name}"]).empty:
        return rows
    return expanded(name, {each: plan[f"inputs/{each}"] for each in needed_for(STAGED[name])})


def days_left(plan: PlanFolder) -> pd.Series:
    """Of each period, from plan_from on."""
    periods = plan["periods"].set_index("period")
    return (periods["end"] - periods["start"].clip(lower=pd.Timestamp(plan.manifest.plan_from))).dt.days + 1


def under_way(plan: PlanFolder) -> pd.DataFrame:
    """Juice that left before plan_from and is received in one of the plan's periods, which `period` names."""
    log, periods, start = plan["inputs/transferred"], plan["periods"], pd.Timestamp(plan.manifest.plan_from)
    log = log[(log["date"] < start) & log["arrives"].between(start, periods["end"].max())]
    return log.assign(period=periods["period"].to_numpy()[periods["end"].searchsorted(log["arrives"])])
