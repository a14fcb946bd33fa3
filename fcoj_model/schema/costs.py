"""How a cost is declared. The objective, the `costs` table and the report all follow it."""

from collections.abc import Callable
from dataclasses import dataclass

import pandas as pd

from fcoj_model.schema.season import Season

Rates = Callable[[Season, pd.DataFrame], pd.DataFrame]


@dataclass(frozen=True)
class Category:
    name: str
    colour: str
    at_period_end: bool = False  # charged on what stands then, not on what is done in the period
    paid: bool = True  # False for a price that only steers the plan
    always_listed: bool = False  # otherwise `costs` has it only where the season gives it a rate


@dataclass(frozen=True)
class Charge:
    """So much for each box or tonne of a variable: to a category of cost, or to another objective by name."""

    to: Category | str
    variable: str
    # From the variable's index to those of its rows that are charged, with `rate`, and `period` for when.
    rates: Rates

    @property
    def objective(self) -> str:
        return self.to if isinstance(self.to, str) else "cost"

    def charged(self, season: Season, index: pd.DataFrame) -> pd.DataFrame:
        """It needs no columns if it has no rows."""
        return self.rates(season, index) if len(index) else index


def charge(to: Category | str, variable: str) -> Callable[[Rates], Charge]:
    return lambda rates: Charge(to, variable, rates)
