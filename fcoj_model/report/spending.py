"""What was paid between two plans, at the earlier one's prices: a later drop's are not those that were paid."""

from collections import defaultdict
from collections.abc import Callable
from itertools import product

import pandas as pd

from fcoj_model.inputs.spelling import spelt_like
from fcoj_model.inputs.staging import expanded
from fcoj_model.language.messages import to_say
from fcoj_model.report.given import days_left, given
from fcoj_model.report.waiting import waits
from fcoj_model.schema.costs import Charge
from fcoj_model.schema.flows import Flow, Payment
from fcoj_model.schema.noise import DUST
from fcoj_model.schema.periods import period_of
from fcoj_model.schema.tables import LOT, PICK
from fcoj_model.topics import FLOWS
from fcoj_model.topics.fruit.limits import PICKS
from fcoj_model.topics.fruit.losses import fallen_fruit
from fcoj_model.topics.network.limits import haulage, holding_on_the_way
from fcoj_model.topics.voyages.levels import lateness
from fcoj_model.warehouse.plan_folders import PlanFolder

_NAMING = ("periods", "suppliers", "harvest_forecast", "products", "bases", "sites", "families")


def _start(plan: PlanFolder) -> pd.Timestamp:
    return pd.Timestamp(plan.manifest.plan_from)


def spelt_as(plan: PlanFolder, rows: pd.DataFrame) -> pd.DataFrame:
    return spelt_like(rows, {name: plan[f"inputs/{name}"] for name in _NAMING})


def _gained(flow: Flow, keys: list[str], earlier: PlanFolder, later: PlanFolder) -> pd.DataFrame:
    old, new = (flow.own_rows(plan[f"inputs/{flow.log}"]) for plan in (earlier, later))
    old, new = old[old["date"] < _start(earlier)], new[new["date"] < _start(later)]
    log = spelt_as(earlier, pd.concat([old.assign(**{flow.quantity: -old[flow.quantity]}), new]))
    log = log.assign(period=period_of(earlier["inputs/periods"].sort_values("start"), log["date"]))
    gained = log.fillna({"site": ""}).groupby([*keys, "period"], as_index=False)[flow.quantity].sum()
    return gained[gained[flow.quantity].abs() > DUST]


def logged_between(flow: Flow, earlier: PlanFolder, later: PlanFolder) -> pd.DataFrame:
    """What the flow's log has gained, by its keys and period. So a row that was entered late counts too.

    Fruit that was not processed is no pick of a plan's.
    """
    if flow is PICKS:
        return _gained(flow, [*LOT, "processed"], earlier, later).query("processed == 1")[[*PICK, "boxes"]]
    return _gained(flow, list(flow.keys), earlier, later)


def _picks_paid_for(earlier: PlanFolder, later: PlanFolder) -> pd.DataFrame:
    """Contracted fruit is paid for wherever it goes. Spot fruit that no plant took is taken not to be bought."""
    picks, lots = _gained(PICKS, [*LOT, "processed"], earlier, later), earlier["lots"]
    contracted = picks["supplier"].isin(lots["supplier"][lots["terms"] == "contracted"])
    return picks.loc[contracted | (picks["processed"] == 1), [*PICK, "boxes"]]


def share_passed(earlier: PlanFolder, later: PlanFolder) -> pd.Series:
    """Of each of the earlier plan's periods: how much of it lies before the later plan."""
    to_come = (earlier["periods"].set_index("period")["end"] - _start(later)).dt.days + 1
    return (1 - to_come / days_left(earlier)).clip(0, 1)


def due_between(rows: pd.DataFrame, value: str, earlier: PlanFolder, later: PlanFolder) -> pd.DataFrame:
    """The earlier plan's rows, cut to what lies before the later plan. One with a date is whole on its day."""
    passed = pd.Series(share_passed(earlier, later).reindex(rows["period"]).to_numpy(), rows.index)
    if "date" in rows:
        passed = passed.where(rows["date"].isna(), (rows["date"] < _start(later)).astype(float))
    return rows.assign(**{value: rows[value] * passed})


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
    done = _picks_paid_for(earlier, later).merge(grid)
    to_do = spelt_as(earlier, later["harvest"][[*PICK, "boxes"]]).merge(grid)
    done["boxes"] *= done["on_tree"] - 1
    to_do["boxes"] *= to_do["fell"]
    return _bill(earlier, pd.concat([done, to_do])[[*PICK, "boxes"]])


def _haulage(earlier: PlanFolder, later: PlanFolder) -> float:
    """A box goes to the plant that the log names. Else it goes where the earlier plan sent that lot in those days,
    else that pick, else that supplier's fruit, else to the nearest."""
    if (rates := given(earlier, "haulage")).empty:
        return 0.0
    rates = rates[["supplier", "site", "price"]]
    picked = _gained(PICKS, [*LOT, "site", "processed"], earlier, later).query("processed == 1")
    # Old rows that have only been given their plant are no new fruit.
    picked = picked[picked.groupby(PICK)["boxes"].transform("sum").abs() > DUST]
    if picked.empty:
        return 0.0
    picked = picked.merge(rates, how="left")
    price = picked["price"]
    planned = earlier["harvest"].merge(rates)
    scheduled = earlier["schedule"][earlier["schedule"]["date"] < _start(later)].merge(rates)
    for rows, keys in [(scheduled, LOT), (planned, PICK), (planned, ["supplier"])]:
        sums = rows.assign(paid=rows["boxes"] * rows["price"]).groupby(keys)[["paid", "boxes"]].sum()
        price = price.fillna(picked.join((sums["paid"] / sums["boxes"]).rename("mean"), on=keys)["mean"])
    price = price.fillna(picked["supplier"].map(rates.groupby("supplier")["price"].min()))
    return float((picked["boxes"] * price).sum())


def _held_on_the_way(earlier: PlanFolder, later: PlanFolder) -> float:
    """The holding of what left in between for the rest of its way, which the later plan gets free."""
    periods, log = earlier["periods"], later["inputs/transferred"]
    left = log[log["date"].between(_start(earlier), _start(later), inclusive="left")]
    if left.empty:
        return 0.0
    coming = periods.loc[periods["end"] >= _start(later), ["period", "end"]]
    ends = spelt_as(earlier, left).merge(coming, how="cross")
    holding = given(earlier, "stock_costs").rename(columns={"site": "destination"})
    held = ends[ends["end"] < ends["arrives"]].merge(holding[["item", "destination", "period", "holding"]])
    return float(held["tonnes"] @ held["holding"])


def _waited(earlier: PlanFolder, later: PlanFolder) -> float:
    """The price of the running period's lateness that the later plan no longer sees."""
    if (rows := waits(earlier, later)).empty:
        return 0.0
    rows = rows.merge(given(earlier, "stock_costs")[["item", "site", "period", "shortage"]])
    return float((rows["past"] * rows["shortage"]).sum())


def _paid(flow: Flow, payment: Payment, earlier: PlanFolder, later: PlanFolder) -> float:
    """What has no price in the earlier plan takes the later one's, or else the mean of its other periods'."""
    if flow is PICKS:
        return _bill(earlier, _picks_paid_for(earlier, later))
    if all(plan[f"inputs/{payment.prices}"].empty for plan in (earlier, later)):
        return 0.0
    if later.was_given(str(flow.log)):
        done = logged_between(flow, earlier, later)
    else:  # the earlier plan is taken to have been followed
        done = due_between(flow.own_rows(earlier[str(flow.table)]), "tonnes", earlier, later)
    done = done[done["tonnes"].abs() > DUST].fillna({"site": ""})[[*flow.keys, "period", "tonnes"]]
    paid = 0.0
    for keys, plan in product([[*flow.keys, "period"], flow.keys], [earlier, later]):
        if len(done) and len(prices := given(plan, payment.prices)):
            on = [key for key in keys if key in prices]
            done = done.join(spelt_as(earlier, prices).groupby(on)["price"].mean(), on=on)
            paid += (done["tonnes"] * done["price"]).sum()
            done = done[done["price"].isna()].drop(columns="price")
    return float(-paid if payment.is_income else paid)


# What is paid beside the flows' own prices.
OTHER_CHARGES: dict[Charge, tuple[str, Callable[[PlanFolder, PlanFolder], float]]] = {
    fallen_fruit: (to_say("Fruit fallen"), _fallen),
    haulage: (to_say("Haulage"), _haulage),
    holding_on_the_way: (to_say("Shipping"), _held_on_the_way),
    lateness: (to_say("Lateness"), _waited),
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
