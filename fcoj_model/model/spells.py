"""Spells of shortage and lateness, and the causes of them that can be told without a solve."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import groupby
from typing import Any

import pandas as pd

from fcoj_model.language.messages import Text, at_site, joined, listed, say
from fcoj_model.schema.noise import DUST
from fcoj_model.schema.rows import rows
from fcoj_model.schema.season import Season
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
        who, tonnes, wait = self.who, self.tonnes, self.wait
        if len(self.periods) == 1:
            return _in_one_period(self.kind, wait, who=who, tonnes=tonnes, period=self.periods[0])
        return _over_periods(
            self.kind, wait, who=who, tonnes=tonnes, first=self.periods[0], last=self.periods[-1]
        )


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


def _wait(tables: Tables, place: Any) -> Wait | None:
    """From the lowest level of the period to the first ship after which nobody waits."""
    days = tables["ship_days"]
    days = days[
        (days["item"] == place.item) & (days["site"] == place.site) & (days["period"] == place.period)
    ]
    if days.empty:
        return None
    days = days.assign(after=days["before"] + days["arrives"] - days["leaves"])
    worst_on = days["date"][days[["before", "after"]].min(axis=1).idxmin()]
    days = days[days["date"] >= worst_on]
    caught_up = days[(days["before"] > -DUST) | (days["after"] > -DUST)]
    if caught_up.empty or caught_up["before"].iloc[0] > -DUST:
        return Wait(worst_on)
    day = caught_up["date"].iloc[0]
    sent = tables["transfers"].assign(site=tables["transfers"]["destination"])
    ships = pd.concat([sent.assign(date=sent["arrival_date"]), tables["arrivals"]])
    ship = ships[(ships["item"] == place.item) & (ships["site"] == place.site) & (ships["date"] == day)]
    return Wait(worst_on, day, tuple(ship["origin"].unique()))


def spells_of(kind: str, tables: Tables) -> Iterator[Spell]:
    stock = tables["stock"].fillna({"site": ""})
    every = rows(stock.assign(at=range(len(stock)), tonnes=stock[kind]))
    for (item, site, owed), group in groupby(every, lambda row: (row.item, row.site, row.tonnes > 0)):
        if owed:
            own = list(group)
            worst = max(own, key=lambda row: row.tonnes)
            wait = _wait(tables, worst) if kind == "late" else None
            periods, at = tuple(row.period for row in own), [row.at for row in own]
            yield Spell(kind, item, site, periods, worst.tonnes, at, wait)


def _so_far(season: Season, spell: Spell) -> list[str]:
    periods = season.periods["period"].tolist()
    return periods[: periods.index(spell.periods[-1]) + 1]


def _moves_in(moves: pd.DataFrame, spell: Spell) -> pd.DataFrame:
    return moves[(moves["item"] == spell.item) & (moves["destination"] == spell.site)]


def _blends(season: Season, spell: Spell) -> bool:
    return bool(season.sites.set_index("site")["blending"][spell.site])


def _family(season: Season, spell: Spell) -> str:
    return str(season.opening["family"][season.opening["item"] == spell.item].iloc[0])


def _nothing_ripe(season: Season, spell: Spell) -> str | None:
    plants, family = season.plants, _family(season, spell)
    runs = plants["period"].isin(_so_far(season, spell)) & (plants["max_days"] * plants["boxes_per_day"] > 0)
    ripe = season.availability.merge(plants.loc[runs, ["site", "period"]])
    if spell.item in set(season.bases["base"]) and spell.item not in set(ripe["base"]):
        return say("No fruit is ripe for it by then while the plant runs.")
    if ripe.empty:
        return say("No fruit is ripe by then while the plant runs.")
    if (ripe := ripe[ripe["family"] == family]).empty:
        return say("No fruit is ripe for {family} by then while the plant runs.", family=family_name(family))
    lines = ripe.merge(season.family_limits[["family", "site", "period", "max_boxes"]], how="left")
    if (lines["max_boxes"] == 0).all():
        return say(
            "The line for {family} takes no boxes by then while its fruit is ripe.",
            family=family_name(family),
        )
    return None


def _nothing_arrives(season: Season, spell: Spell) -> str | None:
    """For a site that does not blend, before anything that the plan may send can reach it."""
    moves = _moves_in(season.transfers, spell)
    if _blends(season, spell) or moves["arrives"].isin(_so_far(season, spell)).any():
        return None
    slid = _moves_in(season.slid_ships, spell)
    for ship in rows(slid[slid["missed"].isin(_so_far(season, spell))]):
        return say(
            "Leaving {origin} on {own_day}, a ship would reach it in {period}, but the plan takes it to leave on "
            "{day}, the middle of the days left. Set timing=days, under which a ship keeps its day.",
            origin=ship.origin,
            own_day=ship.own_day,
            period=ship.missed,
            day=ship.leaves,
        )
    if not moves["dated"].any():
        return say("Nothing that leaves from now on reaches it by then.")
    first = moves.loc[moves["lands"].idxmin()]
    return say(
        "Nothing that leaves from now on reaches it by then. The first that can leaves {origin} on {leaves} and "
        "arrives on {lands}.",
        origin=first["origin"],
        leaves=first["leaves"],
        lands=first["lands"],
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
    if not spell.wait or _blends(season, spell):
        return None
    moves, starts = _moves_in(season.transfers, spell), season.periods.set_index("period")["begins"]
    comes = moves["lands"].where(moves["dated"], starts[moves["arrives"]].to_numpy())
    if (comes < spell.wait.worst_on).any():
        return None
    return say("Nothing that leaves from now on reaches it sooner.")
