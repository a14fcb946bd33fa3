"""The juice that a published plan has on the way at the end of one of its periods."""

import pandas as pd

from fcoj_model.inputs.expansion import needed_for
from fcoj_model.inputs.staging import expanded
from fcoj_model.topics import STAGED
from fcoj_model.warehouse.plan_folders import PlanFolder

_KEYS = ["date", "origin", "destination", "item", "arrives"]


def _planned(plan: PlanFolder, end: pd.Timestamp) -> pd.DataFrame:
    """A move without a date leaves on the middle one of its period's days from plan_from on."""
    periods = plan["periods"].set_index("period")
    moves = plan["transfers"]
    moves = moves[moves["arrives"].isin(periods.index[periods["end"] > end])]
    if moves.empty:
        return plan["inputs/transferred"].head(0)
    begins = periods["start"].clip(lower=pd.Timestamp(plan.manifest.plan_from))
    middle = begins + pd.to_timedelta(((periods["end"] - begins).dt.days + 1) // 2, unit="D")
    lanes = expanded("lanes", {name: plan[f"inputs/{name}"] for name in needed_for(STAGED["lanes"])})
    moves = moves.merge(lanes[["origin", "destination", "item", "days"]])
    leaves = moves["date"].fillna(moves["period"].map(middle))
    return moves.assign(date=leaves, arrives=leaves + pd.to_timedelta(moves["days"], unit="D"))


def at_sea(plan: PlanFolder, end: pd.Timestamp) -> pd.DataFrame:
    """As rows of `transferred`: what had left before the plan began, and what it sends itself."""
    log = plan["inputs/transferred"]
    moves = pd.concat([log[log["date"] < pd.Timestamp(plan.manifest.plan_from)], _planned(plan, end)])
    moves = moves[(moves["date"] <= end) & (moves["arrives"] > end)]
    cargo = moves.groupby(_KEYS, as_index=False)["tonnes"].sum().round({"tonnes": 6})
    return cargo[cargo["tonnes"] > 0]
