"""Every item's balance at every site, over all declared flows. Numbers in brackets are the paper's equations."""

from dataclasses import dataclass

import pandas as pd

from fcoj_model.schema.explaining import valued_as
from fcoj_model.schema.flows import Flow, Leg
from fcoj_model.schema.limits import LimitRows, limit
from fcoj_model.schema.program import TONNES, Solution
from fcoj_model.schema.rows import ItemAtSite
from fcoj_model.schema.season import Season, derived
from fcoj_model.schema.terms import EVERY, Expression, Relation, Terms
from fcoj_model.topics.stock.limits import net_stock, owes_only_customers, shortages

PLACE = ("item", "site", "period")
SHIPMENTS = Flow(
    "shipments", (Leg("demand", -1, item="product"),), keys=("product", "site"), table="demand", log="shipped"
)


@dataclass
class Account(ItemAtSite):
    before: str  # the period before; empty for the first
    stock: float  # on plan_from
    backlog: float
    due: float


@derived
def accounts(season: Season) -> pd.DataFrame:
    periods = season.periods[["period", "before"]]
    return shortages(season)[[*PLACE, "due", "closed"]].merge(season.opening).merge(periods)


def _of_products(season: Season) -> pd.DataFrame:
    return accounts(season)[accounts(season)["item"].isin(season.products["product"])]


def _of_bases(season: Season) -> pd.DataFrame:
    return accounts(season)[accounts(season)["item"].isin(season.bases["base"])]


def _available(m: Terms, at: Account) -> Expression:
    """Net stock before − net stock after + what flows in − what the plan makes flow out."""
    here = {"item": at.item, "site": at.site}
    before = net_stock(m, **here, period=at.before) if at.before else at.stock - at.backlog
    tonnes = before - net_stock(m, **here, period=at.period) + m.given(+1, at)
    for flow in m.flows:
        for leg in flow.legs:
            keys = dict.fromkeys(PLACE, EVERY) | {leg.item: at.item, leg.site: at.site, leg.period: at.period}
            if flow.variable and (moved := m.variables[flow.variable.name](**keys)):
                tonnes += leg.sign * moved.sum("tonnes" if flow.made_in else None)
    return tonnes


def _value_of_demand(built: LimitRows, cheapest: Solution) -> pd.DataFrame:
    """Where only customers can be owed, a tonne more that is due is also a tonne more that may be owed."""
    values, growth = valued_as("demand")(built, cheapest), built.program.rows["shortage_growth"]
    if not owes_only_customers(built.season):
        return values
    values = values.merge(growth.index[list(PLACE)].assign(owing=cheapest.duals[growth.at]))
    return values.assign(cost_change=values["cost_change"] + values["owing"])


@limit(over=_of_products, keys=PLACE, unit=TONNES, values=_value_of_demand, place=6)
def product_balance(m: Terms, at: Account) -> Relation:
    """(5), (11) Σ blend + what comes from stock and other flows = demand."""
    return _available(m, at) == m.given(-1, at)


@limit(over=_of_bases, keys=PLACE, unit=TONNES, place=7)
def base_balance(m: Terms, at: Account) -> Relation:
    """(6), (7), (14), (15) Σ harvest / yield − Σ blend + what comes from stock and other flows = 0."""
    # Stored plans were solved with the empty sum in this row, and HiGHS breaks ties by the matrix.
    no_harvest = 0 if m.harvest(base=at.item, site=at.site, period=at.period) else m.total([])
    return _available(m, at) + no_harvest == m.given(-1, at)
