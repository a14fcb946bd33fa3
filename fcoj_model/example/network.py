"""The same processor with three plants, a port and three terminals. about_network.md says what is assumed."""

from dataclasses import dataclass
from datetime import date, timedelta
from typing import NamedTuple, Self

from fcoj_model.example.company import BASES, PRODUCTS, Crop
from fcoj_model.example.history import History


@dataclass(frozen=True)
class Plant:
    boxes_per_day: int
    tank: int  # tonnes
    freight: int  # R$ a tonne to the port


@dataclass(frozen=True)
class Terminal:
    share: float  # of demand; the rest is taken at the port
    days: int  # from the port
    freight: int  # R$ a tonne
    ship_room: int  # tonnes a month
    tank: int  # tonnes


PLANTS = {
    "North": Plant(28_000, 10_000, 260),
    "Centre": Plant(38_000, 14_000, 210),
    "South": Plant(34_000, 12_000, 170),
}
PORT, PORT_TANK = "Santos", 6000
TERMINALS = {
    "Ghent": Terminal(0.55, 17, 620, 3600, 5000),
    "Wilmington": Terminal(0.25, 14, 560, 1800, 2500),
    "Toyohashi": Terminal(0.10, 38, 1100, 800, 1000),
}
HAULAGE: dict[str, dict[str, float]] = {  # R$ a box
    "Own groves": {"Centre": 2.5, "North": 4, "South": 4.5},
    "Contracts North": {"North": 3, "Centre": 5},
    "Contracts South": {"South": 3, "Centre": 5},
    "Spot market": {"South": 4, "Centre": 4.5, "North": 5},
}
HOLDING = dict.fromkeys(PLANTS, 170) | {PORT: 190} | dict.fromkeys(TERMINALS, 230)  # R$ a tonne a month

# In days of a terminal's demand: what a sailing tops it up to, and the least at a month's and the season's end.
USUAL_COVER, LEAST_COVER, CLOSING_COVER = 35, 7, 14

LIMONIN = {"Early": 4.0, "Base 11": 6.0, "Base 13": 4.2, "Base 15": 3.0, "Base 17": 2.0}  # mg/L
COLOUR = {"Early": 35.5, "Base 11": 37.0, "Base 13": 37.8, "Base 15": 38.4, "Base 17": 39.0}
SPECIFICATIONS = [("*", "limonin", "", 4.7), ("*", "colour", 37, "")]


class Transfer(NamedTuple):
    left: date
    origin: str
    destination: str
    item: str
    tonnes: float
    arrives: date


def demand(crop: Crop, product: str, site: str) -> int:
    """Tonnes a month."""
    if site == PORT:
        return crop.demand(product) - sum(demand(crop, product, terminal) for terminal in TERMINALS)
    return round(crop.demand(product) * TERMINALS[site].share)


class NetworkHistory(History):
    """Fruit goes to the nearest plant, and a base waits there until the port blends it. Ships sail on Mondays."""

    def __init__(self, crop: Crop, before: Self | None) -> None:
        super().__init__(crop, before)
        self.at_sea: list[Transfer] = list(before.at_sea) if before else []
        self.stock: dict[tuple[str, str], float] = dict(before.stock) if before else {}  # by item and site
        if not before:
            self._open()
        self.transferred = list(self.at_sea)

    def _open(self) -> None:
        """The first season opens, on a Monday, as if ships had always sailed with a week's demand."""
        start = self.crop.month_start(0)
        for base, tonnes in self.tanks.items():
            self.stock |= {(base, plant): tonnes / len(PLANTS) for plant in PLANTS}
        for name, product in PRODUCTS.items():
            self.stock[name, PORT] = product.cover
            for site, terminal in TERMINALS.items():
                week = round(demand(self.crop, name, site) * 7 / 30)
                sailed = [start - timedelta(days) for days in range(7, terminal.days + 1, 7)]
                voyage = timedelta(terminal.days)
                self.at_sea += [Transfer(day, PORT, site, name, week, day + voyage) for day in sailed]
                self.stock[name, site] = self._wanted(name, site) - week * (len(sailed) + 1)
        self.at_sea.sort()

    def _wanted(self, product: str, site: str) -> int:
        """Tonnes at a terminal and on the way to it, once a ship has sailed."""
        return round(demand(self.crop, product, site) * (TERMINALS[site].days + USUAL_COVER) / 30)

    def _count(self, day: date) -> None:
        for ship in self.at_sea:
            if ship.arrives < day:
                self.stock[ship.item, ship.destination] += ship.tonnes
        self.at_sea = [ship for ship in self.at_sea if ship.arrives >= day]
        self.counts += [(day, item, round(tonnes, 1), site) for (item, site), tonnes in self.stock.items()]

    def _store(self, supplier: str, base: str, tonnes: float) -> None:
        super()._store(supplier, base, tonnes)
        self.stock[base, min(HAULAGE[supplier], key=HAULAGE[supplier].__getitem__)] += tonnes

    def _ship(self, month: int, first: date, last: date) -> None:
        """The port blends what leaves it, so that its own cover stays."""
        held = dict(self.tanks)
        for name, product in PRODUCTS.items():
            sailing = sum(self._sail(name, site, first) for site in TERMINALS if first.weekday() == 0)
            due = {s: self._due(demand(self.crop, name, s), month, first, last) for s in (PORT, *TERMINALS)}
            self.shipped += [(last, name, tonnes, site) for site, tonnes in due.items()]
            for site in TERMINALS:
                self.stock[name, site] -= due[site]
            self._blend(sailing + due[PORT], product.ratio)
        for base in BASES:
            self._truck(base, round(held[base] - self.tanks[base]), first)

    def _sail(self, product: str, site: str, day: date) -> float:
        coming = sum(ship.tonnes for ship in self.at_sea if (ship.item, ship.destination) == (product, site))
        tonnes = self._wanted(product, site) - self.stock[product, site] - coming
        ship = Transfer(day, PORT, site, product, tonnes, day + timedelta(TERMINALS[site].days))
        self.at_sea.append(ship)
        self.transferred.append(ship)
        return tonnes

    def _truck(self, base: str, tonnes: float, day: date) -> None:
        """To the port, from the plants that hold the most of it."""
        for plant in sorted(PLANTS, key=lambda plant: -self.stock[base, plant]):
            if (load := min(tonnes, self.stock[base, plant])) >= 0.005:
                self.stock[base, plant] -= load
                tonnes -= load
                self.transferred.append(Transfer(day, plant, PORT, base, round(load, 2), day))
