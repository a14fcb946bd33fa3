"""The shipping plan and the use of tanks."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any

from fcoj_model.findings import Finding, warning
from fcoj_model.language.messages import listed, say
from fcoj_model.schema.program import Solved
from fcoj_model.schema.rows import rows
from fcoj_model.schema.season import Season
from fcoj_model.schema.tables import CONCENTRATE, Tables, at_named_sites
from fcoj_model.schema.topic import Caution, Results


@Results
def shipping(season: Season, plan: Solved, cheapest: Solved) -> Tables:
    stock = plan.program.columns["closing"].index.assign(tonnes=plan.values("closing"))
    stock["tonnes"] *= stock["family"] == CONCENTRATE
    held = at_named_sites(stock).groupby(["site", "period"], sort=False, as_index=False)["tonnes"].sum()
    sent = plan.table("transfer", "tonnes")
    return {
        "transfers": sent.assign(
            date=sent["leaves"].where(sent["dated"]), arrival_date=sent["lands"].where(sent["dated"])
        ),
        "arrivals": season.arrivals,
        "tank_use": held.merge(season.sites),
    }


def _comes_back(first: Any, leaving: dict[tuple[str, str, str], list[Any]]) -> float:
    """The tonnes that could be back where `first` left, by legs that each leave as the one before arrives."""
    ways, seen = [(first, first.tonnes)], set()
    for leg, tonnes in ways:
        if leg.destination == first.origin:
            return tonnes
        if (stop := (leg.item, leg.destination, leg.arrives)) not in seen:
            seen.add(stop)
            ways += [(onward, min(tonnes, onward.tonnes)) for onward in leaving[stop]]
    return 0.0


@Caution
def round_trips(season: Season, tables: Tables) -> Iterator[Finding]:
    legs, leaving = rows(tables["transfers"]), defaultdict(list)
    for leg in legs:
        leaving[leg.item, leg.origin, leg.period].append(leg)
    trips = [
        (leg, tonnes)
        for leg in legs
        if leg.arrives != leg.period and (tonnes := _comes_back(leg, leaving)) > 1
    ]
    if trips:
        factors = season.as_concentrate
        lanes = dict.fromkeys(
            say("{origin} to {destination}", origin=leg.origin, destination=leg.destination)
            for leg, _ in trips
        )
        message = say(
            "The plan sends up to {tonnes} t at a time on a round trip, from {lanes} and back, in {periods}. It uses "
            "ships as tanks. Check tank_tonnes and the holding costs, or remove the lane back.",
            tonnes=max(tonnes for _, tonnes in trips),
            lanes=listed(lanes),
            periods=listed(dict.fromkeys(leg.period for leg, _ in trips)),
        )
        stake = max(tonnes * factors[leg.item] for leg, tonnes in trips)
        yield warning(message, table="lanes", stake=float(stake))
