"""Stock on every day.

All but ships runs evenly over a period's n days from plan_from on. So on its day d, with e = d / n,

    level = (1 − e) × opening stock + e × closing stock + Σ over the period's dated moves of ± tonnes × (h − e)

where h is 1 once the move has happened and 0 before. The level is straight between ships, so it is enough to hold it
just before and just after each day's.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from fcoj_model.language.messages import to_say
from fcoj_model.schema.costs import charge
from fcoj_model.schema.explaining import by_giving_it_a_price, valued_as
from fcoj_model.schema.limits import Cell, LimitRows, limit
from fcoj_model.schema.program import TONNES, Solution, Solved
from fcoj_model.schema.rows import AtSite, ItemAtSite
from fcoj_model.schema.season import Season, derived
from fcoj_model.schema.terms import EVERY, Expression, Relation, Terms, Variable
from fcoj_model.schema.topic import Tidying
from fcoj_model.topics.stock.balance import PLACE
from fcoj_model.topics.stock.limits import OWING, shortages
from fcoj_model.topics.voyages.moves import ship_days

WHEN = ["site", "period", "date", "moment"]


@dataclass
class Moment(AtSite):
    date: pd.Timestamp
    moment: str  # `before` or `after` that day's ships
    before: str  # the period before; empty for the first
    passed: float  # e
    known: float  # the part of the level that no plan changes: from the count, and from cargo on the way


@dataclass
class ItemMoment(Moment):
    item: str
    due: float


@derived
def _waits(season: Season) -> pd.DataFrame:
    """Where customers may have to wait for a ship."""
    if ship_days(season).empty:
        return shortages(season).head(0)
    owed = shortages(season)[~shortages(season)["closed"]]
    return owed.merge(ship_days(season)[list(PLACE)].drop_duplicates())


LATE = Variable("late", _waits)


@charge(OWING, "late")
def lateness(season: Season, late: pd.DataFrame) -> pd.DataFrame:
    return late.assign(rate=late["shortage"].fillna(0.0))


def timed(season: Season, moments: pd.DataFrame, keys: list[str], early_cargo: bool) -> pd.DataFrame:
    """With the columns of a Moment, and the `count`. `keys` say whose stock it is.

    Without `early_cargo`, h is at most e for cargo on the way, as if it came no faster than evenly.
    """
    if moments.empty:
        return moments.assign(before="", passed=0.0, count=0.0, known=0.0)
    rows = moments.merge(season.periods[["period", "before", "begins", "days_left"]])
    rows["passed"] = (rows["date"] - rows["begins"]).dt.days / rows["days_left"]
    counts = season.opening.groupby(keys)["stock"].sum().rename("count")
    rows["count"] = rows.join(counts, on=keys)["count"].where(rows["before"] == "", 0.0)
    cargo = season.arrivals[[*keys, "period", "date", "tonnes"]].rename(columns={"date": "lands"})
    pairs = rows.reset_index().merge(cargo)
    today = (pairs["lands"] == pairs["date"]) & (pairs["moment"] == "after")
    landed = (pairs["lands"] < pairs["date"]) | today
    ahead = (landed - pairs["passed"]).clip(upper=None if early_cargo else 0)
    from_cargo = (pairs["tonnes"] * ahead).groupby(pairs["index"]).sum().reindex(rows.index, fill_value=0.0)
    return rows.assign(known=(1 - rows["passed"]) * rows["count"] + from_cargo)


@derived
def _low_points(season: Season) -> pd.DataFrame:
    """An item's level is lowest just before it arrives and just after it leaves."""
    days = ship_days(season)
    if days.empty:
        return days
    moments = days.assign(moment=days["sign"].map({1: "before", -1: "after"}).astype("str"))[["item", *WHEN]]
    rows = timed(season, moments, ["item", "site"], early_cargo=True)
    # A period's opening stock is never below 0.
    return rows[(rows["passed"] > 0) | (rows["moment"] == "after")].merge(shortages(season)[[*PLACE, "due"]])


def _low_points_with_customers(season: Season) -> pd.DataFrame:
    waits = _waits(season)
    return _low_points(season).merge(waits[list(PLACE)]) if len(waits) else waits


def planned_level(m: Terms, at: Moment, **whose: Any) -> Expression:
    """The level, less what is `known` of it."""
    level = at.passed * m.closing(**whose, site=at.site, period=at.period).sum()
    if at.before:
        level += (1 - at.passed) * m.closing(**whose, site=at.site, period=at.before).sum()
    arriving = m.transfer(**whose, dated=True, destination=at.site, arrives=at.period, period=EVERY)
    leaving = m.transfer(**whose, dated=True, origin=at.site, period=at.period)
    for sign, moves, when in [(1, arriving, "lands"), (-1, leaving, "leaves")]:
        happened = [day < at.date or (day == at.date and at.moment == "after") for day in moves.column(when)]
        level += moves.weighted(sign * (h - at.passed) for h in happened) if moves else 0
    return level


@limit(over=_low_points, keys=("item", *WHEN), unit=TONNES)
def daily_stock(m: Terms, at: ItemMoment) -> Relation:
    """level + late ≥ 0."""
    late = m.late(item=at.item, site=at.site, period=at.period).sum_if_any()
    return planned_level(m, at, item=at.item) + late >= -at.known


def _value_of_demand_so_far(built: LimitRows, cheapest: Solution) -> pd.DataFrame:
    values = valued_as("demand", summed_over=("date", "moment"))(built, cheapest)
    return values.assign(cost_change=-values["cost_change"] * built.block.index["passed"])


@limit(over=_low_points_with_customers, keys=("item", *WHEN), unit=TONNES, values=_value_of_demand_so_far)
def ships_do_not_wait(m: Terms, at: ItemMoment) -> Relation:
    """level + e × what the product delivers in the period ≥ 0. So no more is late than is delivered, either."""
    owed_before = m.shortage(item=at.item, site=at.site, period=at.before).sum() if at.before else 0
    made_up = owed_before - m.shortage(item=at.item, site=at.site, period=at.period).sum()
    return planned_level(m, at, item=at.item) + at.passed * made_up >= -at.known - at.passed * at.due


@limit(
    over=lambda season: _waits(season)[_waits(season)["shortage"].isna()],
    keys=PLACE,
    unit=TONNES,
    cell=Cell("stock_costs", "shortage"),
    wording="the ban on keeping the customers of {whose} waiting",
    bends=by_giving_it_a_price(
        to_say(
            "Customers of {whose} must wait for {tonnes} t in {period}, until a ship arrives, where shortage is "
            "forbidden. Give its shortage a price."
        )
    ),
)
def no_lateness(m: Terms, at: ItemAtSite) -> Relation:
    """late ≤ 0 where shortage has no price."""
    return m.late(item=at.item, site=at.site, period=at.period).sum() <= 0


@Tidying
def no_later_than_need_be(season: Season, plan: Solved) -> Solved:
    """Where lateness is free, the solver may call more late than ever waits."""
    program, x = plan.program, plan.x.copy()
    late, rows = program.columns["late"], program.rows["daily_stock"]
    if late.index.empty:
        return plan
    spare = rows.index.assign(spare=(program.matrix @ x - program.row_lower)[rows.at])
    spare = late.index.join(spare.groupby(list(PLACE))["spare"].min(), on=list(PLACE))["spare"]
    x[late.at] -= np.fmin(x[late.at], spare.clip(lower=0)) * (program.cost[late.at] == 0)
    return Solved(program, x)
