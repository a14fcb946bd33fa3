"""The first screen's answers: how far demand is met, what is owed, and what it costs."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from fcoj_model.language.formats import NOTHING
from fcoj_model.report.families import converted, total
from fcoj_model.report.given import given
from fcoj_model.schema.noise import DUST
from fcoj_model.schema.periods import in_last_period
from fcoj_model.topics import CATEGORIES
from fcoj_model.topics.follow_through.tanks import WORTH_TELLING
from fcoj_model.warehouse.plan_folders import PlanFolder

_PLACE = ["item", "site", "period"]
# An income, a credit, and a price that nobody is paid.
_NOT_SPENT = ("juice sold", "closing value", "shortage")


@dataclass(frozen=True)
class Backlog:
    """In tonnes of concentrate, of all products or of all bases."""

    worst: float
    worst_period: str
    at_end: float
    items: list[str]  # those that are ever short, the worst first
    by_item: pd.DataFrame  # and by period


def stock_by_item(plan: PlanFolder, kind: str, value: str) -> pd.DataFrame:
    """`closing` or `shortage` by period, of each `product` or `base`, in tonnes of concentrate."""
    return plan.by_period(converted(plan, plan["stock"][plan["stock"]["kind"] == kind], value), "item", value)


def backlog(plan: PlanFolder, kind: str) -> Backlog:
    short = stock_by_item(plan, kind, "shortage")
    owed, peaks = short.sum(axis=1), short.max().sort_values(ascending=False, kind="stable")
    return Backlog(owed.max(), owed.idxmax(), owed.iloc[-1], list(peaks.index[peaks > DUST]), short)


def _deliveries(plan: PlanFolder) -> pd.DataFrame:
    """Each product, site and period, with what is `due`, `shortage` and `late` in tonnes of concentrate.

    By periods, a plan knows of no lateness. It is then the most that is lacking on a ship's day, up to what is due.
    """
    stock, demand = plan["stock"], plan["demand"].rename(columns={"product": "item"})
    rows = stock[stock["kind"] == "product"].merge(demand, how="left").fillna({"tonnes": 0.0, "late": 0.0})
    # An opening backlog is owed too, but is no demand.
    first = rows["period"] == plan["periods"]["period"].iloc[0]
    rows["due"] = np.maximum(rows["tonnes"], rows["shortage"] * first)
    if not plan.manifest.settings.by_day and len(ships := plan["ship_days"]):
        lowest = ships["before"] + (ships["arrives"] - ships["leaves"]).clip(upper=0)
        lacking = ships.assign(lacking=-lowest)[lowest < -WORTH_TELLING].groupby(_PLACE)["lacking"].max()
        rows["late"] = rows.join(lacking, on=_PLACE)["lacking"].fillna(0.0).clip(upper=rows["due"])
    return converted(plan, rows, "due", "shortage", "late")


def late(plan: PlanFolder) -> float:
    """Tonnes that customers wait for within periods, under either timing."""
    if plan["ship_days"].empty and not plan["stock"]["late"].any():
        return 0.0
    return float(_deliveries(plan)["late"].sum())


def on_time(plan: PlanFolder) -> float:
    """The share of the tonnes due that no customer waits for, a site's oldest order being served first."""
    rows = _deliveries(plan)
    # A backlog carries over, so summing it would count a tonne once for each period that it waits.
    waiting, due = np.minimum(rows["shortage"] + rows["late"], rows["due"]).sum(), rows["due"].sum()
    return 1 - waiting / due if due else 1.0


def costs(table: pd.DataFrame) -> pd.Series:
    """By category: what is done, then what stands at the periods' ends, then credits, then what is not paid."""
    sums = table.groupby("category", sort=False)["amount"].sum()

    def place(name: str) -> tuple[bool, bool, str]:
        return not CATEGORIES[name].paid, sums[name] < -DUST, name if CATEGORIES[name].at_period_end else ""

    return sums.reindex(sorted(sums.index, key=place))


@dataclass(frozen=True)
class Spending:
    """The cost, split into the money that is still to be spent and all else in it, each by category."""

    spent: dict[str, float]
    apart: dict[str, float]
    due: float  # tonnes of concentrate, from plan_from on
    left: float  # and in stock at the season's end

    @property
    def total(self) -> float:
        return sum(self.spent.values())

    @property
    def a_tonne(self) -> float | None:
        """For each tonne that is due."""
        return self.total / self.due if self.due > DUST else None


def _spent(sums: pd.Series) -> dict[str, float]:
    return {name: amount for name, amount in sums.items() if CATEGORIES[name].paid and name not in _NOT_SPENT}


def to_spend(table: pd.DataFrame) -> float:
    """Of a plan's `costs`: the money that is still to be paid out."""
    return float(sum(_spent(costs(table)).values()))


def spending(plan: PlanFolder) -> Spending:
    sums = costs(plan["costs"])
    spent = _spent(sums)
    apart = {name: amount for name, amount in sums.items() if name not in spent and abs(amount) >= NOTHING}
    last = in_last_period(plan["periods"], plan["stock"])
    return Spending(spent, apart, total(plan, plan["demand"]), total(plan, last, "closing"))


def dear_days(plan: PlanFolder) -> pd.DataFrame:
    """The marginal values of the processing days that would save money. Of all plants together, `site` is empty."""
    values = plan["marginal_values"]
    days = values[values["kind"].isin(["processing day", "plant day"]) & (values["cost_change"] <= -NOTHING)]
    return days.fillna({"site": ""})


def closing_stock(plan: PlanFolder) -> list[dict[str, Any]]:
    """Each item that is left at the season's end, with its value, the dearest first. None without closing values."""
    if (values := given(plan, "closing_values")).empty:
        return []
    stock = in_last_period(plan["periods"], plan["stock"])
    left = stock.groupby("item", as_index=False)["closing"].sum().merge(values[["item", "value"]], how="left")
    left = left[left["closing"] > DUST].fillna({"value": 0.0})
    left = left.assign(
        credit=left["closing"] * left["value"], as_concentrate=plan.in_concentrate(left, "closing")
    )
    return left.sort_values("credit", ascending=False, kind="stable").to_dict("records")
