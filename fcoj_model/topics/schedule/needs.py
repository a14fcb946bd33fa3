"""By when juice must be made.

The plan has every base made evenly over a period's days, and takes it away as evenly. So a plant may fall behind that
line only by the stock that the plan has in hand, and run ahead of it only by the room in its tanks.
"""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from fcoj_model.schema.audit import sums
from fcoj_model.schema.noise import DUST
from fcoj_model.schema.tables import CONCENTRATE, Tables
from fcoj_model.topics.schedule.work import Pick, Work, boxes_of

Place = tuple[str, str]  # a site and an item


@dataclass(frozen=True)
class Need:
    """Of one base at one plant, the boxes to have taken in by the end of each of the period's days."""

    picks: list[Pick]
    for_own_tank: np.ndarray  # or the plant's tankers and blends wait
    for_customers: np.ndarray  # or the stock further on runs out too, and a ship or a customer waits


@dataclass(frozen=True)
class Room:
    """Of one family at one plant, the most boxes that its tanks can have taken by the end of each day."""

    picks: list[Pick]
    boxes: np.ndarray


class Stocks:
    """The plan's stocks overnight, from the end of each of a period's days until the next day's ships have been."""

    def __init__(self, work: Work, plan: Tables) -> None:
        self._work, self._plan = work, plan
        self._passed = np.arange(1, len(work.days) + 1) / len(work.days)
        season, periods = work.season, work.season.periods["period"].tolist()
        stock, at = plan["stock"].fillna({"site": ""}), periods.index(work.period)
        self._closing = sums(work.own(stock), "site item", "closing")
        before = stock[stock["period"] == periods[at - 1]] if at else stock.head(0)
        counted = sums(season.opening, "site item", "stock")
        self._opening = sums(before, "site item", "closing") if at else counted
        self._ships: defaultdict[Place, list[tuple[int, float]]] = defaultdict(list)
        voyages = plan["transfers"].dropna(subset="date")
        for moves, keys, sign in [
            (season.arrivals, "site item date", 1),
            (voyages, "destination item arrival_date", 1),
            (voyages, "origin item date", -1),
        ]:
            for (site, item, day), tonnes in sums(moves, keys, "tonnes").items():
                if day.date() in work.days:
                    self._ships[site, item].append((work.days.index(day.date()), sign * tonnes))
        self._onward: defaultdict[Place, dict[Place, float]] = defaultdict(dict)
        self._taken_in: defaultdict[Place, float] = defaultdict(float)
        for source, target, tonnes in self._even_moves():
            self._onward[source][target] = tonnes
            self._taken_in[target] += tonnes
        for pick in work.picks:
            self._taken_in[pick.row.site, pick.row.base] += pick.tonnes
        sold = plan["trades"][plan["trades"]["kind"] == "sold"]
        self._delivered = sums(self._own(sold), "site item", "tonnes")
        due = sums(work.own(season.demand), "site product", "tonnes")
        for place, tonnes in [*due.items(), *sums(before, "site item", "shortage").items()]:
            self._delivered[place] += tonnes

    def _own(self, table: pd.DataFrame) -> pd.DataFrame:
        return self._work.own(table).fillna({"site": ""})

    def _even_moves(self) -> Iterator[tuple[Place, Place, float]]:
        blends = sums(self._own(self._plan["blend"]), "site base product", "tonnes")
        for (site, base, product), tonnes in blends.items():
            yield (site, base), (site, product), tonnes
        moves = self._work.own(self._plan["transfers"])
        moves = moves[moves["date"].isna() & (moves["arrives"] == moves["period"])]
        for (origin, destination, item), tonnes in sums(moves, "origin destination item", "tonnes").items():
            yield (origin, item), (destination, item), tonnes

    def _levels(self, place: Place) -> np.ndarray:
        """A row for before the next day's ships, and one for after them."""
        level = (1 - self._passed) * self._opening[place] + self._passed * self._closing[place]
        last_ship = np.arange(len(level)) + np.array([[0], [1]])
        by_ship = (tonnes * ((day <= last_ship) - self._passed) for day, tonnes in self._ships[place])
        return sum(by_ship, np.array([level, level])).clip(min=0)

    def _in_hand(self, place: Place) -> np.ndarray:
        return self._levels(place).min(axis=0)

    def _can_lack(self, place: Place, came_by: frozenset[Place] = frozenset()) -> np.ndarray:
        """Its own stock, and what it can hold back from its blends and tankers until the first of them runs out."""
        onward = self._onward[place]
        if not onward or self._delivered[place] > DUST or place in came_by:
            return self._in_hand(place)
        delays = [self._can_lack(target, came_by | {place}) / self._taken_in[target] for target in onward]
        return self._in_hand(place) + np.min(delays, axis=0) * sum(onward.values())

    def _boxes(self, picks: list[Pick], tonnes_ahead: np.ndarray) -> np.ndarray:
        share = self._passed + tonnes_ahead / sum(pick.tonnes for pick in picks)
        return boxes_of(picks) * share.clip(0, 1)

    def needs(self) -> list[Need]:
        by_place = defaultdict(list)
        for pick in self._work.picks:
            by_place[pick.row.site, pick.row.base].append(pick)
        return [
            Need(picks, self._boxes(picks, -self._in_hand(place)), self._boxes(picks, -self._can_lack(place)))
            for place, picks in by_place.items()
        ]

    def rooms(self) -> list[Room]:
        season, found = self._work.season, []
        tanks = pd.concat([season.sites.assign(family=CONCENTRATE), self._work.own(season.family_limits)])
        smallest = tanks.dropna(subset="tank_tonnes").groupby(["site", "family"])["tank_tonnes"].min()
        for (site, family), tonnes in smallest.items():
            if picks := [pick for pick in self._work.at(site) if pick.family == family]:
                items = season.opening["item"][season.opening["family"] == family].unique()
                held = np.sum([self._levels((site, item)) for item in items], axis=0).max(axis=0)
                found.append(Room(picks, self._boxes(picks, (tonnes - held).clip(min=0))))
        return found
