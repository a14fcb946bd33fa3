"""The simulated company under timing=days. Ships come and go whole, and all else runs evenly between their days.

Replanning can differ from hindsight here although nothing is revised. Hindsight keeps one pace through a period, while
replanning can slow down once a ship has left. A new plan spreads what customers are owed over the days left, so it sees
less lateness than is charged. And a plan counts on picks on closed days, so a ship just after them may leave short.
"""

from dataclasses import replace
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd

from fcoj_model.analysis.replay.company import Company, Stretch
from fcoj_model.analysis.replay.orders import PLACE, Orders, sums
from fcoj_model.schema.flows import stock_moves
from fcoj_model.schema.noise import SOLVER_ZERO
from fcoj_model.schema.periods import DAY
from fcoj_model.schema.program import Program
from fcoj_model.schema.rows import rows
from fcoj_model.schema.season import Season
from fcoj_model.topics import FLOWS
from fcoj_model.topics.fruit.limits import PICKS
from fcoj_model.topics.network.limits import TRANSFERS, lane_capacity
from fcoj_model.topics.voyages.limits import ship_hold
from fcoj_model.topics.voyages.moves import ship_days
from fcoj_model.topics.voyages.tanks import daily_family_tank_room, daily_tank_room

_MOMENT = ["site", "date", "moment"]


def _can_pick(season: Season, picks: pd.DataFrame, days: pd.DatetimeIndex) -> np.ndarray:
    """For each pick and day, whether both its supplier and its plant are open."""
    can = np.ones((len(picks), len(days)), dtype=bool)
    for key, stops in [("supplier", season.no_picking), ("site", season.closed_days)]:
        for name, dates in stops[stops["date"].isin(days)].groupby(key)["date"]:
            can[(picks[key].fillna("") == name).to_numpy()] &= ~days.isin(dates)
    return can


def _needed_later(orders: Orders, period: Any, day: pd.Timestamp) -> pd.Series:
    """The stock that must be there as `day` begins, for the period's ships still to leave and for what is kept back."""
    ships, tables = orders.voyages, orders.tables
    kept = orders.kept_back(period.period).rename("tonnes").reset_index().query("tonnes > 0")
    leaving = ships[ships["period"] == period.period].rename(columns={"origin": "site"})
    needs = pd.concat([leaving, kept.assign(date=period.end + DAY)])
    needs = needs[needs["date"] >= day]
    if needs.empty:
        return sums(needs, PLACE, "tonnes")
    landing = ships.assign(site=ships["destination"], date=ships["arrival_date"], period=ships["arrives"])
    coming = pd.concat([landing, tables["arrivals"]]).loc[lambda cargo: cargo["period"] == period.period]
    moves = pd.concat([needs, coming.assign(tonnes=-coming["tonnes"])]).astype({"date": "datetime64[us]"})
    needed = sums(moves[moves["date"] >= day], [*PLACE, "date"], "tonnes").groupby(PLACE).cumsum()

    undated = tables | {"transfers": tables["transfers"].drop(ships.index)}
    even = stock_moves([flow for flow in FLOWS if flow.variable], undated.__getitem__)
    even = even.assign(tonnes=even["sign"] * even["tonnes"])[even["period"] == period.period]
    days = (period.end - max(pd.Timestamp(orders.made_on), period.start)).days + 1
    a_day = sums(even, PLACE, "tonnes").reindex(needed.index.droplevel("date"), fill_value=0.0) / days
    until = (pd.DatetimeIndex(needed.index.get_level_values("date")) - day).days
    return (needed - a_day.to_numpy() * until.to_numpy()).groupby(PLACE).max().clip(lower=0)


class CompanyByDay(Company):
    def __init__(self, season: Season, program: Program) -> None:
        super().__init__(season, program)
        transfers = program.columns["transfer"]
        self._ships = transfers.index.assign(column=transfers.at)[transfers.index["dated"]]
        self._ship_days = set(ship_days(season)["date"])
        caps = np.concatenate([program.rows[limit.name].at for limit in (ship_hold, lane_capacity)])
        self._caps, self._room = program.matrix[caps].tocsc(), program.row_upper[caps]
        self._seen: list[pd.DataFrame] = []  # the tanks just before and just after each day's ships

    def _to_come(self, period: Any, day: pd.Timestamp, landed: bool = False) -> np.ndarray:
        """Cargo at sea less demand that is not yet due, as `day` begins or once its ships have `landed`."""
        ledger, ships = self._ledger_of(period.period), self._ships
        own = {"site": ships["destination"], "date": ships["lands"], "tonnes": self.x[ships["column"]]}
        cargo = pd.concat([self.season.arrivals, ships.assign(**own)])
        cargo = cargo[cargo["date"].between(day + DAY if landed else day, period.end)]
        at_sea = ledger.join(cargo.groupby(PLACE)["tonnes"].sum(), on=PLACE)["tonnes"].fillna(0.0)
        return (at_sea - ledger["due"] * ((period.end - day).days + 1) / period.days_left).to_numpy(float)

    def _tanks(self, period: Any, day: pd.Timestamp, landed: bool = False) -> pd.DataFrame:
        ledger, _, net = self._unsettled(period.period, self._to_come(period, day, landed))
        return ledger[[*PLACE, "family"]].assign(stock=net + self._owed, owed=self._owed)

    def _run(self, orders: Orders, period: Any, first: pd.Timestamp, last: pd.Timestamp) -> None:
        cuts = sorted({first, last + DAY} | {day for day in self._ship_days if first < day <= last})
        for day, following in pairwise(cuts):
            if day in self._ship_days:
                self._seen.append(self._tanks(period, day).assign(date=day, moment="before"))
                if orders.tables:
                    self._load_ships(orders, period, day)
                self._seen.append(self._tanks(period, day, landed=True).assign(date=day, moment="after"))
            self._work(orders, period.period, self._stretch(orders, period, day, following - DAY))
        if last == period.end == self.season.periods["end"].iloc[-1]:
            self._book_lateness()

    def _load_ships(self, orders: Orders, period: Any, day: pd.Timestamp) -> None:
        """A ship takes what was ordered up to its day, as far as the tanks and its hold allow. The rest waits."""
        ordered = orders.voyages.loc[lambda voyages: pd.to_datetime(voyages["date"]) <= day]
        wanted = sums(ordered, list(TRANSFERS.keys), "tonnes").to_dict()
        stock = self._tanks(period, day, landed=True).set_index(PLACE)["stock"].to_dict()
        for ship in rows(self._ships[self._ships["leaves"] == day]):
            cargo = ship.origin, ship.destination, ship.item
            if (waiting := wanted.get(cargo, 0.0) - orders.loaded.get(cargo, 0.0)) > SOLVER_ZERO:
                room = (self._room - self._caps @ self.x)[self._caps[:, [ship.column]].indices]
                tonnes = max(min(waiting, stock[ship.item, ship.origin], *room), 0.0)
                self.x[ship.column] = tonnes
                stock[ship.item, ship.origin] -= tonnes
                orders.loaded[cargo] = orders.loaded.get(cargo, 0.0) + tonnes

    def _stretch(self, orders: Orders, period: Any, first: pd.Timestamp, last: pd.Timestamp) -> Stretch:
        """Picks are spread over the days that the plan took to be open. Those of a day that was not are lost."""
        due = self._ledger_of(period.period)["due"].to_numpy() * ((last - first).days + 1) / period.days_left
        stretch = replace(
            super()._stretch(orders, period, first, last),
            to_come=self._to_come(period, last + DAY),
            most_owed=self._owed + due,
        )
        if orders.season is None:
            return stretch
        picks = orders.evenly(PICKS, period.period)
        days = pd.date_range(max(pd.Timestamp(orders.made_on), period.start), period.end)
        planned = _can_pick(orders.season, picks, days)
        worked = planned & _can_pick(self.season, picks, days) & (days >= first) & (days <= last)
        boxes = picks["boxes"] * worked.sum(axis=1) / np.maximum(planned.sum(axis=1), 1)
        return replace(
            stretch, picks=picks.assign(boxes=boxes), kept_back=_needed_later(orders, period, last + DAY)
        )

    def _book_lateness(self) -> None:
        """As a plan counts it: the most that customers wait for at a ship's call, beyond the period's shortage."""
        late = self.program.columns["late"]
        if late.index.empty:
            return
        calls = self.program.rows["daily_stock"].index[["item", *_MOMENT, "period", "passed"]]
        after, before = (self._ledger[name].to_numpy() for name in ("shortage", "shortage_before"))
        short = self._ledger[[*PLACE, "period"]].assign(
            after=self.x[after], before=np.where(before < 0, self._ledger["backlog"], self.x[before])
        )
        calls = calls.merge(pd.concat(self._seen)).merge(short)
        short_so_far = calls["before"] + calls["passed"] * (calls["after"] - calls["before"])
        calls["waiting"] = calls["owed"] - calls["stock"] - short_so_far
        keys = [*PLACE, "period"]
        worst = late.index.join(calls.groupby(keys)["waiting"].max(), on=keys)["waiting"]
        self.x[late.at] = worst.where(worst > SOLVER_ZERO, 0.0)

    def overflows(self) -> dict[int, float]:
        if not self._seen:
            return {}
        keys = ["family", *_MOMENT]
        found: dict[int, float] = {}
        held = pd.concat(self._seen).groupby(keys)["stock"].sum()
        for limit in (daily_tank_room, daily_family_tank_room):
            block = self.program.rows[limit.name]
            if len(block.at):
                over = block.index.join(held, on=keys)["stock"] - block.index["tank_tonnes"]
                found |= dict(zip(block.at.tolist(), over.clip(lower=0), strict=True))
        return found
