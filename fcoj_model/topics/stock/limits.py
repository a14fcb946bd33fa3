"""Stock and shortage: their variables, costs and limits. Numbers in brackets are Munhoz and Morabito's equations."""

from collections.abc import Iterator
from typing import Any

import pandas as pd

from fcoj_model.findings import amount
from fcoj_model.schema.costs import Category, charge
from fcoj_model.schema.explaining import by_a_share, by_changing_the_cell, valued_as, violation
from fcoj_model.schema.limits import Bend, Built, Cell, limit
from fcoj_model.schema.program import TONNES, Solution
from fcoj_model.schema.season import Season, derived
from fcoj_model.schema.terms import Terms, Variable

FRAMES = ("demand", "opening", "stock_costs", "stock_limits")

CLOSING = Variable("closing", "stock_costs")


@derived
def _shortages(season: Season) -> pd.DataFrame:
    """With `sites`, only what customers have asked for can be owed: juice that does not exist is never shipped."""
    if not season.has_sites:
        return season.stock_costs.assign(closed=False)
    due = season.demand.rename(columns={"product": "item"})
    due["so_far"] = due.groupby(["item", "site"])["tonnes"].cumsum()
    return season.stock_costs.assign(closed=~(season.stock_costs.merge(due, how="left")["so_far"] > 0))


SHORTAGE = Variable("shortage", _shortages)

HOLDING = Category("holding", "#6aa84f", at_period_end=True, always_listed=True)
OWING = Category("shortage", "#c0392b", at_period_end=True, always_listed=True)


@charge(HOLDING, "closing")
def holding(season: Season, closing: pd.DataFrame) -> pd.DataFrame:
    return closing.assign(rate=closing["holding"])


@charge(OWING, "shortage")
def owing(season: Season, shortage: pd.DataFrame) -> pd.DataFrame:
    return shortage.assign(rate=shortage["shortage"].fillna(0.0))


@derived
def ledger(season: Season) -> pd.DataFrame:
    """Every item, site and period, with the period `before` it (empty for the first), and what it starts from."""
    periods = season.periods[["period"]].assign(before=season.periods["period"].shift(fill_value=""))
    rows = season.opening.merge(periods, how="cross").assign(closed=_shortages(season)["closed"])
    return rows.merge(season.arrivals, how="left").fillna({"received": 0.0})


def net_stock(m: Terms, **keys: str) -> Any:
    return m.closing(**keys).sum() - m.shortage(**keys).sum()


def _from_stock_and_lanes(m: Terms, at: Any) -> Any:
    """Net stock before − net stock after + what arrives − what leaves."""
    here = {"item": at.item, "site": at.site}
    before = net_stock(m, **here, period=at.before) if at.before else at.stock - at.backlog
    arriving = m.transfer(item=at.item, destination=at.site, arrives=at.period).sum_if_any() + at.received
    leaving = m.transfer(item=at.item, origin=at.site, period=at.period).sum_if_any()
    return before - net_stock(m, **here, period=at.period) + arriving - leaving


@derived
def owed_to_customers(season: Season) -> pd.DataFrame:
    return season.demand.rename(columns={"product": "item"}).merge(ledger(season), how="left")


def _value_of_demand(built: Built, cheapest: Solution) -> pd.DataFrame:
    """With `sites`, a tonne more that is due is also a tonne more that may be owed."""
    values, growth = valued_as("demand")(built, cheapest), built.program.rows["shortage_growth"]
    if not built.season.has_sites:
        return values
    values = values.merge(growth.index[list(built.limit.keys)].assign(owing=cheapest.duals[growth.at]))
    return values.assign(cost_change=values["cost_change"] + values["owing"])


@limit(over=owed_to_customers, keys=("item", "site", "period"), unit=TONNES, values=_value_of_demand, place=6)
def product_balance(m: Terms, at: Any) -> Any:
    """(5), (11) Σ blend + what comes from stock and lanes = demand."""
    blended = m.blend(product=at.item, site=at.site, period=at.period).sum_if_any()
    return blended + _from_stock_and_lanes(m, at) == at.tonnes


@limit(
    over=lambda season: ledger(season)[ledger(season)["item"].isin(season.bases["base"])],
    keys=("item", "site", "period"),
    unit=TONNES,
    place=7,
)
def base_balance(m: Terms, at: Any) -> Any:
    """(6), (7), (14), (15) Σ harvest / yield − Σ blend + what comes from stock and lanes = 0."""
    here = {"base": at.item, "site": at.site, "period": at.period}
    return m.harvest(**here).sum("tonnes") - m.blend(**here).sum_if_any() + _from_stock_and_lanes(m, at) == 0


@limit(
    over=lambda season: season.stock_limits[season.stock_limits["min_tonnes"] > 0],
    keys=("item", "period"),
    unit=TONNES,
    cell=Cell("stock_limits", "min_tonnes"),
    wording="the minimum stock of {}",
    bends=by_changing_the_cell("{item} ends {period} {amount} t under its minimum stock."),
    easings=by_a_share("1% less minimum stock of {}", "item"),
    place=16,
)
def stock_minimum(m: Terms, at: Any) -> Any:
    """closing − shortage ≥ min_tonnes: net, or a tonne owed could pass for a tonne of cover."""
    return net_stock(m, item=at.item, period=at.period) >= at.min_tonnes


@limit(
    over=lambda season: season.stock_limits.dropna(subset="max_tonnes"),
    keys=("item", "period"),
    unit=TONNES,
    cell=Cell("stock_limits", "max_tonnes"),
    wording="the maximum stock of {}",
    bends=by_changing_the_cell("{item} ends {period} {amount} t over its maximum stock."),
    easings=by_a_share("1% more room for stock of {}", "item"),
    place=17,
)
def stock_maximum(m: Terms, at: Any) -> Any:
    """closing ≤ max_tonnes."""
    return m.closing(item=at.item, period=at.period).sum() <= at.max_tonnes


def _give_it_a_price(bend: Bend) -> Iterator[dict[str, Any]]:
    yield violation(
        bend,
        f"{bend.of.limit.whose(bend.row)} must be {amount(bend.by)} t short at the end of {bend.row['period']}, "
        "where shortage is forbidden. Give its shortage a price.",
    )


@limit(
    over=lambda season: _shortages(season)[lambda rows: rows["shortage"].isna() & ~rows["closed"]],
    keys=("item", "site", "period"),
    unit=TONNES,
    cell=Cell("stock_costs", "shortage"),
    wording="the ban on shortage of {}",
    bends=_give_it_a_price,
    place=18,
)
def no_shortage(m: Terms, at: Any) -> Any:
    """shortage ≤ 0 where it has no price."""
    return m.shortage(item=at.item, site=at.site, period=at.period).sum() <= 0
