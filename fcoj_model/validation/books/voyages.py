"""The days that `lanes` gives, and the cargo that is still at sea, against the voyages in the log."""

from collections.abc import Iterator

import pandas as pd

from fcoj_model.findings import Finding, doubt
from fcoj_model.language.messages import Text, say
from fcoj_model.validation.books.ledger import FAR_DAYS, Ledger
from fcoj_model.validation.cells import place_of

_FEWEST = 3  # departures, to show how long a route takes
_MISTYPED = 90  # days over the lane's: sql/checks/advice_cargo.sql tells of those


def _lane(ledger: Ledger, route: Text, rows: pd.DataFrame, trips: pd.DataFrame) -> Iterator[Finding]:
    given, taken = trips["days"].median(), trips["took"].median()
    apart = trips["took"] - trips["days"]
    same_way = max((apart > 0).mean(), (apart < 0).mean())
    if abs(taken - given) < max(4, 0.4 * min(given, taken)) or same_way < 0.8:
        return
    if taken <= 1 and given >= FAR_DAYS and (trips["took"] == 0).all():
        message = say(
            "Cargo from {origin} to {destination} arrives on the day it leaves, but the lane "
            "takes {days:g} days. Juice that is at sea would be in no plan. Give the day of "
            "arrival.",
            days=given,
            **route.values,
        )
        place = ledger.place("transferred", column="arrives")
    else:
        message = say(
            "The lane from {origin} to {destination} is given {days:g} days, but the {count} "
            "departures in transferred took {least:g} to {most:g}. The plan times its cargo by "
            "the lane. Give days, not weeks or hours.",
            days=given,
            count=len(trips),
            least=trips["took"].min(),
            most=trips["took"].max(),
            **route.values,
        )
        place = ledger.place("lanes", column="days", row=int(rows["lane_row"].iloc[0]))
    yield doubt("voyage", message, stake=rows["tonnes"].sum(), kind="days of a lane", subject=route, **place)


def _overdue(ledger: Ledger, route: Text, rows: pd.DataFrame, usual: float) -> Iterator[Finding]:
    late = rows[
        (rows["lands"] >= ledger.today)
        & (rows["took"] > 1.5 * usual + 10)
        & (rows["took"] <= rows["days"] + _MISTYPED)
    ]
    if (tonnes := late["tonnes"].sum()) > ledger.trifle:
        first = late.iloc[0]
        message = say(
            "{tonnes} t from {origin} to {destination} are still on the way. They left on {day} "
            "and are due on {arrives}, though such a trip takes about {days:g} days. If they have "
            "landed, the plan counts them twice. Check both dates.",
            tonnes=tonnes,
            day=first["date"],
            arrives=first["arrives"],
            days=usual,
            **route.values,
        )
        place = place_of("transferred", first, "arrives")
        yield doubt("voyage", message, stake=tonnes, kind="overdue cargo", subject=route, **place)


def odd_voyages(ledger: Ledger) -> Iterator[Finding]:
    if "lanes" not in ledger.in_full or ledger.moves.empty:
        return
    keys = ["origin", "destination", "item"]
    lanes = ledger.in_full["lanes"].drop_duplicates(keys)[[*keys, "days", "_row"]]
    lanes = lanes.rename(columns={"_row": "lane_row"})
    moves = ledger.moves[ledger.moves["left"] < ledger.today].merge(lanes)
    moves["took"] = moves["lands"] - moves["left"]
    for (origin, destination, days), rows in moves.groupby(["origin", "destination", "days"]):
        route = say("{origin} to {destination}", origin=origin, destination=destination)
        trips = rows[rows["tonnes"] > 0].groupby("left")[["took", "days", "lands"]].median()
        if len(trips) >= _FEWEST:
            yield from _lane(ledger, route, rows, trips)
        ended = trips["took"][trips["lands"] < ledger.today]
        yield from _overdue(ledger, route, rows, max(days, ended.median()) if len(ended) else days)
