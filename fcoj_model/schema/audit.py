"""How an audit rule is declared, and what it has to work with. Nothing here is shared with the formulation."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from types import SimpleNamespace
from typing import Any

import pandas as pd

from fcoj_model.schema.figures import Figures
from fcoj_model.schema.season import Season

TOLERANCE = 1e-6
Faults = Iterator[str]
Amounts = Iterable[tuple[str, str, float]]  # period, category of cost, money


def sums(frame: pd.DataFrame, keys: str, value: str) -> defaultdict:
    """`value` summed by the space-separated `keys`; 0 for any other key."""
    totals: defaultdict = defaultdict(float)
    if not len(frame):
        return totals
    columns = [frame[name].tolist() for name in keys.split()]
    for key, number in zip(zip(*columns, strict=True), frame[value].tolist(), strict=True):
        totals[key if len(key) > 1 else key[0]] += number
    return totals


def rows_of(frame: pd.DataFrame, **if_empty: float) -> list[Any]:
    """With the columns as attributes. `if_empty` says what an empty cell of a column stands for."""
    if not len(frame):
        return []
    names = frame.columns.tolist()
    found = [
        SimpleNamespace(**dict(zip(names, cells, strict=True))) for cells in frame.to_numpy(object).tolist()
    ]
    for name, value in if_empty.items():
        for row in found:
            if pd.isna(getattr(row, name)):
                setattr(row, name, value)
    return found


def named(key: tuple) -> str:
    """A key for a message, without a nameless site."""
    return str(tuple(filter(None, key)))


def over(value: float, limit: float, noise: float) -> bool:
    return not value <= limit + noise + TOLERANCE * abs(limit)


def differ(a: float, b: float, noise: float) -> bool:
    return over(a, b, noise) or over(b, a, noise)


def _with_sites(frame: pd.DataFrame) -> pd.DataFrame:
    """The one site of a season without `sites` is published as empty, and by the first release not at all."""
    given = frame["site"].tolist() if "site" in frame else [None] * len(frame)
    return frame.assign(site=pd.array([site if isinstance(site, str) else "" for site in given], "str"))


class Audited:
    """A plan as its tables state it, beside the season that it is for."""

    def __init__(self, season: Season, plan: Mapping[str, pd.DataFrame], figures: Figures) -> None:
        self.season, self.figures = season, figures
        self.plan = {name: _with_sites(frame) for name, frame in plan.items()}
        self.periods: list[str] = season.periods["period"].tolist()
        self.closing = sums(self.plan["stock"], "item site period", "closing")
        self.short = sums(self.plan["stock"], "item site period", "shortage")
        self.due = sums(season.demand, "product site period", "tonnes")  # 0 for a base
        self.family = dict(zip(season.opening["item"], season.opening["family"], strict=True))
        self.as_concentrate = dict(zip(season.opening["item"], season.opening["as_concentrate"], strict=True))
        self.owes_only_customers = season.sites["owes_only_customers"].all()
        # Rounding error is relative to the largest quantity in the model, not to the one being compared.
        largest = max(season.demand["tonnes"].max(), *self.closing.values(), *self.short.values())
        self.tonnes = 1e-6 + 1e-9 * largest
        self.boxes = 1e-3 + 1e-9 * season.lots["boxes"].max()

    @cached_property
    def picks(self) -> list[Any]:
        """The harvest, with the price and yield of each row that is available."""
        keys = ["supplier", "fruit", "base", "site", "period"]
        offers = self.season.availability[[*keys, "price", "haulage", "boxes_per_tonne"]]
        return rows_of(self.plan["harvest"][[*keys, "boxes"]].merge(offers, on=keys))

    @cached_property
    def recipes(self) -> dict[tuple[str, str, str], dict[str, float]]:
        """The tonnes of each base, by product, site and period."""
        found: dict[tuple[str, str, str], dict[str, float]] = defaultdict(dict)
        for row in rows_of(self.plan["blend"]):
            found[row.product, row.site, row.period][row.base] = row.tonnes
        return dict(found)

    @cached_property
    def days(self) -> dict[str, list[pd.Timestamp]]:
        """Each period's days from plan_from on."""
        first = pd.Timestamp(self.season.plan_from)
        periods = rows_of(self.season.periods)
        return {row.period: list(pd.date_range(max(row.start, first), row.end)) for row in periods}

    @cached_property
    def late(self) -> defaultdict:
        return sums(self.plan["stock"].fillna({"late": 0.0}), "item site period", "late")

    @cached_property
    def voyages(self) -> pd.DataFrame:
        """Of the moves that a plan may make, those with dates."""
        return self.season.transfers[self.season.transfers["dated"]]

    @cached_property
    def ship_days(self) -> set[tuple[str, str, pd.Timestamp]]:
        """Under timing=days: each item, site and day on which a voyage or cargo of it may come or go."""
        if not self.season.settings.by_day:
            return set()
        return {
            *sums(self.voyages, "item origin leaves", "days"),
            *sums(self.voyages, "item destination lands", "days"),
            *sums(self.season.arrivals, "item site date", "tonnes"),
        }

    def by_family(self, table: str, keys: str, value: str, item: str = "item") -> defaultdict:
        """As `sums`, with the family of the `item` before the other keys."""
        totals: defaultdict = defaultdict(float)
        for (name, *others), number in sums(self.plan[table], f"{item} {keys}", value).items():
            totals[self.family.get(name), *others] += number
        return totals

    def in_concentrate(self, tonnes: Mapping[tuple, float]) -> float:
        """The total of tonnes whose keys begin with an item."""
        return sum(value * self.as_concentrate[key[0]] for key, value in tonnes.items())

    def bent(self, limit: str, keys: str) -> defaultdict:
        violations = self.plan["violations"]
        own = violations[violations["limit"] == limit] if len(violations) else violations
        return sums(own, keys, "amount")


@dataclass(frozen=True)
class AuditRule:
    check: Callable[[Audited], Faults]
    limits: tuple[str, ...]  # those whose breach it finds
    first: bool  # it finds malformed tables, on which the other rules would trip


@dataclass(frozen=True)
class AuditedCosts:
    """What a topic's categories of cost come to, worked out from the tables."""

    amounts: Callable[[Audited], Amounts]


def audits(*limits: str, first: bool = False) -> Callable[[Callable[[Audited], Faults]], AuditRule]:
    return lambda check: AuditRule(check, limits, first)
