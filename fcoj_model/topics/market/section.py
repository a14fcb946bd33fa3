"""The market's part of a plan's page: what to buy and sell, when, and up to what price."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import pandas as pd

from fcoj_model.language.messages import say
from fcoj_model.report.families import total
from fcoj_model.schema.noise import DUST
from fcoj_model.warehouse.plan_folders import PlanFolder

_OFFER = ["kind", "item", "site", "period"]


@dataclass(frozen=True)
class Market:
    plan: PlanFolder
    title = say("Market")

    @cached_property
    def _offers(self) -> pd.DataFrame:
        """By period, with the `tonnes` taken and the `gain` on the last tonne, or on the first if none is."""
        offers, trades = (self.plan[name].fillna({"site": ""}) for name in ("offers", "trades"))
        offers = offers.merge(trades[[*_OFFER, "tonnes"]], how="left")
        offers = offers.fillna({"tonnes": 0.0, "min_tonnes": 0.0})
        gain = (offers["break_even"] - offers["price"]) * offers["kind"].map({"bought": 1, "sold": -1})
        return self.plan["periods"][["period"]].merge(offers.assign(gain=gain))

    def taken(self, kind: str) -> list[dict[str, Any]]:
        rows = self._offers[(self._offers["kind"] == kind) & (self._offers["tonnes"] > DUST)]
        return rows.to_dict("records")

    def passed(self, kind: str) -> list[dict[str, Any]]:
        """The nearest to paying first."""
        rows = self._offers[(self._offers["kind"] == kind) & (self._offers["tonnes"] <= DUST)]
        nearest = (-rows["gain"] / rows["price"].abs()).sort_values(kind="stable")
        return rows.loc[nearest.index].to_dict("records")

    def totals(self, kind: str) -> tuple[float, float]:
        """Tonnes as concentrate, and money."""
        rows = self._offers[self._offers["kind"] == kind]
        return total(self.plan, rows), float(rows["tonnes"] @ rows["price"])


def section(plan: PlanFolder) -> Market | None:
    return Market(plan) if len(plan["offers"]) else None
