"""How one plan differs from another, like for like.

The cost still to come falls as weeks pass, and falls faster when picking runs ahead of the plan. So the later plan
is charged for what was spent in between, and stock is costed only at the period ends that both plans cover. A price
that only steers a plan is left out: each plan's is measured from another starting point.
"""

from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property

import pandas as pd

from fcoj_model.language.messages import say
from fcoj_model.report.families import converted, has_families, total
from fcoj_model.report.revisions.differences import changed_settings, same_rows
from fcoj_model.report.spending import spent_between
from fcoj_model.report.waiting import waits
from fcoj_model.schema.names import fold
from fcoj_model.schema.noise import DUST
from fcoj_model.topics import CATEGORIES, LOGS, STAGED
from fcoj_model.warehouse.plan_folders import PlanFolder

_AT_PERIOD_END = [name for name, category in CATEGORIES.items() if category.at_period_end]
POSITION = ("stock", *LOGS, "previous_harvest")  # the inputs that say where a season stands
UNPAID = [name for name, category in CATEGORIES.items() if not category.paid]


@dataclass(frozen=True)
class Change:
    name: str
    before: float
    after: float

    @property
    def by(self) -> float:
        difference = self.after - self.before
        return difference if abs(difference) > DUST + 1e-8 * abs(self.before) else 0.0


def _paired(before: pd.Series, after: pd.Series) -> list[Change]:
    """Matched as names are everywhere: whatever their case."""
    spelt = {fold(name): name for name in [*before.index, *after.index]}
    old, new = (side.groupby(fold).sum() for side in (before, after))
    return [Change(name, old.get(key, 0.0), new.get(key, 0.0)) for key, name in spelt.items()]


def _summed(name: str, parts: list[Change]) -> Change:
    return Change(name, sum(part.before for part in parts), sum(part.after for part in parts))


@dataclass(frozen=True)
class Movement:
    before: PlanFolder
    after: PlanFolder

    @property
    def _sides(self) -> tuple[PlanFolder, PlanFolder]:
        return self.before, self.after

    @property
    def starts(self) -> list[date]:
        return sorted(plan.manifest.plan_from for plan in self._sides)

    @cached_property
    def comparable(self) -> bool:
        """Whether they have a day in common."""
        return all(self._shared_periods(plan) for plan in self._sides)

    def _shared_periods(self, plan: PlanFolder) -> list[str]:
        periods = plan["periods"]
        return periods["period"][periods["end"] >= pd.Timestamp(self.starts[1])].tolist()

    @cached_property
    def costs(self) -> list[Change]:
        sums = []
        for plan in self._sides:
            rows = plan["costs"][~plan["costs"]["category"].isin(UNPAID)]
            counts = ~rows["category"].isin(_AT_PERIOD_END) | rows["period"].isin(self._shared_periods(plan))
            sums.append(rows[counts].groupby("category", sort=False)["amount"].sum())
        forwards = self.before.manifest.plan_from <= self.after.manifest.plan_from
        spent = spent_between(*self._sides) if forwards else spent_between(self.after, self.before)
        between = []
        for name, amount in spent.items():
            if abs(amount) > DUST:
                label = say("{spending} in between", spending=say(name))
                between.append(Change(label, 0.0, amount) if forwards else Change(label, amount, 0.0))
        return between + [replace(each, name=say(each.name)) for each in _paired(*sums)]

    @property
    def cost(self) -> Change:
        return _summed(say("Expected cost"), self.costs)

    @property
    def cost_share(self) -> float | None:
        """The change over what the first plan pays out. Net of a closing value, its cost may be nil or negative."""
        outlay = sum(max(part.before, 0.0) for part in self.costs)
        return float(self.cost.by / outlay) if outlay > DUST else None

    @property
    def picked(self) -> Change:
        boxes = (plan["lots"]["harvested"].sum() for plan in self._sides)
        return Change(say("Already picked, boxes"), *boxes)

    @property
    def tonnes(self) -> str:
        """The unit of a total."""
        return say("t as concentrate") if any(map(has_families, self._sides)) else "t"

    def _owed(self, plan: PlanFolder, kind: str, value: str) -> pd.Series:
        """In each of the periods that both cover."""
        stock = plan["stock"]
        rows = stock[(stock["kind"] == kind) & stock["period"].isin(self._shared_periods(plan))]
        return converted(plan, rows, value).groupby("period")[value].sum()

    def shortage(self, kind: str) -> Change:
        worst = (self._owed(plan, kind, "shortage").max() for plan in self._sides)
        if kind == "base":
            return Change(say("Base short at worst, {unit}", unit=self.tonnes), *worst)
        return Change(say("Product short at worst, {unit}", unit=self.tonnes), *worst)

    @property
    def late(self) -> Change:
        """From the later plan_from on."""
        earlier, later = sorted(self._sides, key=lambda plan: plan.manifest.plan_from)
        past = earlier.in_concentrate(waits(earlier, later), "past").sum()
        tonnes = (
            self._owed(plan, "product", "late").sum() - past * (plan is earlier) for plan in self._sides
        )
        return Change(say("Product late, {unit}", unit=self.tonnes), *tonnes)

    @cached_property
    def forecasts(self) -> list[Change]:
        """By fruit, for the whole season."""
        return _paired(*(plan["lots"].groupby("fruit")["forecast"].sum() for plan in self._sides))

    @property
    def forecast(self) -> Change:
        return _summed(say("Crop forecast, boxes"), self.forecasts)

    @property
    def demand(self) -> Change:
        """As given for the whole season."""
        due = (total(plan, plan["inputs/demand"]) for plan in self._sides)
        return Change(say("Demand, {unit}", unit=self.tonnes), *due)

    @property
    def settings(self) -> list[str]:
        """The names of those that differ."""
        old, new = (plan.manifest.settings.deciding() for plan in self._sides)
        return [name for name, _, _ in changed_settings(old, new)]

    @cached_property
    def inputs(self) -> list[str]:
        """The tables that differ, but for the count and logs that a later start always brings."""
        later = self.before.manifest.plan_from != self.after.manifest.plan_from
        passed_over = POSITION if later else ("previous_harvest",)  # the plan before is no revision
        return [
            name
            for name, table in STAGED.items()
            if name not in passed_over and not same_rows(table, *(x[f"inputs/{name}"] for x in self._sides))
        ]
