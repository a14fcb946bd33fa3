"""Stock and shortage: their variables, costs and limits. Numbers in brackets are Munhoz and Morabito's equations."""

from collections.abc import Iterator
from typing import Any

import pandas as pd

from fcoj_model.findings import amount
from fcoj_model.schema.costs import Category, charge
from fcoj_model.schema.explaining import by_a_share, by_changing_the_cell, valued_as, violation
from fcoj_model.schema.limits import Bend, Cell, limit
from fcoj_model.schema.program import TONNES
from fcoj_model.schema.season import Season, derived
from fcoj_model.schema.terms import Terms, Variable

FRAMES = ("demand", "opening", "stock_costs", "stock_limits")

CLOSING = Variable("closing", "stock_costs")
SHORTAGE = Variable("shortage", "stock_costs")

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
    """Every item, site and period, with the period `before` it (empty for the first) and what it opens with."""
    periods = season.periods[["period"]].assign(before=season.periods["period"].shift(fill_value=""))
    return season.opening.merge(periods, how="cross")


def net_stock(m: Terms, **keys: str) -> Any:
    return m.closing(**keys).sum() - m.shortage(**keys).sum()


def _drawn_from_stock(m: Terms, at: Any) -> Any:
    """Net stock before − net stock after."""
    here = {"item": at.item, "site": at.site}
    before = net_stock(m, **here, period=at.before) if at.before else at.stock - at.backlog
    return before - net_stock(m, **here, period=at.period)


def _due(season: Season) -> pd.DataFrame:
    return season.demand.rename(columns={"product": "item"}).merge(ledger(season), how="left")


@limit(over=_due, keys=("item", "site", "period"), unit=TONNES, values=valued_as("demand"), place=6)
def product_balance(m: Terms, at: Any) -> Any:
    """(5), (11) Σ blend + net stock before − net stock after = demand."""
    blended = m.blend(product=at.item, site=at.site, period=at.period).sum_if_any()
    return blended + _drawn_from_stock(m, at) == at.tonnes


@limit(
    over=lambda season: ledger(season)[ledger(season)["item"].isin(season.bases["base"])],
    keys=("item", "site", "period"),
    unit=TONNES,
    place=7,
)
def base_balance(m: Terms, at: Any) -> Any:
    """(6), (7), (14), (15) Σ harvest / yield − Σ blend + net stock before − net stock after = 0."""
    here = {"base": at.item, "site": at.site, "period": at.period}
    return m.harvest(**here).sum("tonnes") - m.blend(**here).sum_if_any() + _drawn_from_stock(m, at) == 0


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
    over=lambda season: season.stock_costs[season.stock_costs["shortage"].isna()],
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
