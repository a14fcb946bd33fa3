"""What the processor picked, blended and shipped. Rules of thumb decide it, so no solver can change it."""

from collections.abc import Iterator
from datetime import date, timedelta
from itertools import pairwise
from typing import Self

from fcoj_model.example import company
from fcoj_model.example.company import LOTS, VARIETIES, Crop, Product
from fcoj_model.schema.tables import CONCENTRATE

Lot = tuple[str, str]
_PARCELS = 100  # in which a blend is drawn


class History:
    """One season of a company in one place. It opens with what the season `before` it left."""

    bases, products = company.BASES, company.PRODUCTS

    def __init__(self, crop: Crop, before: Self | None) -> None:
        self.crop = crop
        self.tanks: dict[str, float] = (
            dict(before.tanks) if before else {n: b.opening for n, b in self.bases.items()}
        )
        self.forecasts: dict[date, dict[Lot, int]] = {}
        self.harvested: list[tuple] = []
        self.shipped: list[tuple] = []
        self.counts: list[tuple] = []
        self._picked = dict.fromkeys(LOTS, 0)
        self._on_trees: dict[Lot, float] = {}

    def play(self) -> None:
        crop = self.crop
        for month, first, last in self._stretches():
            if first.weekday() == 0 or first == crop.month_start(0):
                self._count(first)
            for release in crop.releases:
                if release <= last and release not in self.forecasts:
                    self._revise(release, month)
            self._pick(month, first, last)
            self._ship(month, first, last)
            if last == crop.month_end(month):
                self._fall(month)

    def _stretches(self) -> Iterator[tuple[int, date, date]]:
        """Weeks, cut at month ends so that each has one yield."""
        for month in range(12):
            days = [self.crop.month_start(month) + timedelta(n) for n in range(self.crop.days_in(month) + 1)]
            cuts = [day for day in days if day.day == 1 or day.weekday() == 0]
            for first, following in pairwise(cuts):
                yield month, first, following - timedelta(1)

    def _count(self, day: date) -> None:
        self.counts += [(day, name, product.cover) for name, product in self.products.items()]
        self.counts += [(day, base, round(tonnes, 1)) for base, tonnes in self.tanks.items()]

    def _revise(self, release: date, month: int) -> None:
        """A lot follows the belt until it is finished; then it stays at what it gave."""
        for supplier, fruit in LOTS:
            still_picking = month < len(VARIETIES[fruit].picking)
            left = self.crop.boxes(supplier, fruit, release) - self._picked[supplier, fruit]
            self._on_trees[supplier, fruit] = max(0, left) if still_picking else 0
        self.forecasts[release] = {lot: self._picked[lot] + round(self._on_trees[lot]) for lot in LOTS}

    def _pick(self, month: int, first: date, last: date) -> None:
        crop = self.crop
        for lot in LOTS:
            now, *later = VARIETIES[lot[1]].picking[month:] or (0,)
            if not now:
                continue
            days, days_left = (crop.picking_days(lot[0], first, end) for end in (last, crop.month_end(month)))
            to_come = now * days_left + sum(later) * crop.days_in(month)
            if boxes := int(self._on_trees[lot] * (now * days / to_come)):
                self._process(lot, boxes, month, last)
                self._picked[lot] += boxes
                self._on_trees[lot] -= boxes

    def _process(self, lot: Lot, boxes: int, month: int, day: date) -> None:
        (base,) = self._ripe_for(lot, month, CONCENTRATE)
        self.tanks[base] += boxes / self.crop.boxes_per_tonne(month)
        self.harvested.append((day, *lot, boxes))

    def _ripe_for(self, lot: Lot, month: int, family: str) -> list[str]:
        crop, early = self.crop, VARIETIES[lot[1]].early
        middle = (crop.month_start(month) - crop.month_start(0)).days + (crop.days_in(month) - 1) / 2
        ratio = crop.ratio(*lot, middle)
        return [
            name
            for name, base in self.bases.items()
            if (base.family, base.early) == (family, early) and base.ratio_from <= ratio < base.ratio_to
        ]

    def _fall(self, month: int) -> None:
        for supplier, fruit in LOTS:
            if month >= VARIETIES[fruit].falls_from:
                self._on_trees[supplier, fruit] *= 1 - VARIETIES[fruit].loss

    def _due(self, monthly: float, month: int, first: date, last: date) -> int:
        """These days' part of a month's demand, in whole tonnes that add up to it."""
        daily = monthly / self.crop.days_in(month)
        return round(daily * last.day) - round(daily * (first.day - 1))

    def _ship(self, month: int, first: date, last: date) -> None:
        """Demand leaves evenly, and the same tonnes are blended to restore the cover."""
        for name, product in self.products.items():
            tonnes = self._due(self.crop.demand(product, month), month, first, last)
            self.shipped.append((last, name, tonnes))
            self._blend(tonnes, product)

    def _blend(self, tonnes: float, product: Product) -> None:
        """Early juice up to its cap, then a parcel at a time from the fullest tank on the side that is needed."""
        bases = {name: base for name, base in self.bases.items() if base.family == product.family}
        parcel, acid = tonnes / _PARCELS, 0.0  # the acid is what is above the target's, so far
        for drawn in range(_PARCELS):
            held = [name for name in bases if self.tanks[name] >= parcel]
            early = [name for name in held if bases[name].early]
            choices = [name for name in held if name not in early]
            if early and drawn < _PARCELS * company.EARLY_SHARE:
                choices = early
            helping = [name for name in choices if (bases[name].ratio > product.ratio) == (acid > 0)]
            base = max(helping or choices, key=self.tanks.__getitem__)
            self.tanks[base] -= parcel
            acid += 1 / bases[base].ratio - 1 / product.ratio


def histories(kind: type[History]) -> Iterator[History]:
    history = None
    for crop in company.CROPS:
        history = kind(crop, history)
        history.play()
        yield history
