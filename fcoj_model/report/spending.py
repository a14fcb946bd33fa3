"""What the fruit picked between two plans cost."""

import pandas as pd

from fcoj_model.inputs.spelling import respelt
from fcoj_model.inputs.staging import expanded
from fcoj_model.report.formats import DUST
from fcoj_model.warehouse.plan_folders import PlanFolder

_KEYS = ["supplier", "fruit", "period"]


def spent_between(earlier: PlanFolder, later: PlanFolder) -> float:
    """What the log has gained, at the earlier plan's prices: a later drop's prices are not those that were paid.

    Fruit that has no price in its period is taken at the mean of the prices given.
    """
    given = {
        name: earlier[f"inputs/{name}"]
        for name in ("periods", "suppliers", "harvest_forecast", "fruit_prices")
    }
    logs = [
        log[log["date"] < pd.Timestamp(plan.manifest.plan_from)].assign(sign=sign)
        for sign, plan in [(-1, earlier), (1, later)]
        if plan.was_given("harvested")
        for log in [plan["inputs/harvested"]]
    ]
    if not logs:
        return 0.0
    log, periods = respelt({"": pd.concat(logs)}, like=given)[""], given["periods"].sort_values("start")
    at = (periods["start"].searchsorted(log["date"], side="right") - 1).clip(0)
    log = log.assign(period=periods["period"].to_numpy()[at], boxes=log["boxes"] * log["sign"])
    gained = log.groupby(_KEYS, as_index=False)["boxes"].sum()
    if (gained := gained[gained["boxes"].abs() > DUST]).empty:
        return 0.0
    wanted = {
        "harvest_forecast": gained,
        "periods": gained[["period"]],
        "fruit_prices": given["fruit_prices"],
    }
    prices = gained.merge(expanded("fruit_prices", wanted), on=_KEYS, how="left")["price"]
    mean = given["fruit_prices"]["price"].mean() if len(given["fruit_prices"]) else 0.0
    return float(gained["boxes"].to_numpy() @ prices.fillna(mean).to_numpy())
