"""What was paid between two plans, at the earlier one's prices: a later drop's are not those that were paid."""

import pandas as pd

from fcoj_model.inputs.spelling import respelt
from fcoj_model.inputs.staging import expanded
from fcoj_model.report.formats import DUST
from fcoj_model.report.given import days_left, given
from fcoj_model.schema.tables import LOT, PICK
from fcoj_model.warehouse.plan_folders import PlanFolder

_NAMING = ("periods", "suppliers", "harvest_forecast", "products", "bases", "sites")


def _start(plan: PlanFolder) -> pd.Timestamp:
    return pd.Timestamp(plan.manifest.plan_from)


def spelt_as(plan: PlanFolder, rows: pd.DataFrame) -> pd.DataFrame:
    return respelt({"": rows}, like={name: plan[f"inputs/{name}"] for name in _NAMING})[""]


def picked_between(earlier: PlanFolder, later: PlanFolder) -> pd.DataFrame:
    """What `harvested` has gained, by lot and period."""
    logs = [
        log[log["date"] < _start(plan)].assign(sign=sign)
        for sign, plan in [(-1, earlier), (1, later)]
        for log in [plan["inputs/harvested"]]
    ]
    log, periods = spelt_as(earlier, pd.concat(logs)), earlier["inputs/periods"].sort_values("start")
    at = (periods["start"].searchsorted(log["date"], side="right") - 1).clip(0)
    log = log.assign(period=periods["period"].to_numpy()[at], boxes=log["boxes"] * log["sign"])
    gained = log.groupby(PICK, as_index=False)["boxes"].sum()
    return gained[gained["boxes"].abs() > DUST]


def _bill(earlier: PlanFolder, picks: pd.DataFrame) -> float:
    """Fruit that has no price in its period is taken at the mean of the prices given."""
    if picks.empty:
        return 0.0
    listed = earlier["inputs/fruit_prices"]
    wanted = {"harvest_forecast": picks, "periods": picks[["period"]], "fruit_prices": listed}
    prices = picks.merge(expanded("fruit_prices", wanted), on=PICK, how="left")["price"]
    mean = listed["price"].mean() if len(listed) else 0.0
    return float(picks["boxes"].to_numpy() @ prices.fillna(mean).to_numpy())


def _fallen(earlier: PlanFolder, later: PlanFolder, picked: pd.DataFrame) -> float:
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
    done, to_do = picked.merge(grid), spelt_as(earlier, later["harvest"][[*PICK, "boxes"]]).merge(grid)
    done["boxes"] *= done["on_tree"] - 1
    to_do["boxes"] *= to_do["fell"]
    return _bill(earlier, pd.concat([done, to_do])[[*PICK, "boxes"]])


def _haulage(earlier: PlanFolder, picked: pd.DataFrame) -> float:
    """The log names no plant. So a box goes where the earlier plan sent that pick, else that supplier's fruit, else
    to the nearest."""
    if picked.empty or (rates := given(earlier, "haulage")).empty:
        return 0.0
    planned = earlier["harvest"].merge(rates[["supplier", "site", "price"]])
    planned["paid"] = planned["boxes"] * planned["price"]
    price = pd.Series(float("nan"), picked.index)
    for keys in (PICK, ["supplier"]):
        sums = planned.groupby(keys)[["paid", "boxes"]].sum()
        price = price.fillna(picked.join((sums["paid"] / sums["boxes"]).rename("mean"), on=keys)["mean"])
    price = price.fillna(picked["supplier"].map(rates.groupby("supplier")["price"].min()))
    return float((picked["boxes"] * price).sum())


def _shipping(earlier: PlanFolder, later: PlanFolder) -> float:
    """Freight on what left in between, and its holding for the rest of the way, which the later plan gets free."""
    if earlier["inputs/lanes"].empty:
        return 0.0
    periods, log = earlier["periods"], later["inputs/transferred"]
    if log.empty:  # with no log, the earlier plan is taken to have been followed
        days = days_left(earlier)
        to_come = (periods.set_index("period")["end"] - _start(later)).dt.days + 1
        freight = earlier["costs"].query("category == 'freight'").set_index("period")["amount"]
        return float((freight * (1 - to_come / days).clip(0, 1)).sum())
    left = spelt_as(earlier, log[log["date"].between(_start(earlier), _start(later), inclusive="left")])
    if left.empty:
        return 0.0
    sent = left.merge(given(earlier, "lanes")[["origin", "destination", "item", "price"]])
    ends = left.merge(periods.loc[periods["end"] >= _start(later), ["period", "end"]], how="cross")
    holding = given(earlier, "stock_costs").rename(columns={"site": "destination"})
    held = ends[ends["end"] < ends["arrives"]].merge(holding[["item", "destination", "period", "holding"]])
    return float(sent["tonnes"] @ sent["price"] + held["tonnes"] @ held["holding"])


def spent_between(earlier: PlanFolder, later: PlanFolder) -> dict[str, float]:
    """By what it was spent on."""
    picked = picked_between(earlier, later)
    return {
        "Fruit picked": _bill(earlier, picked),
        "Fruit fallen": _fallen(earlier, later, picked),
        "Haulage": _haulage(earlier, picked),
        "Shipping": _shipping(earlier, later),
    }
