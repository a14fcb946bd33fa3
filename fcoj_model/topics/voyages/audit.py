"""Ships and the days between them, checked by walking through the plan's tables a day at a time."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise
from math import inf, isnan, nan
from typing import NamedTuple

import pandas as pd

from fcoj_model.schema.audit import Audited, Faults, audits, differ, named, over, rows_of, sums


class _Level(NamedTuple):
    period: str
    day: pd.Timestamp
    tonnes: tuple[float, float]  # just before and just after the day's ships
    early_cargo: tuple[float, float]  # of those, what cargo on the way has brought sooner than evenly
    delivered: float  # to customers, in the period so far


@audits(first=True)
def known_sailings(it: Audited) -> Faults:
    sent = it.plan["transfers"]
    dated = sent[sent["date"].notna() | sent["arrival_date"].notna()]
    taken = sums(dated, "origin destination item period arrives date arrival_date", "tonnes")
    if not set(taken) <= set(sums(it.voyages, "origin destination item period arrives leaves lands", "days")):
        yield "a voyage leaves or arrives on a day on which no ship does"
    routes = set(sums(it.voyages, "origin destination", "days"))
    if routes & set(sums(sent.drop(dated.index), "origin destination", "tonnes")):
        yield "a voyage has no date"


@audits("ship_hold")
def holds(it: Audited) -> Faults:
    loaded = it.by_family("transfers", "origin destination date", "tonnes")
    for ship in rows_of(it.season.sailings, tonnes=inf):
        if over(loaded[ship.family, ship.origin, ship.destination, ship.date], ship.tonnes, it.tonnes):
            yield f"the ship of {ship.date.date()} from {ship.origin} carries more than its hold"


def _walks(it: Audited) -> Iterator[tuple[str, str, list[_Level]]]:
    """Every day of each item at each site where ships call."""
    sent = it.plan["transfers"]
    came = sums(sent, "item destination arrival_date", "tonnes")
    went = sums(sent, "item origin date", "tonnes")
    cargo, ports = sums(it.season.arrivals, "item site date", "tonnes"), {key[1] for key in it.ship_days}
    for place in (place for place in rows_of(it.season.opening) if place.site in ports):
        here, level, levels = (place.item, place.site), place.stock, []
        for before, period in pairwise(["", *it.periods]):
            days = it.days[period]
            cargoes = [cargo.get((*here, day), 0.0) for day in days]
            ships = [came.get((*here, day), 0.0) - went.get((*here, day), 0.0) for day in days]
            a_day = (it.closing[*here, period] - level - sum(ships) - sum(cargoes)) / len(days)
            delivers = it.due[*here, period] + it.short.get((*here, before), 0.0) - it.short[*here, period]
            landed = 0.0
            for count, day in enumerate(days):
                after, to_come = level + ships[count] + cargoes[count], 1 - count / len(days)
                early = landed * to_come, (landed + cargoes[count]) * to_come
                levels.append(_Level(period, day, (level, after), early, delivers * count / len(days)))
                level, landed = after + a_day, landed + cargoes[count]
        yield place.item, place.site, levels


def _on_day(item: str, site: str, level: _Level) -> str:
    return named((item, site, str(level.day.date())))


@audits("daily_stock", "ships_do_not_wait", "daily_tank_room", "daily_family_tank_room")
def every_day(it: Audited) -> Faults:
    held: defaultdict[tuple, float] = defaultdict(float)
    for item, site, levels in _walks(it):
        for level in levels:
            late = it.late[item, site, level.period]
            if over(-min(level.tonnes), late, 10 * it.tonnes):
                yield f"{_on_day(item, site, level)} runs dry by more than is called late"
            elif over(-min(level.tonnes), level.delivered, 10 * it.tonnes):
                yield f"{_on_day(item, site, level)} loads a ship with juice that is not there"
            for moment in (0, 1):
                tonnes = level.tonnes[moment] - level.early_cargo[moment] + late
                held[it.family[item], site, level.period, level.day, moment] += tonnes
    yield from _overflows(it, held)


def _overflows(it: Audited, held: dict[tuple, float]) -> Faults:
    season, voyages = it.season, it.voyages
    calls = {
        *sums(voyages, "family origin leaves", "days"),
        *sums(voyages, "family destination lands", "days"),
    }
    counts, shared = sums(season.opening, "family site", "stock"), sums(season.sites, "site", "tank_tonnes")
    own = dict(sums(season.family_limits, "family site period", "tank_tonnes"))
    rented = it.bent("daily_tank_room", "site date")
    rented_own = it.bent("daily_family_tank_room", "family site date")
    for (family, site, period, day, _), tonnes in held.items():
        tanks = [(own.get((family, site, period), nan), rented_own[family, site, day])]
        if family == "concentrate":
            tanks.append((shared[site], rented[site, day]))
        for room, more in tanks if (family, site, day) in calls else []:
            count = counts[family, site] if period == it.periods[0] else 0.0
            if not isnan(room) and over(tonnes, max(room, count) + more, 10 * it.tonnes):
                yield f"the tanks at {site} overflow with {family} on {day.date()}"


@audits("no_lateness")
def lateness(it: Audited) -> Faults:
    prices = sums(it.season.stock_costs, "item site period", "shortage")
    allowed, before = it.bent("no_lateness", "item site period"), dict(pairwise([*it.periods[::-1], None]))
    for key, late in ((key, late) for key, late in it.late.items() if late):
        delivers = it.due[key] + it.short.get((*key[:2], before[key[2]]), 0.0) - it.short[key]
        if late < 0 or over(late, delivers, it.tonnes):
            yield f"{named(key)} is late by more than it delivers"
        if isnan(prices[key]) and over(late, allowed[key], it.tonnes):
            yield f"{named(key)} is late where shortage is forbidden"
    if differ(it.in_concentrate(it.late), it.figures.product_late or 0.0, it.tonnes):
        yield "product_late is not what the stock table calls late"
