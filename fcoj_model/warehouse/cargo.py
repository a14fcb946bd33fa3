"""When a published plan's transfers leave and land, and the juice that is on the way at a period's end."""

import pandas as pd

from fcoj_model.warehouse.plan_folders import PlanFolder

_KEYS = ["date", "origin", "destination", "item", "arrives"]


def with_days(plan: PlanFolder, sent: pd.DataFrame) -> pd.DataFrame:
    """Rows of its `transfers`, with the days on which each `leaves` and `lands`, and whether it is a `voyage`."""
    moves, keys = plan.shipping["transfers"], ["origin", "destination", "item", "period"]
    undated = moves[~moves["dated"]].set_index(keys)[["leaves", "lands", "voyage"]]
    found = sent[keys].join(undated, on=keys)
    return sent.assign(
        leaves=sent["date"].fillna(found["leaves"]),
        lands=sent["arrival_date"].fillna(found["lands"]),
        voyage=sent["date"].notna() | found["voyage"].eq(True),
    )


def _planned(plan: PlanFolder, end: pd.Timestamp) -> pd.DataFrame:
    periods, moves = plan["periods"], plan["transfers"]
    moves = moves[moves["arrives"].isin(periods["period"][periods["end"] > end])]
    if moves.empty:
        return plan["inputs/transferred"].head(0)
    moves = with_days(plan, moves)
    return moves.assign(date=moves["leaves"], arrives=moves["lands"])


def at_sea(plan: PlanFolder, end: pd.Timestamp) -> pd.DataFrame:
    """As rows of `transferred`: what had left before the plan began, and what it sends itself."""
    log = plan["inputs/transferred"]
    moves = pd.concat([log[log["date"] < pd.Timestamp(plan.manifest.plan_from)], _planned(plan, end)])
    moves = moves[(moves["date"] <= end) & (moves["arrives"] > end)]
    cargo = moves.groupby(_KEYS, as_index=False)["tonnes"].sum().round({"tonnes": 6})
    return cargo[cargo["tonnes"] > 0]
