"""The network's logs and counts, by rules of thumb."""

from collections import defaultdict
from datetime import date, timedelta
from typing import NamedTuple, Self

from fcoj_model.example import market, network
from fcoj_model.example.company import Crop
from fcoj_model.example.history import History, Lot
from fcoj_model.example.network import HAULAGE, NFC, PLANTS, PORT, SERVICES, TERMINALS, Service
from fcoj_model.schema.tables import CONCENTRATE

_INTO_NFC = 0.585  # of the fruit that is ripe for it, at a plant with a line


class Transfer(NamedTuple):
    left: date
    origin: str
    destination: str
    item: str
    tonnes: float
    arrives: date


class NetworkHistory(History):
    """Fruit goes to the nearest plant, and a base waits there until the port blends it."""

    bases, products = network.BASES, network.PRODUCTS

    def __init__(self, crop: Crop, before: Self | None) -> None:
        super().__init__(crop, before)
        self.at_sea: list[Transfer] = list(before.at_sea) if before else []
        self.stock: dict[tuple[str, str], float]  # by item and site
        self.stock = defaultdict(float, before.stock if before else {})
        if not before:
            self._open()
        self.transferred = list(self.at_sea)
        self.movements: list[tuple] = []

    def _open(self) -> None:
        """The first season opens as if ships had always sailed with the demand of the days between them."""
        start = self.crop.month_start(0)
        for name, base in self.bases.items():
            plants = [site for site, plant in PLANTS.items() if plant.nfc_boxes or base.family != NFC]
            self.stock |= {(name, plant): base.opening / len(plants) for plant in plants}
        self.stock |= {(name, PORT): product.cover for name, product in self.products.items()}
        for service in SERVICES:
            site, voyage = service.site, TERMINALS[service.site].days
            sailed = [day for n in range(1, voyage + 1) if service.sails_on(day := start - timedelta(n))]
            for name in network.cargoes(service):
                daily = network.demand(self.crop, name, 0)[site] / 30
                load = round(daily * service.every)
                self.at_sea += [
                    Transfer(day, PORT, site, name, load, day + timedelta(voyage)) for day in sailed
                ]
                wait = voyage - (start - min(sailed)).days
                self.stock[name, site] = round(daily * (network.USUAL_COVER + wait))
        self.at_sea.sort()

    def _count(self, day: date) -> None:
        for ship in self.at_sea:
            if ship.arrives < day:
                self.stock[ship.item, ship.destination] += ship.tonnes
        self.at_sea = [ship for ship in self.at_sea if ship.arrives >= day]
        self.counts += [(day, item, round(tonnes, 1), site) for (item, site), tonnes in self.stock.items()]

    def _add(self, base: str, site: str, tonnes: float) -> None:
        self.tanks[base] += tonnes
        self.stock[base, site] += tonnes

    def _process(self, lot: Lot, boxes: int, month: int, day: date) -> None:
        plant = min(HAULAGE[lot[0]], key=HAULAGE[lot[0]].__getitem__)
        as_nfc = _INTO_NFC if PLANTS[plant].nfc_boxes and self._ripe_for(lot, month, NFC) else 0
        concentrate = boxes / self.crop.boxes_per_tonne(month)
        for family, share in [(NFC, as_nfc), (CONCENTRATE, 1 - as_nfc)]:
            if share:
                (base,) = self._ripe_for(lot, month, family)
                self._add(base, plant, share * concentrate / network.AS_CONCENTRATE[family])
        self.harvested.append((day, *lot, boxes, plant))

    def _ship(self, month: int, first: date, last: date) -> None:
        """The port blends what leaves it, so that its own cover stays."""
        leaving: dict[str, float] = dict.fromkeys(self.products, 0)
        for move in market.MOVEMENTS:
            if move.month == month and first.day <= move.day <= last.day:
                self.movements.append(
                    (first.replace(day=move.day), move.item, move.kind, move.tonnes, move.site)
                )
                if move.item in self.bases:
                    self._add(move.item, move.site, move.gain)
                else:
                    leaving[move.item] -= move.gain
        for ship in self._sail(month, first, last):
            leaving[ship.item] += ship.tonnes
        held = dict(self.tanks)
        for name, product in self.products.items():
            for site, monthly in network.demand(self.crop, name, month).items():
                due = self._due(monthly, month, first, last)
                self.shipped.append((last, name, due, site))
                if site == PORT:
                    leaving[name] += due
                else:
                    self.stock[name, site] -= due
            self._blend(leaving[name], product)
        for base in self.bases:
            self._truck(base, held[base] - self.tanks[base], first)

    def _sail(self, month: int, first: date, last: date) -> list[Transfer]:
        days = [first + timedelta(n) for n in range((last - first).days + 1)]
        ships = [
            Transfer(day, PORT, service.site, name, tonnes, day + timedelta(TERMINALS[service.site].days))
            for day in days
            for service in SERVICES
            if service.sails_on(day)
            for name, tonnes in self._load(service, month, (day - first).days).items()
        ]
        self.at_sea += ships
        self.transferred += ships
        return ships

    def _load(self, service: Service, month: int, days_since_count: int) -> dict[str, int]:
        """Enough to have the usual cover left when the next ship arrives, as far as the hold allows."""
        site, lacking = service.site, {}
        days = days_since_count + TERMINALS[site].days + service.every + network.USUAL_COVER
        for name in network.cargoes(service):
            coming = sum(ship.tonnes for ship in self.at_sea if (ship.item, ship.destination) == (name, site))
            wanted = network.demand(self.crop, name, month)[site] * days / 30
            lacking[name] = wanted - self.stock[name, site] - coming
        fits = min(1, service.hold / sum(lacking.values()))
        return {name: int(tonnes * fits) for name, tonnes in lacking.items()}

    def _truck(self, base: str, tonnes: float, day: date) -> None:
        """What the port does not have comes from the plants that hold the most of it."""
        sites = [site for item, site in self.stock if item == base]
        for site in sorted(sites, key=lambda site: (site != PORT, -self.stock[base, site])):
            if (load := min(tonnes, self.stock[base, site])) >= 0.005:
                self.stock[base, site] -= load
                tonnes -= load
                if site != PORT:
                    self.transferred.append(Transfer(day, site, PORT, base, round(load, 2), day))
