"""Tanks, customers and logs, day by day. It uses nothing of fcoj_model, and of a plan only its orders.

Ships come and go at the start of their day. Then the day's trucks make juice, and blends, tankers, trades and
deliveries each do a day's share of their period. No tank goes below zero: what lacks juice waits, and catches up later.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from datetime import date, timedelta
from typing import NamedTuple

import pandas as pd

from benchmarks.closed_loop.company import Company, write_table

Day = date  # for a class that has a field of that name
Place = tuple[str, str]  # a site and an item
Plan = Mapping[str, pd.DataFrame]
_DRIP = 1e-9  # t


class Picked(NamedTuple):
    date: date
    supplier: str
    fruit: str
    boxes: float
    site: str


class Sent(NamedTuple):
    date: Day
    origin: str
    destination: str
    item: str
    tonnes: float
    arrives: Day


class Loaded(NamedTuple):
    """An item on a ship."""

    cargo: Sent
    ordered: float


@dataclass
class Order:
    """Done evenly over its period."""

    kind: str  # blend, move, bought, sold or delivery
    place: Place  # where the juice ends up, or is sold or delivered from
    a_day: float
    takes: dict[Place, float] = field(default_factory=dict)  # for each tonne
    waiting: float = 0.0


def records(plan: Plan, table: str, **where: object) -> list[dict]:
    rows = plan[table].fillna({"site": ""}).to_dict("records")
    return [row for row in rows if all(row[column] == value for column, value in where.items())]


class Simulator:
    """It opens with the count of the season's first day, and the cargo that left before it."""

    def __init__(self, company: Company) -> None:
        self.company, first = company, str(company.days[0])
        self.tanks: defaultdict[Place, float] = defaultdict(float)
        for row in company["stock"]:
            if row["date"] == first:
                self.tanks[row.get("site", ""), row["item"]] = float(row["tonnes"])
        self._delivered: defaultdict[Place, float] = defaultdict(float)
        self.picked: list[Picked] = []
        self.ships: list[Loaded] = []
        self.sent = [
            Sent(left, row["origin"], row["destination"], row["item"], float(row["tonnes"]), arrives)
            for row in company["transferred"]
            for left, arrives in [map(date.fromisoformat, (row["date"], row["arrives"]))]
            if left < company.days[0]
        ]
        self._handed_over: defaultdict[tuple[str, Place, date], float] = defaultdict(float)  # by kind

    def owed(self, day: date) -> dict[Place, float]:
        """To customers, at the start of `day`, which the simulator has reached."""
        return {place: due - self._delivered[place] for place, due in self.company.demand_before(day).items()}

    def write_logs(self, today: date) -> None:
        """With a count at the start of `today`."""
        sites = [row["site"] for row in self.company["sites"]] or [""]
        count = [
            (today, item, self.tanks[site, item], site) for site in sites for item in self.company.family
        ]
        done = [
            (kind, day, item, t, site) for (kind, (site, item), day), t in self._handed_over.items() if t > 0
        ]
        logs: dict[str, tuple[str, list]] = {
            "stock": ("date,item,tonnes", count),
            "harvested": ("date,supplier,fruit,boxes", self.picked),
            "shipped": ("date,product,tonnes", [row[1:] for row in done if row[0] == "delivery"]),
            "movements": ("kind,date,item,tonnes", [row for row in done if row[0] != "delivery"]),
        }
        for name, (header, rows) in logs.items():
            header, rows = (
                (f"{header},site", rows) if self.company["sites"] else (header, [r[:-1] for r in rows])
            )
            write_table(self.company.folder / f"{name}.csv", header, rows)
        if self.company["sites"]:
            write_table(self.company.folder / "transferred.csv", ",".join(Sent._fields), self.sent)

    def follow(self, plan: Plan, days: list[date]) -> Iterator[date]:
        """From the plan's first day on. It stops at the end of each, for a look at the tanks and the customers."""
        orders: list[Order] = []
        for day in days:
            period = self.company.period_of[day]
            for order in orders:  # a new period's orders come on top of what still waits
                order.a_day *= day != self.company.periods[period][0]
            if day in (days[0], self.company.periods[period][0]):
                orders += self._orders(
                    plan, period, sum(each >= day for each in self.company.periods[period])
                )
            self._ships(plan, day, days[0], orders)
            self._trucks(plan, day, period)
            self._share_out(orders, day)
            yield day

    def _orders(self, plan: Plan, period: str, days: int) -> Iterator[Order]:
        recipes: defaultdict[Place, dict[Place, float]] = defaultdict(dict)
        for row in records(plan, "blend", period=period):
            recipes[row["site"], row["product"]][row["site"], row["base"]] = row["tonnes"]
        for place, bases in recipes.items():
            tonnes = sum(bases.values())
            yield Order("blend", place, tonnes / days, {base: t / tonnes for base, t in bases.items()})
        for row in records(plan, "transfers", period=period):
            if pd.isna(row["date"]):
                origin, destination = ((row[end], row["item"]) for end in ("origin", "destination"))
                yield Order("move", destination, row["tonnes"] / days, {origin: 1})
        for row in records(plan, "trades", period=period):
            place = row["site"], row["item"]
            yield Order(row["kind"], place, row["tonnes"] / days, {place: 1} if row["kind"] == "sold" else {})
        names, due = list(self.company.periods), defaultdict[Place, float](float)
        for row in records(plan, "demand", period=period):
            due[row["site"], row["product"]] += row["tonnes"]
        for row in records(plan, "stock"):
            sign = {0: -1, 1: 1}.get(names.index(period) - names.index(row["period"]), 0)
            due[row["site"], row["item"]] += sign * row["shortage"]
        yield from (Order("delivery", place, t / days, {place: 1}) for place, t in due.items() if t > _DRIP)

    def _ships(self, plan: Plan, day: date, counted_on: date, orders: list[Order]) -> None:
        for cargo in self.sent:
            if cargo.date < cargo.arrives == day:
                self.tanks[cargo.destination, cargo.item] += cargo.tonnes
        for row in records(plan, "transfers", date=pd.Timestamp(day)):
            place = row["origin"], row["item"]
            self._hold_back(place, row["tonnes"] - self.tanks[place], day, counted_on, orders)
            tonnes = min(row["tonnes"], self.tanks[place])
            self.tanks[place] -= tonnes
            target = row["destination"], row["item"]
            arrives = day + self._days_on_the_way(row["origin"], target)
            self.tanks[target] += tonnes if arrives == day else 0
            self.sent.append(Sent(day, row["origin"], *target, tonnes, arrives))
            self.ships.append(Loaded(self.sent[-1], row["tonnes"]))

    def _hold_back(
        self, place: Place, lacking: float, day: date, counted_on: date, orders: list[Order]
    ) -> None:
        """Ships do not wait, so customers do: their latest deliveries since the count were kept for this ship."""
        order = next((o for o in reversed(orders) if (o.kind, o.place) == ("delivery", place)), None)
        while order and lacking > 0 and (day := day - timedelta(1)) >= counted_on:
            tonnes = min(lacking, self._handed_over["delivery", place, day])
            self._handed_over["delivery", place, day] -= tonnes
            self.tanks[place] += tonnes
            self._delivered[place] -= tonnes
            order.waiting += tonnes
            lacking -= tonnes

    def _trucks(self, plan: Plan, day: date, period: str) -> None:
        for row in records(plan, "schedule", date=pd.Timestamp(day)):
            tonnes_a_box = self.company.tonnes_a_box(row["supplier"], row["fruit"], row["base"], period)
            self.tanks[row["site"], row["base"]] += row["boxes"] * tonnes_a_box
            self.picked.append(Picked(day, row["supplier"], row["fruit"], row["boxes"], row["site"]))

    def _share_out(self, orders: list[Order], day: date) -> None:
        """In rounds, since one order feeds the next. Orders that want more than a tank holds share it in proportion."""
        for order in orders:
            order.waiting += order.a_day
        moved: defaultdict[tuple[str, Place], float] = defaultdict(float)
        for _ in range(50):
            wanted: defaultdict[Place, float] = defaultdict(float)
            for order in orders:
                for place, share in order.takes.items():
                    wanted[place] += share * order.waiting
            there = {place: min(self.tanks[place] / max(t, _DRIP), 1) for place, t in wanted.items()}
            doable = [(o, o.waiting * min((there[place] for place in o.takes), default=1)) for o in orders]
            if not (doable := [(order, tonnes) for order, tonnes in doable if tonnes > _DRIP]):
                break
            for order, tonnes in doable:
                self._do(order, tonnes, day, moved)
        self.sent += [
            Sent(day, origin, *place, tonnes, day + self._days_on_the_way(origin, place))
            for (origin, place), tonnes in moved.items()
        ]

    def _days_on_the_way(self, origin: str, place: Place) -> timedelta:
        days = self.company.number("lanes", "days", origin=origin, destination=place[0], item=place[1])
        assert days is not None
        return timedelta(days)

    def _do(
        self, order: Order, tonnes: float, day: date, moved: defaultdict[tuple[str, Place], float]
    ) -> None:
        order.waiting -= tonnes
        for place, share in order.takes.items():
            self.tanks[place] = max(self.tanks[place] - share * tonnes, 0)
        if order.kind == "move":
            [(origin, _)] = order.takes
            moved[origin, order.place] += tonnes
            self.tanks[order.place] += 0 if self._days_on_the_way(origin, order.place) else tonnes
        if order.kind in ("blend", "bought"):
            self.tanks[order.place] += tonnes
        if order.kind in ("bought", "sold", "delivery"):
            self._handed_over[order.kind, order.place, day] += tonnes
        if order.kind == "delivery":
            self._delivered[order.place] += tonnes
