"""The processor's figures. Only the belt's forecasts are published ones; about.md says what is assumed."""

from dataclasses import dataclass, replace
from datetime import date, timedelta
from typing import Self

from fcoj_model.schema.tables import CONCENTRATE

SHARE_OF_BELT = 0.05
BOXES_PER_DAY = 100_000
EARLY_SHARE = 0.3
RATIO_PER_DAY = 0.045
# R$ for a tonne of concentrate.
CLOSING_VALUE = 11_000  # a little under what its contracted fruit costs in 2025-26
SHORTAGE = 40_000  # of product, owed at a month's end or late within it
# For each 1% by which the belt's crop is under May's forecast, in per cent.
SPOT_DEARER, SPOT_SCARCER = 5, 3
SETTINGS = {"timing": "days", "commitment": "each", "change_price": 1, "schedule_days": 14, "crew_trucks": 5}
HOLIDAYS = ((9, 7), (10, 12), (11, 2), (11, 15), (12, 24), (12, 25), (1, 1), (4, 21))  # month and day

# By month, July first.
MIN_DAYS = (4, 4, 4, 6, 6, 6, 4, 0, 0, 0, 0, 0)
MAX_DAYS = (26, 27, 27, 28, 27, 26, 26, 22, 22, 18, 0, 0)
BOXES_PER_TONNE = (305, 294, 283, 273, 267, 266, 271, 278, 287, 296, 305, 305)  # before any revision


@dataclass(frozen=True)
class Variety:
    early: bool
    ripe_after: int  # days from 1 July until the ratio is 12
    picking: tuple[int, ...]  # per cent of the crop by month, July first
    falls_from: int  # the first month at whose end waiting costs fruit; 0 is July
    loss: float  # the share of what is on the trees that falls then, and at each later month's end


@dataclass(frozen=True)
class Supplier:
    spot: bool
    share: float  # of the company's fruit
    days_late: int  # in ripening
    price: float  # against the season's contract price


@dataclass(frozen=True)
class Base:
    early: bool
    ratio: float
    ratio_from: float
    ratio_to: float
    opening: float  # tonnes on the first season's first day
    carry_over: float  # least tonnes on 30 June
    family: str = CONCENTRATE


@dataclass(frozen=True)
class Product:
    ratio: float  # the specification is this ± 1
    share: float  # its tonnes for each tonne of the company's demand
    cover: float  # tonnes kept ready to ship
    family: str = CONCENTRATE


VARIETIES = {
    "Hamlin": Variety(True, -25, (42, 40, 18), 0, 0.06),
    "Other early": Variety(True, -15, (45, 40, 15), 1, 0.06),
    "Pera": Variety(False, 105, (0, 0, 27, 36, 22, 15), 3, 0.04),
    "Valencia": Variety(False, 143, (0, 0, 0, 0, 22, 26, 26, 15, 8, 3), 6, 0.03),
    "Natal": Variety(False, 147, (0, 0, 0, 0, 14, 24, 28, 18, 11, 5), 6, 0.03),
}
SUPPLIERS = {
    "Own groves": Supplier(False, 0.38, -8, 0.6),
    "Contracts North": Supplier(False, 0.27, -20, 1.0),
    "Contracts South": Supplier(False, 0.22, 6, 0.97),
    "Spot market": Supplier(True, 0.13, 0, 1.2),
}
BASES = {
    "Early": Base(True, 15, 12, 19, 500, 0),
    "Base 11": Base(False, 11, 10, 12, 1800, 0),
    "Base 13": Base(False, 13, 12, 14, 2200, 2500),
    "Base 15": Base(False, 15, 14, 16, 2200, 2500),
    "Base 17": Base(False, 17.5, 16, 20, 1900, 2000),
}
PRODUCTS = {
    "FCOJ Low": Product(12.5, 0.33, 600),
    "FCOJ Standard": Product(14, 0.52, 900),
    "FCOJ High": Product(15.5, 0.15, 300),
}
LOTS = [(supplier, fruit) for supplier in SUPPLIERS for fruit in VARIETIES]


@dataclass(frozen=True)
class Release:
    """A forecast of the belt's crop, and what the company revises on the same day."""

    belt: tuple[float, ...]  # million boxes by variety
    yields: float  # against BOXES_PER_TONNE, from the release's month on
    demand: float  # against the season's monthly demand, from the month after


@dataclass(frozen=True)
class Rain:
    supplier: str
    first: date  # and the day on which it is told
    days: int

    @property
    def dates(self) -> list[date]:
        return [self.first + timedelta(n) for n in range(self.days)]


@dataclass(frozen=True)
class Crop:
    """One season, as its last release has it. The first release precedes the season."""

    year: int
    box_price: float  # R$ under contract
    monthly_demand: float  # tonnes
    releases: dict[date, Release]
    rain: Rain

    def as_known_on(self, day: date) -> Self:
        return replace(self, releases={on: release for on, release in self.releases.items() if on <= day})

    def _newest(self, day: date) -> Release:
        return self.releases[max(on for on in self.releases if on <= day)]

    @property
    def name(self) -> str:
        return f"{self.year}-{(self.year + 1) % 100}"

    @property
    def months(self) -> list[str]:
        return [f"{self.month_start(month):%Y-%m}" for month in range(12)]

    def month_start(self, month: int) -> date:
        """Month 0 is July; month 12 begins the next season."""
        years, index = divmod(month + 6, 12)
        return date(self.year + years, index + 1, 1)

    def month_end(self, month: int) -> date:
        return self.month_start(month + 1) - timedelta(1)

    def days_in(self, month: int) -> int:
        return self.month_end(month).day

    def holidays(self) -> list[date]:
        return [date(self.year + (month < 7), month, day) for month, day in HOLIDAYS]

    def demand(self, product: Product, month: int) -> int:
        return round(self.monthly_demand * self._newest(self.month_start(month)).demand * product.share)

    def boxes_per_tonne(self, month: int) -> int:
        return round(BOXES_PER_TONNE[month] * self._newest(self.month_end(month)).yields)

    def cut(self, month: int) -> float:
        """The share by which the belt's crop is under its first forecast, at that month's end."""
        return 1 - sum(self._newest(self.month_end(month)).belt) / sum(self.releases[min(self.releases)].belt)

    def price(self, supplier: str, month: int) -> float:
        dearer = SPOT_DEARER * self.cut(month) if SUPPLIERS[supplier].spot else 0
        return self.box_price * SUPPLIERS[supplier].price * (1 + dearer)

    def boxes(self, supplier: str, fruit: str, release: date) -> int:
        """A lot's whole season, by that release."""
        belt = dict(zip(VARIETIES, self.releases[release].belt, strict=True))
        cut = self.as_known_on(release).cut(11)
        taken_by_others = SPOT_SCARCER * cut if SUPPLIERS[supplier].spot else 0
        share = SHARE_OF_BELT * SUPPLIERS[supplier].share * (1 - taken_by_others)
        return 100 * round(belt[fruit] * 1e4 * share)

    def picking_days(self, supplier: str, first: date, last: date) -> int:
        wet = self.rain.dates if supplier == self.rain.supplier else []
        return (last - first).days + 1 - sum(first <= day <= last for day in wet)

    def ratio(self, supplier: str, fruit: str, days_after_july_first: float) -> float:
        ripe_after = VARIETIES[fruit].ripe_after + SUPPLIERS[supplier].days_late
        return 12 + RATIO_PER_DAY * (days_after_july_first - ripe_after)


def _scaled(varieties: tuple[float, ...], total: float) -> tuple[float, ...]:
    """For a release of which only the total is known."""
    return tuple(boxes * total / sum(varieties) for boxes in varieties)


_DECEMBER_2024 = (37.63, 15.40, 72.51, 71.87, 25.73)
_MAY_2025 = (49.48, 19.86, 90.51, 114.58, 40.17)
CROPS = (
    Crop(
        2024,
        80,
        3300,
        {
            date(2024, 5, 10): Release((37.12, 15.72, 70.97, 81.58, 26.99), 0.98, 1),
            date(2024, 9, 10): Release((36.47, 14.89, 63.42, 74.39, 26.61), 0.99, 0.94),
            date(2024, 12, 10): Release(_DECEMBER_2024, 1.01, 0.94),
            date(2025, 2, 10): Release(_scaled(_DECEMBER_2024, 228.52), 1.02, 0.97),
            date(2025, 4, 10): Release((37.63, 15.60, 74.70, 75.99, 26.95), 1.02, 0.97),
        },
        Rain("Contracts North", date(2025, 1, 13), 4),
    ),
    Crop(
        2025,
        42,
        4200,
        {
            date(2025, 5, 10): Release(_MAY_2025, 1, 1),
            date(2025, 9, 10): Release(_scaled(_MAY_2025, 306.74), 1.01, 0.98),
            date(2025, 12, 10): Release(_scaled(_MAY_2025, 294.81), 1.03, 1.02),
            date(2026, 2, 10): Release(_scaled(_MAY_2025, 292.60), 1.03, 1),
        },
        Rain("Contracts South", date(2025, 10, 13), 3),
    ),
)
