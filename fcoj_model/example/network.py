"""The same processor with three plants, a port and three terminals. about_network.md says what is assumed."""

from dataclasses import dataclass, replace
from datetime import date

from fcoj_model.example import company
from fcoj_model.example.company import Base, Crop, Product
from fcoj_model.schema.tables import CONCENTRATE

NFC, NFC_BRIX = "NFC", 11.8
DEMAND = {CONCENTRATE: 0.82, NFC: 0.36}  # as concentrate, against that of the company in one place
AS_CONCENTRATE = {CONCENTRATE: 1.0, NFC: NFC_BRIX / 66}


@dataclass(frozen=True)
class Plant:
    boxes_per_day: int
    freight: int  # R$ a tonne to the port
    nfc_boxes: int  # what its NFC line takes in a month


@dataclass(frozen=True)
class Terminal:
    days: int  # from the port
    freight: int  # R$ a tonne


@dataclass(frozen=True)
class Service:
    """The ships that take one family from the port to one terminal."""

    site: str
    family: str
    share: float  # of the family's demand; what no service has is taken at the port
    first: date
    every: int  # days
    hold: int  # tonnes

    def sails_on(self, day: date) -> bool:
        return (day - self.first).days % self.every == 0


def _less_nfc(tonnes: float) -> int:
    return 100 * round(tonnes * 2 / 3 / 100)


_CARRY_OVER = {"Base 13": 2400, "Base 15": 800, "Base 17": 800}
BASES = {
    name: replace(base, opening=_less_nfc(base.opening), carry_over=_CARRY_OVER.get(name, 0))
    for name, base in company.BASES.items()
} | {
    "NFC Early": Base(True, 15, 12, 19, 2000, 0, NFC),
    "NFC 13": Base(False, 13, 12, 14, 12_000, 12_000, NFC),
    "NFC 15": Base(False, 15.5, 14, 20, 12_000, 7000, NFC),
}
PRODUCTS = {
    name: replace(product, share=product.share * DEMAND[CONCENTRATE], cover=_less_nfc(product.cover))
    for name, product in company.PRODUCTS.items()
} | {"NFC Standard": Product(14.5, DEMAND[NFC] / AS_CONCENTRATE[NFC], 3000, NFC)}

PLANTS = {
    "North": Plant(28_000, 260, 420_000),
    "Centre": Plant(38_000, 210, 580_000),
    "South": Plant(34_000, 170, 0),
}
PORT = "Santos"
TERMINALS = {"Ghent": Terminal(17, 620), "Wilmington": Terminal(14, 560), "Toyohashi": Terminal(38, 1100)}
SERVICES = (
    Service("Ghent", CONCENTRATE, 0.55, date(2024, 7, 4), 14, 1400),
    Service("Wilmington", CONCENTRATE, 0.25, date(2024, 7, 12), 14, 700),
    Service("Toyohashi", CONCENTRATE, 0.10, date(2024, 7, 10), 28, 550),
    Service("Ghent", NFC, 0.6, date(2024, 7, 9), 14, 3200),
    Service("Wilmington", NFC, 0.35, date(2024, 7, 3), 14, 2000),
)
TANKS = {  # tonnes of concentrate, and of NFC
    "North": (6000, 28_000),
    "Centre": (7000, 32_000),
    "South": (9000, 0),
    PORT: (4500, 8000),
    "Ghent": (3500, 8000),
    "Wilmington": (1700, 5000),
    "Toyohashi": (800, 0),
}
TANKERS = 3500  # tonnes of concentrate a month from each plant to the port
HAULAGE: dict[str, dict[str, float]] = {  # R$ a box
    "Own groves": {"Centre": 2.5, "North": 4, "South": 4.5},
    "Contracts North": {"North": 3, "Centre": 5},
    "Contracts South": {"South": 3, "Centre": 5},
    "Spot market": {"South": 4, "Centre": 4.5, "North": 5},
}
HOLDING = dict.fromkeys(PLANTS, 170) | {PORT: 190} | dict.fromkeys(TERMINALS, 230)  # R$ a tonne a month
NFC_HOLDING = 0.4  # of that: a tonne is worth far less, but its tank is aseptic

# In days of a terminal's demand: what the logs keep in hand, and the least at a month's and the season's end.
USUAL_COVER, LEAST_COVER, CLOSING_COVER = 28, 7, 14
PIPELINE = 40  # days of a product's demand in stock on 30 June, all sites together

QUALITY = {  # limonin in mg/L, and the colour score
    "Early": (4.0, 35.5),
    "Base 11": (6.0, 37.0),
    "Base 13": (4.2, 37.8),
    "Base 15": (3.0, 38.4),
    "Base 17": (2.0, 39.0),
    "NFC Early": (4.0, 35.5),
    "NFC 13": (4.2, 37.8),
    "NFC 15": (2.8, 38.5),
}
SPECIFICATIONS = [("*", "limonin", "", 4.7), ("*", "colour", 37, "")]


def demand(crop: Crop, product: str, month: int) -> dict[str, int]:
    """Tonnes, by site."""
    tonnes, family = crop.demand(PRODUCTS[product], month), PRODUCTS[product].family
    abroad = {service.site: round(tonnes * service.share) for service in SERVICES if service.family == family}
    return {PORT: tonnes - sum(abroad.values())} | abroad


def cargoes(service: Service) -> list[str]:
    return [name for name, product in PRODUCTS.items() if product.family == service.family]
