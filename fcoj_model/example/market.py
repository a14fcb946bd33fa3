"""The network's trade in juice with other processors, and whatever else came or went. All of it is assumed."""

from dataclasses import dataclass

from fcoj_model.example.company import Crop
from fcoj_model.example.network import PORT

DEARER = 2  # per cent, for each 1% by which the belt's crop is under May's forecast


@dataclass(frozen=True)
class Offer:
    """At the port."""

    item: str
    boxes: int  # a tonne is priced as this many boxes of spot fruit at May's price
    tonnes: int  # a month
    months: range  # 0 is July

    def price(self, crop: Crop, month: int) -> int:
        return 10 * round(self.boxes * crop.price("Spot market", 0) * (1 + DEARER * crop.cut(month)) / 10)


@dataclass(frozen=True)
class Movement:
    month: int
    day: int
    item: str
    kind: str
    tonnes: int
    site: str

    @property
    def gain(self) -> int:
        return self.tonnes if self.kind in ("bought", "in") else -self.tonnes


SELLER = Offer("Base 13", 320, 1200, range(4, 12))
BUYER = Offer("FCOJ Standard", 290, 250, range(12))
DEAL = Movement(8, 12, SELLER.item, "bought", 200, PORT)  # agreed before the season
MOVEMENTS = (  # in each season
    Movement(1, 20, BUYER.item, "sold", 120, PORT),
    Movement(3, 2, "Base 11", "out", 300, "South"),  # lent to a neighbour
    Movement(5, 16, "Base 11", "in", 300, "South"),  # and returned
    Movement(6, 21, "NFC 13", "out", 560, "Centre"),  # a tank loses its sterility
    Movement(6, 21, "Base 13", "in", 100, "Centre"),  # and is concentrated
    DEAL,
    *(
        Movement(month, 18, SELLER.item, "bought", 1050, PORT)
        for month in SELLER.months
        if month != DEAL.month
    ),
    Movement(10, 6, "NFC 15", "out", 90, "North"),  # written off
)
