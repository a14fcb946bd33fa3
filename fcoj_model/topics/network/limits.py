"""Moving juice, and holding it at a site. The balances of topics/stock take in the transfers."""

from collections.abc import Iterator
from dataclasses import dataclass

import pandas as pd

from fcoj_model.language.messages import say, to_say
from fcoj_model.schema.costs import Category, charge
from fcoj_model.schema.explaining import STEP, by_a_share, by_changing_the_cell, valued_as
from fcoj_model.schema.flows import Flow, Leg, Payment
from fcoj_model.schema.limits import Cell, Easing, LimitRows, limit
from fcoj_model.schema.program import TONNES
from fcoj_model.schema.rows import AtSite, InPeriod
from fcoj_model.schema.season import Season, above_zero, filled
from fcoj_model.schema.tables import CONCENTRATE
from fcoj_model.schema.terms import Relation, Terms, Variable
from fcoj_model.topics.stock.balance import Account, accounts
from fcoj_model.topics.stock.limits import HOLDING, StockBounds, net_stock, owes_only_customers

FRAMES = ("sites", "transfers", "arrivals", "lane_capacity", "site_stock_limits")

MORE_TANK_ROOM = to_say("1% more tank room at {whose}")
TRANSFER = Variable("transfer", "transfers")


@dataclass
class Tanks(AtSite):
    tank_tonnes: float


@dataclass
class Lane(InPeriod):
    origin: str
    destination: str
    tonnes: float


@dataclass
class SiteBounds(StockBounds):
    site: str


@charge(Category("haulage", "#e6c029"), "harvest")
def haulage(season: Season, harvest: pd.DataFrame) -> pd.DataFrame:
    return harvest.assign(rate=harvest["haulage"])[harvest["haulage"] > 0]


@charge(Category("freight", "#3f4f8f"), "transfer")
def freight(season: Season, transfers: pd.DataFrame) -> pd.DataFrame:
    return transfers.assign(rate=transfers["price"])


@charge(HOLDING, "transfer")
def holding_on_the_way(season: Season, transfers: pd.DataFrame) -> pd.DataFrame:
    """At each period's end between leaving and arriving, a tonne pays the destination's holding cost."""
    periods = pd.Index(season.periods["period"])
    leaves, arrives = (periods.get_indexer(transfers[name]) for name in ("period", "arrives"))
    ends = transfers.assign(leaves=leaves).loc[transfers.index.repeat(arrives - leaves)]
    ends["period"] = periods[ends["leaves"] + ends.groupby(level=0).cumcount().to_numpy()]
    holding = season.stock_costs.set_index(["item", "site", "period"])["holding"].rename("rate")
    return ends.join(holding, on=["item", "destination", "period"])


TRANSFERS = Flow(
    "transfers",
    (Leg("received", +1, site="destination", period="arrives"), Leg("sent", -1, site="origin")),
    keys=("origin", "destination", "item"),
    table="transfers",
    variable=TRANSFER,
    log="transferred",
    payment=Payment("Shipping", "lanes", (freight,)),
)
ARRIVALS = Flow("arrivals", (Leg("received", +1),), keys=("item", "site"), table="arrivals")


def _can_be_owed(season: Season) -> pd.DataFrame:
    return accounts(season)[~accounts(season)["closed"] & owes_only_customers(season)]


@limit(over=_can_be_owed, keys=("item", "site", "period"), unit=TONNES)
def shortage_growth(m: Terms, at: Account) -> Relation:
    """shortage − shortage before ≤ demand: a site can owe its customers, but cannot ship juice that it lacks."""
    here = {"item": at.item, "site": at.site}
    before = m.shortage(**here, period=at.before).sum() if at.before else at.backlog
    return m.shortage(**here, period=at.period).sum() - before <= at.due


def _tanks(season: Season) -> pd.DataFrame:
    sites = filled("sites", "tank_tonnes")(season)
    return sites.merge(season.periods[["period"]], how="cross") if len(sites) else sites


@limit(
    over=_tanks,
    keys=("site", "period"),
    unit=TONNES,
    cell=Cell("sites", "tank_tonnes"),
    wording="the tanks at {whose}",
    bends=by_changing_the_cell(to_say("{site} ends {period} with {amount} t more than its tanks hold.")),
    easings=by_a_share(MORE_TANK_ROOM, "site"),
    values=valued_as("tank"),
)
def tank_room(m: Terms, at: Tanks) -> Relation:
    """Σ closing stock of concentrate at a site ≤ tank_tonnes."""
    held = m.closing(family=CONCENTRATE, site=at.site, period=at.period)
    return held.sum() <= at.tank_tonnes if held else None


def _a_little_more_room(built: LimitRows) -> Iterator[Easing]:
    for (origin, destination), rows in built.rows.groupby(["origin", "destination"], sort=False):
        rises = (STEP * rows.set_index("at")["tonnes"]).to_dict()
        wording = say(
            "1% more room on the lane from {origin} to {destination}", origin=origin, destination=destination
        )
        yield Easing("lane_capacity", f"{origin} / {destination}", wording, rises)


@limit(
    over="lane_capacity",
    keys=("origin", "destination", "period"),
    unit=TONNES,
    cell=Cell("lane_capacity", "tonnes"),
    wording="what the lane {whose} carries",
    easings=_a_little_more_room,
    values=valued_as("lane"),
)
def lane_capacity(m: Terms, at: Lane) -> Relation:
    """Σ transfers of concentrate that leave on a lane in a period ≤ its capacity."""
    leaving = m.transfer(origin=at.origin, destination=at.destination, period=at.period, family=CONCENTRATE)
    return leaving.sum() <= at.tonnes if leaving else None


@limit(
    over=above_zero("site_stock_limits", "min_tonnes"),
    keys=("item", "site", "period"),
    unit=TONNES,
    cell=Cell("site_stock_limits", "min_tonnes"),
    wording="the minimum stock of {whose}",
    bends=by_changing_the_cell(to_say("{whose} ends {period} {amount} t under its minimum stock.")),
    easings=by_a_share(to_say("1% less minimum stock of {whose}"), "item", "site"),
    values=valued_as("minimum stock at a site"),
)
def site_stock_minimum(m: Terms, at: SiteBounds) -> Relation:
    """closing − shortage at a site ≥ min_tonnes."""
    return net_stock(m, item=at.item, site=at.site, period=at.period) >= at.min_tonnes


@limit(
    over=filled("site_stock_limits", "max_tonnes"),
    keys=("item", "site", "period"),
    unit=TONNES,
    cell=Cell("site_stock_limits", "max_tonnes"),
    wording="the maximum stock of {whose}",
    bends=by_changing_the_cell(to_say("{whose} ends {period} {amount} t over its maximum stock.")),
    easings=by_a_share(to_say("1% more room for stock of {whose}"), "item", "site"),
    values=valued_as("maximum stock at a site"),
)
def site_stock_maximum(m: Terms, at: SiteBounds) -> Relation:
    """closing at a site ≤ max_tonnes."""
    return m.closing(item=at.item, site=at.site, period=at.period).sum() <= at.max_tonnes
