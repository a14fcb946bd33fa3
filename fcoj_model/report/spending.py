"""What was paid between two plans, at the earlier one's prices: a later drop's are not those that were paid."""

from collections import defaultdict
from collections.abc import Callable

import pandas as pd

from fcoj_model.inputs.spelling import respelt
from fcoj_model.inputs.staging import expanded
from fcoj_model.report.given import days_left, given
from fcoj_model.schema.costs import Category, Charge
from fcoj_model.schema.flows import Flow, Payment
from fcoj_model.schema.noise import DUST
from fcoj_model.schema.tables import LOT, PICK
from fcoj_model.topics import FLOWS
from fcoj_model.topics.fruit.limits import PICKS
from fcoj_model.topics.fruit.losses import fallen_fruit
from fcoj_model.topics.network.limits import haulage, holding_on_the_way
from fcoj_model.warehouse.plan_folders import PlanFolder

_NAMING = ("periods", "suppliers", "harvest_forecast", "products", "bases", "sites")


def _start(plan: PlanFolder) -> pd.Timestamp:
    return pd.Timestamp(plan.manifest.plan_from)


def spelt_as(plan: PlanFolder, rows: pd.DataFrame) -> pd.DataFrame:
    return respelt({"": rows}, like={name: plan[f"inputs/{name}"] for name in _NAMING})[""]


def logged_between(flow: Flow, earlier: PlanFolder, later: PlanFolder) -> pd.DataFrame:
    """What the flow's log has gained, by its keys and period. So a row that was entered late counts too."""
    logs = [
        log[log["date"] < _start(plan)].assign(sign=sign)
        for sign, plan in [(-1, earlier), (1, later)]
        for log in [flow.own_rows(plan[f"inputs/{flow.log}"])]
    ]
    log, periods = spelt_as(earlier, pd.concat(logs)), earlier["inputs/periods"].sort_values("start")
    at = (periods["start"].searchsorted(log["date"], side="right") - 1).clip(0)
    log = log.assign(
        period=periods["period"].to_numpy()[at], **{flow.quantity: log[flow.quantity] * log["sign"]}
    )
    gained = log.fillna({"site": ""}).groupby([*flow.keys, "period"], as_index=False)[flow.quantity].sum()
    return gained[gained[flow.quantity].abs() > DUST]


def share_passed(earlier: PlanFolder, later: PlanFolder) -> pd.Series:
    """Of each of the earlier plan's periods: how much of it lies before the later plan."""
    to_come = (earlier["periods"].set_index("period")["end"] - _start(later)).dt.days + 1
    return (1 - to_come / days_left(earlier)).clip(0, 1)


def _bill(earlier: PlanFolder, picks: pd.DataFrame) -> float:
    """Fruit that has no price in its period is taken at the mean of the prices given."""
    if picks.empty:
        return 0.0
    listed = earlier["inputs/fruit_prices"]
    wanted = {"harvest_forecast": picks, "periods": picks[["period"]], "fruit_prices": listed}
    prices = picks.merge(expanded("fruit_prices", wanted), on=PICK, how="left")["price"]
    mean = listed["price"].mean() if len(listed) else 0.0
    return float(picks["boxes"].to_numpy() @ prices.fillna(mean).to_numpy())


def _fallen(earlier: PlanFolder, later: PlanFolder) -> float:
    """Contracted fruit that fell in between. The earlier plan pays for it with each later pick; the later one has
    forgotten it."""
    lots, periods = earlier["lots"].query("terms == 'contracted'")[LOT], earlier["periods"]
    ended = periods["period"][periods["end"] < _start(later)]
    if ended.empty or lots.empty or (shares := given(earlier, "fruit_loss")).empty:
        return 0.0
    grid = lots.merge(periods[["period"]], how="cross").merge(shares[[*PICK, "share"]], how="left")
    grid["kept"] = 1 - grid["share"].fillna(0.0)
    grid["on_tree"] = grid["kept"] / grid.groupby(LOT)["kept"].cumprod()
    grid["past"] = grid["kept"].where(grid["period"].isin(ended), 1.0)
    grid["fell"] = grid["on_tree"] * (1 - grid.groupby(LOT)["past"].transform("prod"))
    done = logged_between(PICKS, earlier, later).merge(grid)
    to_do = spelt_as(earlier, later["harvest"][[*PICK, "boxes"]]).merge(grid)
    done["boxes"] *= done["on_tree"] - 1
    to_do["boxes"] *= to_do["fell"]
    return _bill(earlier, pd.concat([done, to_do])[[*PICK, "boxes"]])


def _haulage(earlier: PlanFolder, later: PlanFolder) -> float:
    """The log names no plant. So a box goes where the earlier plan sent that pick, else that supplier's fruit, else
    to the nearest."""
    if (rates := given(earlier, "haulage")).empty or (picked := logged_between(PICKS, earlier, later)).empty:
        return 0.0
    planned = earlier["harvest"].merge(rates[["supplier", "site", "price"]])
    planned["paid"] = planned["boxes"] * planned["price"]
    price = pd.Series(float("nan"), picked.index)
    for keys in (PICK, ["supplier"]):
        sums = planned.groupby(keys)[["paid", "boxes"]].sum()
        price = price.fillna(picked.join((sums["paid"] / sums["boxes"]).rename("mean"), on=keys)["mean"])
    price = price.fillna(picked["supplier"].map(rates.groupby("supplier")["price"].min()))
    return float((picked["boxes"] * price).sum())


def _held_on_the_way(earlier: PlanFolder, later: PlanFolder) -> float:
    """The holding of what left in between for the rest of its way, which the later plan gets free."""
    periods, log = earlier["periods"], later["inputs/transferred"]
    left = log[log["date"].between(_start(earlier), _start(later), inclusive="left")]
    if left.empty:
        return 0.0
    ends = spelt_as(earlier, left).merge(
        periods.loc[periods["end"] >= _start(later), ["period", "end"]], how="cross"
    )
    holding = given(earlier, "stock_costs").rename(columns={"site": "destination"})
    held = ends[ends["end"] < ends["arrives"]].merge(holding[["item", "destination", "period", "holding"]])
    return float(held["tonnes"] @ held["holding"])


def _paid(flow: Flow, payment: Payment, earlier: PlanFolder, later: PlanFolder) -> float:
    if flow is PICKS:
        return _bill(earlier, logged_between(flow, earlier, later))
    if earlier[f"inputs/{payment.prices}"].empty:
        return 0.0
    if later[f"inputs/{flow.log}"].empty:  # with no log, the earlier plan is taken to have been followed
        names = [charge.to.name for charge in payment.charges if isinstance(charge.to, Category)]
        costs = earlier["costs"][earlier["costs"]["category"].isin(names)]
        return float(costs["amount"] @ share_passed(earlier, later)[costs["period"]].to_numpy())
    prices = given(earlier, payment.prices).fillna({"site": ""}).filter([*flow.keys, "period", "price"])
    done = logged_between(flow, earlier, later).merge(prices)
    return float(done["tonnes"] @ done["price"]) * (-1 if payment.is_income else 1)


# What is paid beside the flows' own prices.
OTHER_CHARGES: dict[Charge, tuple[str, Callable[[PlanFolder, PlanFolder], float]]] = {
    fallen_fruit: ("Fruit fallen", _fallen),
    haulage: ("Haulage", _haulage),
    holding_on_the_way: ("Shipping", _held_on_the_way),
}


def spent_between(earlier: PlanFolder, later: PlanFolder) -> dict[str, float]:
    """By what it was spent on."""
    spent: dict[str, float] = defaultdict(float)
    for flow in FLOWS:
        if flow.payment:
            spent[flow.payment.label] += _paid(flow, flow.payment, earlier, later)
    for label, amount in OTHER_CHARGES.values():
        spent[label] += amount(earlier, later)
    return spent
