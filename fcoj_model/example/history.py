"""What the processor picked, blended and shipped. Rules of thumb decide it, so no solver can change it."""

from collections.abc import Iterator
from datetime import date, timedelta
from itertools import pairwise
from typing import Self

from fcoj_model.example import company
from fcoj_model.example.company import BASES, LOTS, PRODUCTS, SUPPLIERS, VARIETIES, Crop

Lot = tuple[str, str]


class History:
    """One season of a company in one place. It opens with what the season `before` it left."""

    def __init__(self, crop: Crop, before: Self | None) -> None:
        self.crop = crop
        self.tanks: dict[str, float] = (
            dict(before.tanks) if before else {n: b.opening for n, b in BASES.items()}
        )
        self.forecasts: dict[date, dict[Lot, int]] = {}
        self.harvested: list[tuple[date, str, str, int]] = []
        self.shipped: list[tuple] = []
        self.counts: list[tuple] = []
        self._picked = dict.fromkeys(LOTS, 0)
        self._on_trees: dict[Lot, float] = {}

    def play(self) -> None:
        crop = self.crop
        for month, first, last in self._stretches():
            if first.weekday() == 0 or first == crop.month_start(0):
                self._count(first)
            for release in crop.forecasts:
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
        self.counts += [(day, name, product.cover) for name, product in PRODUCTS.items()]
        self.counts += [(day, base, round(tonnes, 1)) for base, tonnes in self.tanks.items()]

    def _revise(self, release: date, month: int) -> None:
        """A lot follows the belt until it is finished; then it stays at what it gave."""
        belt = dict(zip(VARIETIES, self.crop.forecasts[release], strict=True))
        for supplier, fruit in LOTS:
            boxes = 100 * round(belt[fruit] * 1e4 * company.SHARE_OF_BELT * SUPPLIERS[supplier].share)
            still_picking = month < len(VARIETIES[fruit].picking)
            left = boxes - self._picked[supplier, fruit]
            self._on_trees[supplier, fruit] = max(0, left) if still_picking else 0
        self.forecasts[release] = {lot: self._picked[lot] + round(self._on_trees[lot]) for lot in LOTS}

    def _pick(self, month: int, first: date, last: date) -> None:
        crop = self.crop
        middle = (crop.month_start(month) - crop.month_start(0)).days + (crop.days_in(month) - 1) / 2
        for lot in LOTS:
            variety = VARIETIES[lot[1]]
            now, *later = variety.picking[month:] or (0,)
            if not now:
                continue
            to_come = now * ((crop.month_end(month) - first).days + 1) + sum(later) * crop.days_in(month)
            boxes = int(self._on_trees[lot] * (now * ((last - first).days + 1) / to_come))
            if boxes:
                ratio = crop.ratio(*lot, middle)
                (base,) = (
                    name
                    for name, base in BASES.items()
                    if base.early == variety.early and base.ratio_from <= ratio < base.ratio_to
                )
                self._store(lot[0], base, boxes / company.BOXES_PER_TONNE[month])
                self._picked[lot] += boxes
                self._on_trees[lot] -= boxes
                self.harvested.append((last, *lot, boxes))

    def _store(self, supplier: str, base: str, tonnes: float) -> None:
        self.tanks[base] += tonnes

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
        for name, product in PRODUCTS.items():
            tonnes = self._due(self.crop.demand(name), month, first, last)
            self.shipped.append((last, name, tonnes))
            self._blend(tonnes, product.ratio)

    def _blend(self, tonnes: float, ratio: float) -> None:
        """Early juice up to its cap, then a tonne at a time from the fullest tank on the side that is needed."""
        acid = 0.0  # above the target's, so far
        for drawn in range(round(tonnes)):
            held = [name for name in BASES if self.tanks[name] >= 1]
            early = [name for name in held if BASES[name].early]
            choices = [name for name in held if name not in early]
            if early and drawn + 1 <= tonnes * company.EARLY_SHARE:
                choices = early
            helping = [name for name in choices if (BASES[name].ratio > ratio) == (acid > 0)]
            base = max(helping or choices, key=self.tanks.__getitem__)
            self.tanks[base] -= 1
            acid += 1 / BASES[base].ratio - 1 / ratio


def histories(kind: type[History]) -> Iterator[History]:
    history = None
    for crop in company.CROPS:
        history = kind(crop, history)
        history.play()
        yield history
