"""How a flow of juice is declared.

The stock balance, the books, spending between plans, work done, the replay and the workbook all follow it.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal

import pandas as pd

from fcoj_model.schema.costs import Charge

if TYPE_CHECKING:
    from fcoj_model.schema.terms import Variable


@dataclass(frozen=True)
class Leg:
    """What a flow does to one stock. `item`, `site` and `period` name the flow's columns that say to which."""

    label: str  # of its line in the workbook
    sign: Literal[1, -1]
    item: str = "item"
    site: str = "site"
    period: str = "period"


@dataclass(frozen=True)
class Payment:
    label: str  # of what was paid between two plans
    prices: str  # the input table whose `price` holds for the flow's keys
    charges: tuple[Charge, ...]
    is_income: bool = False


@dataclass(frozen=True)
class Flow:
    """Juice that enters or leaves stocks. A plan decides it through `variable`, or else the season gives it."""

    name: str  # plural, as in "the transfers were as planned"
    legs: tuple[Leg, ...]
    keys: tuple[str, ...]  # beside the period, what an order for it names, and so does its log
    # Published; without a variable, also the season's frame. None if it is only logged.
    table: str | None = None
    variable: "Variable | None" = None
    log: str | None = None  # the input table that records it
    kind: str | None = None  # where it shares its table or log: the `kind` of its own rows there
    payment: Payment | None = None
    made_in: str | None = None  # for a flow in boxes: the published table of the tonnes that they make

    @property
    def quantity(self) -> str:
        """The column of its table and log."""
        return "boxes" if self.made_in else "tonnes"

    @property
    def unit(self) -> str:
        return "boxes" if self.made_in else "t"

    @property
    def gain(self) -> int:
        """What a tonne of it adds to the company's juice."""
        return sum(leg.sign for leg in self.legs)

    def own_rows(self, frame: pd.DataFrame) -> pd.DataFrame:
        """Of its table or log."""
        return frame[frame["kind"] == self.kind] if self.kind else frame


def stock_moves(flows: Iterable[Flow], table: Callable[[str], pd.DataFrame]) -> pd.DataFrame:
    """Every leg of the flows as `label`, `sign`, `item`, `site`, `period` and `tonnes`; inflows first."""
    parts = []
    for flow in flows:
        if flow.table:
            rows = flow.own_rows(table(flow.made_in or flow.table))
            for leg in flow.legs:
                place = {"item": rows[leg.item], "site": rows[leg.site], "period": rows[leg.period]}
                move = {"label": leg.label, "sign": leg.sign, "tonnes": rows["tonnes"]}
                parts.append(pd.DataFrame(move | place))
    return pd.concat(parts, ignore_index=True).sort_values("sign", ascending=False, kind="stable")
