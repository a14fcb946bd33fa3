"""Spells of shortage and lateness, and the causes of them that can be told without a solve."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import groupby
from typing import Any

import pandas as pd

from fcoj_model.language.messages import Text, at_site, joined, listed, say
from fcoj_model.schema.noise import DUST
from fcoj_model.schema.rows import rows
from fcoj_model.schema.season import Season, derived
from fcoj_model.schema.tables import Tables, family_name


@dataclass(frozen=True)
class Wait:
    """The worst of a spell of lateness."""

    worst_on: pd.Timestamp
    ends_on: pd.Timestamp | None = None  # None unless a ship ends it
    origins: tuple[str, ...] = ()  # of that day's ships


@dataclass(frozen=True)
class Spell:
    """An item that is short, or late, at a site for some periods on end."""

    kind: str  # `shortage` or `late`: its column of the stock table
    item: str
    site: str
    periods: tuple[str, ...]
    tonnes: float  # at worst
    at: list[int]  # its rows of the stock table
    wait: Wait | None

    @property
    def who(self) -> str:
        return at_site(self.item, self.site)

    @property
    def text(self) -> Text:
        what = {"who": self.who, "tonnes": self.tonnes}
        if len(self.periods) == 1:
            return _in_one_period(self.kind, self.wait, **what, period=self.periods[0])
        return _over_periods(self.kind, self.wait, **what, first=self.periods[0], last=self.periods[-1])


def _in_one_period(kind: str, wait: Wait | None, **spell: Any) -> Text:
    if kind != "late":
        return say("{who} is short in {period}, by {tonnes} t.", **spell)
    if not wait:
        return say("{who} is late in {period}, by {tonnes} t.", **spell)
    if wait.ends_on:
        return say(
            "{who} is late in {period}, by {tonnes} t, until the ship from {origin} arrives on {day}.",
            **spell,
            origin=listed(wait.origins),
            day=wait.ends_on,
        )
    return say(
        "{who} is late in {period}, by {tonnes} t, and after the ships of {day} it catches up only day by day.",
        **spell,
        day=wait.worst_on,
    )


def _over_periods(kind: str, wait: Wait | None, **spell: Any) -> Text:
    if kind != "late":
        return say("{who} is short from {first} to {last}, by up to {tonnes} t.", **spell)
    if not wait:
        return say("{who} is late from {first} to {last}, by up to {tonnes} t.", **spell)
    if wait.ends_on:
        return say(
            "{who} is late from {first} to {last}, by up to {tonnes} t, at worst until the ship from {origin} "
            "arrives on {day}.",
            **spell,
            origin=listed(wait.origins),
            day=wait.ends_on,
        )
    return say(
        "{who} is late from {first} to {last}, by up to {tonnes} t, and after the ships of {day} it "
        "catches up only day by day.",
        **spell,
        day=wait.worst_on,
    )


def _grouped(frame: pd.DataFrame, *keys: str) -> dict[tuple, list[Any]]:
    """A large plan has hundreds of spells, too many to filter a frame for each."""
    groups = defaultdict(list)
    for row in rows(frame):
        groups[tuple(getattr(row, key) for key in keys)].append(row)
    return groups


class _Waits:
    def __init__(self, tables: Tables) -> None:
        days, sent = tables["ship_days"], tables["transfers"]
        days = days.assign(after=days["before"] + days["arrives"] - days["leaves"])
        landing = sent.assign(site=sent["destination"], date=sent["arrival_date"])
        ships = pd.concat([landing, tables["arrivals"]])
        self._days = _grouped(days, "item", "site", "period")
        self._ships = _grouped(ships[["item", "site", "date", "origin"]], "item", "site", "date")

    def at(self, place: Any) -> Wait | None:
        """From the lowest level of the period to the first ship after which nobody waits."""
        if not (days := self._days[place.item, place.site, place.period]):
            return None
        worst_on = min(days, key=lambda day: min(day.before, day.after)).date
        caught_up = [day for day in days if day.date >= worst_on and max(day.before, day.after) > -DUST]
        if not caught_up or caught_up[0].before > -DUST:
            return Wait(worst_on)
        ships = self._ships[place.item, place.site, caught_up[0].date]
        return Wait(worst_on, caught_up[0].date, tuple(dict.fromkeys(ship.origin for ship in ships)))


def spells_of(kind: str, tables: Tables) -> Iterator[Spell]:
    stock = tables["stock"].fillna({"site": ""})
    if not (stock[kind] > 0).any():
        return
    waits = _Waits(tables) if kind == "late" and len(tables["ship_days"]) else None
    every = rows(stock[["item", "site", "period"]].assign(at=range(len(stock)), tonnes=stock[kind]))
    for (item, site, owed), group in groupby(every, lambda row: (row.item, row.site, row.tonnes > 0)):
        if owed:
            own = list(group)
            worst = max(own, key=lambda row: row.tonnes)
            periods, at = tuple(row.period for row in own), [row.at for row in own]
            yield Spell(kind, item, site, periods, worst.tonnes, at, waits.at(worst) if waits else None)


def _so_far(season: Season, spell: Spell) -> list[str]:
    periods = season.periods["period"].tolist()
    return periods[: periods.index(spell.periods[-1]) + 1]


@derived
def _moves_in(season: Season) -> dict[tuple, list[Any]]:
    """By item and site, what the plan may send there."""
    return _grouped(season.transfers, "item", "destination")


@derived
def _blending_sites(season: Season) -> set[str]:
    return set(season.sites["site"][season.sites["blending"].astype(bool)])


def _family(season: Season, spell: Spell) -> str:
    return str(season.opening["family"][season.opening["item"] == spell.item].iloc[0])


@derived
def _ripe(season: Season) -> list[Any]:
    """Each base at each plant that runs while some fruit is ripe for it, with the `max_boxes` of its family's line."""
    plants, place = season.plants, ["site", "period"]
    ripe = season.availability[["base", "family", *place]].drop_duplicates()
    ripe = ripe.merge(plants.loc[plants["max_days"] * plants["boxes_per_day"] > 0, place])
    return rows(ripe.merge(season.family_limits[["family", *place, "max_boxes"]], how="left"))


def _nothing_ripe(season: Season, spell: Spell) -> str | None:
    so_far, family = set(_so_far(season, spell)), _family(season, spell)
    ripe = [each for each in _ripe(season) if each.period in so_far]
    if spell.item in set(season.bases["base"]) and not any(each.base == spell.item for each in ripe):
        return say("No fruit is ripe for it by then while the plant runs.")
    if not ripe:
        return say("No fruit is ripe by then while the plant runs.")
    if not (ripe := [each for each in ripe if each.family == family]):
        return say("No fruit is ripe for {family} by then while the plant runs.", family=family_name(family))
    if all(each.max_boxes == 0 for each in ripe):
        return say(
            "The line for {family} takes no boxes by then while its fruit is ripe.",
            family=family_name(family),
        )
    return None


def _nothing_arrives(season: Season, spell: Spell) -> str | None:
    """For a site that does not blend, before anything that the plan may send can reach it."""
    moves, so_far = _moves_in(season)[spell.item, spell.site], _so_far(season, spell)
    if spell.site in _blending_sites(season) or any(move.arrives in so_far for move in moves):
        return None
    slid = _grouped(season.slid_ships, "item", "destination")[spell.item, spell.site]
    if ship := next((ship for ship in slid if ship.missed in so_far), None):
        return say(
            "Leaving {origin} on {own_day}, a ship would reach it in {period}, but the plan takes it to leave on "
            "{day}, the middle of the days left. Set timing=days, under which a ship keeps its day.",
            origin=ship.origin,
            own_day=ship.own_day,
            period=ship.missed,
            day=ship.leaves,
        )
    if not any(move.dated for move in moves):
        return say("Nothing that leaves from now on reaches it by then.")
    first = min((move for move in moves if pd.notna(move.lands)), key=lambda move: move.lands)
    return say(
        "Nothing that leaves from now on reaches it by then. The first that can leaves {origin} on {leaves} and "
        "arrives on {lands}.",
        origin=first.origin,
        leaves=first.leaves,
        lands=first.lands,
    )


def out_of_reach(season: Season, spell: Spell) -> str | None:
    """Why no juice can be made for a shortage that is not by choice, or be brought to it."""
    offers = season.purchases
    offers = offers[offers["period"].isin(_so_far(season, spell)) & (offers["max_tonnes"] > 0)]
    usable = offers["item"] == spell.item
    if why := _nothing_arrives(season, spell):
        usable &= offers["site"] == spell.site
    elif (why := _nothing_ripe(season, spell)) and spell.item in set(season.products["product"]):
        usable |= offers["item"].isin(season.bases["base"]) & (offers["family"] == _family(season, spell))
    if why and usable.any():
        return joined(" ", [why, say("The juice on offer cannot make up for all of it.")])
    return why


def no_sooner(season: Season, spell: Spell) -> str | None:
    """For lateness at a site that does not blend, where nothing that the plan may send arrives before its worst."""
    if not spell.wait or spell.site in _blending_sites(season):
        return None
    starts = dict(zip(season.periods["period"], season.periods["begins"], strict=True))
    comes = (x.lands if x.dated else starts[x.arrives] for x in _moves_in(season)[spell.item, spell.site])
    if any(day < spell.wait.worst_on for day in comes):
        return None
    return say("Nothing that leaves from now on reaches it sooner.")
