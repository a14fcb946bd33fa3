"""The names that a planner may choose from: those of one plan's season, for the days that it has left."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date
from functools import lru_cache

import pandas as pd

from fcoj_model.inputs.spelt_out import ROUTE, usual_ships
from fcoj_model.language.messages import joined, say
from fcoj_model.schema.tables import CONCENTRATE, LOT, Tables
from fcoj_model.warehouse import catalog
from fcoj_model.warehouse.home import Home
from fcoj_model.warehouse.plan_folders import PlanFolder


@dataclass(frozen=True)
class Option:
    label: str
    where: dict[str, str]  # as a what-if names it
    table: str = ""  # of a ship: the one that has it


Options = dict[str, Option]  # by the value that a form sends


@dataclass(frozen=True)
class Choices:
    lists: dict[str, Options]
    first_day: date
    last_day: date
    by_day: bool
    ripe: set[tuple[str, ...]]  # supplier, fruit and period
    demand: dict[tuple[str, ...], float]  # by product, period and, with sites, site


def _options(each: Iterable[Option]) -> Options:
    """A browser folds the white space in a value, so it is folded here too."""
    return {" ".join(" / ".join([*filter(None, [x.table]), *x.where.values()]).split()): x for x in each}


def _named(column: str, names: pd.Series) -> Options:
    return _options(Option(name, {column: name}) for name in names.dropna().unique())


def _sailings(ships: pd.DataFrame, start: pd.Timestamp) -> Options:
    ships = ships[(ships["date"] >= start) & (ships["tonnes"] != 0)].sort_values(["date", *ROUTE])
    options = []
    for ship in ships.fillna({"family": CONCENTRATE}).itertuples():
        route = {"origin": ship.origin, "destination": ship.destination}
        label = say("{origin} to {destination} on {day}", **route, day=ship.date)
        label = joined(", ", [label, None if ship.family == CONCENTRATE else ship.family])
        where = route | {"date": f"{ship.date:%Y-%m-%d}", "family": ship.family}
        options.append(Option(label, where, "sailings"))
    return _options(options)


def _cargo(tables: Tables, start: pd.Timestamp) -> Options:
    if (log := tables.get("transferred")) is None:
        return {}
    at_sea = log[(log["date"] < start) & (log["arrives"] >= start)]
    arrivals = at_sea.groupby(["date", *ROUTE])["arrives"].max().sort_values(kind="stable")
    options = []
    for (left, origin, destination), due in arrivals.items():
        route = {"origin": origin, "destination": destination}
        label = say("{origin} to {destination}, on the way and due on {day}", **route, day=due)
        options.append(Option(label, route | {"date": f"{left:%Y-%m-%d}"}, "transferred"))
    return _options(options)


@lru_cache(maxsize=8)  # a plan's folder never changes
def choices_of(home: Home, plan_id: str) -> Choices:
    plan = PlanFolder.named(home, plan_id)
    snapshot, start = catalog.stored_snapshot(home, plan.manifest), pd.Timestamp(plan.manifest.plan_from)
    tables, by_day = snapshot.tables, snapshot.settings.by_day
    lots = tables["harvest_forecast"].sort_values(LOT)
    sailings: Options = {}
    if by_day and plan.site_key:
        sailings = _sailings(pd.concat([tables.get("sailings"), usual_ships(snapshot, tables)]), start)
    demand = tables["demand"].set_index(["product", "period", *plan.site_key])["tonnes"]
    # Those with customers come first.
    sites = pd.concat([plan["inputs/demand"]["site"], plan["inputs/sites"]["site"]])
    lists = {
        "period": _named("period", plan["periods"]["period"]),
        "supplier": _named("supplier", lots["supplier"]),
        "fruit": _named("fruit", lots["fruit"].sort_values()),
        "lot": _options(Option(" / ".join(lot.values()), lot) for lot in lots[LOT].to_dict("records")),
        "product": _named("product", tables["products"]["product"]),
        "plant": _named("site", plan["inputs/plants"]["site"]),
        "site": _named("site", sites) if plan.site_key else {},
        "sailing": sailings,
        "ship": _cargo(tables, start) | sailings,
    }
    ripe = set(plan["availability"][[*LOT, "period"]].itertuples(index=False, name=None))
    return Choices(lists, start.date(), plan["periods"]["end"].max().date(), by_day, ripe, demand.to_dict())
