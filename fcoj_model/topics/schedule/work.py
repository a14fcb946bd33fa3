"""What one period's schedule has to place, and within what."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date
from functools import cached_property

import pandas as pd

from fcoj_model.errors import Unpublishable
from fcoj_model.schema.noise import DUST
from fcoj_model.schema.rows import rows_as
from fcoj_model.schema.season import Season

Lot = tuple[str, str]
Days = frozenset[date]
SUNDAY = 6
_SOLVER_NOISE = 1e-3  # boxes


@dataclass(frozen=True)
class HarvestRow:
    supplier: str
    fruit: str
    base: str
    site: str
    boxes: float

    @property
    def lot(self) -> Lot:
        return self.supplier, self.fruit


Load = tuple[date, HarvestRow, int]  # and its boxes


@dataclass(frozen=True, eq=False)
class Pick:
    """A row of the harvest in whole boxes. On its `days` the plant is open and the supplier can pick."""

    row: HarvestRow
    family: str
    boxes: int
    tonnes: float
    days: Days
    cannot_wait: bool  # it is under contract, and not ripe in any later period


@dataclass(frozen=True)
class Plant:
    site: str
    boxes_per_day: float
    min_days: float
    max_days: float
    given_max_days: float
    days_logged: int

    @property
    def most_days(self) -> int:
        return math.ceil(self.max_days - DUST)

    @property
    def days_unused(self) -> int:
        """`most_days` counts boxes, so it would give back the rest of each day that was not full."""
        return min(self.most_days, math.ceil(self.given_max_days - DUST) - self.days_logged)

    @property
    def full_day(self) -> float:
        return self.boxes_per_day + 10 * _SOLVER_NOISE


@dataclass(frozen=True, eq=False)
class Pace:
    """A supplier's capacity or a family's line, spread over the `days` that it has."""

    picks: tuple[Pick, ...]
    boxes_a_day: float
    days: Days


@dataclass
class _Capacity:
    supplier: str
    boxes: float


@dataclass
class _Line:
    family: str
    site: str
    max_boxes: float


def lots_of(frame: pd.DataFrame) -> set[Lot]:
    return set(zip(frame["supplier"].tolist(), frame["fruit"].tolist(), strict=True))


def boxes_of(picks: Iterable[Pick]) -> int:
    return sum(pick.boxes for pick in picks)


def _dates_by(frame: pd.DataFrame, name: str) -> dict[str, Days]:
    return {str(key): frozenset(dates.dt.date) for key, dates in frame.groupby(name)["date"]}


@dataclass(frozen=True)
class Work:
    """`days` are the period's from plan_from on."""

    season: Season
    period: str
    days: list[date]
    harvest: list[HarvestRow]

    def does_not_fit(self) -> Unpublishable:
        """With rain at very many suppliers, the plan does not hold every group of them to its dry days."""
        return Unpublishable(
            f"The harvest of {self.period} does not fit the days that no_picking leaves its suppliers. "
            "Lower their supplier_capacity for that period."
        )

    def own(self, frame: pd.DataFrame) -> pd.DataFrame:
        return frame[frame["period"] == self.period]

    @property
    def truck(self) -> int:
        return self.season.settings.truck_boxes

    @property
    def crew(self) -> int:
        """In boxes."""
        return self.season.settings.crew_trucks * self.truck

    @cached_property
    def plants(self) -> list[Plant]:
        logged = self.own(self.season.days_logged).groupby("site")["days"].sum()
        plants = self.own(self.season.plants)
        return rows_as(Plant, plants.assign(days_logged=[logged.get(site, 0) for site in plants["site"]]))

    def open_days(self, site: str) -> Days:
        return frozenset(self.days) - self._closed.get(site, frozenset())

    def picking_days(self, supplier: str) -> Days:
        return frozenset(self.days) - self._stopped.get(supplier, frozenset())

    @cached_property
    def _closed(self) -> dict[str, Days]:
        return _dates_by(self.season.closed_days, "site")

    @cached_property
    def _stopped(self) -> dict[str, Days]:
        return _dates_by(self.season.no_picking, "supplier")

    def _ripe_for_the_last_time(self) -> set[Lot]:
        """Of the lots under contract."""
        periods, offers = self.season.periods["period"].tolist(), self.season.availability
        later = offers[offers["period"].isin(periods[periods.index(self.period) + 1 :])]
        return lots_of(self.season.lots[self.season.lots["committed"]]) - lots_of(later)

    @cached_property
    def picks(self) -> list[Pick]:
        """Rounded down, so that whatever fitted the plan's limits still does."""
        offers = self.own(self.season.availability).set_index(["supplier", "fruit", "base", "site"])
        yields, families = offers["boxes_per_tonne"].to_dict(), offers["family"].to_dict()
        found, last_chance = [], self._ripe_for_the_last_time()
        for row in self.harvest:
            if boxes := math.floor(row.boxes + _SOLVER_NOISE):
                key, days = (*row.lot, row.base, row.site), self.open_days(row.site)
                days &= self.picking_days(row.supplier)
                found.append(
                    Pick(row, families[key], boxes, boxes / yields[key], days, row.lot in last_chance)
                )
        return found

    def at(self, site: str) -> list[Pick]:
        return [pick for pick in self.picks if pick.row.site == site]

    @cached_property
    def paces(self) -> list[Pace]:
        found = []
        for capacity in rows_as(_Capacity, self.own(self.season.supplier_capacity)):
            if picks := tuple(pick for pick in self.picks if pick.row.supplier == capacity.supplier):
                days = self.picking_days(capacity.supplier)
                found.append(Pace(picks, capacity.boxes / len(days), days))
        for line in rows_as(_Line, self.own(self.season.family_limits).dropna(subset="max_boxes")):
            if picks := tuple(pick for pick in self.at(line.site) if pick.family == line.family):
                found.append(Pace(picks, line.max_boxes / len(self.days), frozenset(self.days)))
        return found
