"""Stock and shortage: their variables, costs and limits. Numbers in brackets are Munhoz and Morabito's equations."""

from dataclasses import dataclass

import pandas as pd

from fcoj_model.language.messages import to_say
from fcoj_model.schema.costs import Category, charge
from fcoj_model.schema.explaining import by_a_share, by_changing_the_cell, by_giving_it_a_price
from fcoj_model.schema.limits import Cell, limit
from fcoj_model.schema.program import TONNES
from fcoj_model.schema.rows import InPeriod, ItemAtSite
from fcoj_model.schema.season import Season, above_zero, derived, filled
from fcoj_model.schema.terms import Expression, Relation, Terms, Variable

FRAMES = ("demand", "opening", "stock_costs", "stock_limits")

CLOSING = Variable("closing", "stock_costs")


@dataclass
class StockBounds(InPeriod):
    item: str
    min_tonnes: float
    max_tonnes: float


def owes_only_customers(season: Season) -> bool:
    """Whether nothing but demand may be owed, as with `sites` or `sales`."""
    return bool(season.sites["owes_only_customers"].iloc[0])


@derived
def shortages(season: Season) -> pd.DataFrame:
    """`stock_costs`, with what is due there, and `closed` where nothing can be owed."""
    due = season.demand.rename(columns={"product": "item", "tonnes": "due"})
    rows = season.stock_costs.merge(due, how="left").fillna({"due": 0.0})
    backlog = rows[["item", "site"]].merge(season.opening, how="left")["backlog"]
    asked_for = rows.groupby(["item", "site"])["due"].cumsum() + backlog > 0
    return rows.assign(closed=~asked_for & owes_only_customers(season), as_shortage=rows["as_concentrate"])


SHORTAGE = Variable("shortage", shortages)

HOLDING = Category("holding", "#6aa84f", at_period_end=True, always_listed=True)
OWING = Category("shortage", "#c0392b", at_period_end=True, always_listed=True)


@charge(HOLDING, "closing")
def holding(season: Season, closing: pd.DataFrame) -> pd.DataFrame:
    return closing.assign(rate=closing["holding"])


@charge(OWING, "shortage")
def owing(season: Season, shortage: pd.DataFrame) -> pd.DataFrame:
    return shortage.assign(rate=shortage["shortage"].fillna(0.0))


def net_stock(m: Terms, **keys: str) -> Expression:
    return m.closing(**keys).sum() - m.shortage(**keys).sum()


@limit(
    over=above_zero("stock_limits", "min_tonnes"),
    keys=("item", "period"),
    unit=TONNES,
    cell=Cell("stock_limits", "min_tonnes"),
    wording="the minimum stock of {whose}",
    bends=by_changing_the_cell(to_say("{item} ends {period} {amount} t under its minimum stock.")),
    easings=by_a_share(to_say("1% less minimum stock of {whose}"), "item"),
    place=16,
)
def stock_minimum(m: Terms, at: StockBounds) -> Relation:
    """closing − shortage ≥ min_tonnes: net, or a tonne owed could pass for a tonne of cover."""
    return net_stock(m, item=at.item, period=at.period) >= at.min_tonnes


@limit(
    over=filled("stock_limits", "max_tonnes"),
    keys=("item", "period"),
    unit=TONNES,
    cell=Cell("stock_limits", "max_tonnes"),
    wording="the maximum stock of {whose}",
    bends=by_changing_the_cell(to_say("{item} ends {period} {amount} t over its maximum stock.")),
    easings=by_a_share(to_say("1% more room for stock of {whose}"), "item"),
    place=17,
)
def stock_maximum(m: Terms, at: StockBounds) -> Relation:
    """closing ≤ max_tonnes."""
    return m.closing(item=at.item, period=at.period).sum() <= at.max_tonnes


@limit(
    over=lambda season: shortages(season)[lambda rows: rows["shortage"].isna() & ~rows["closed"]],
    keys=("item", "site", "period"),
    unit=TONNES,
    cell=Cell("stock_costs", "shortage"),
    wording="the ban on shortage of {whose}",
    bends=by_giving_it_a_price(
        to_say(
            "{whose} must be {tonnes} t short at the end of {period}, where shortage is forbidden. Give its shortage a "
            "price."
        )
    ),
    place=18,
)
def no_shortage(m: Terms, at: ItemAtSite) -> Relation:
    """shortage ≤ 0 where it has no price."""
    return m.shortage(item=at.item, site=at.site, period=at.period).sum() <= 0
