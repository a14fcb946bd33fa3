"""The first seven days of a plan's schedule, as a dispatcher reads them."""

from collections import defaultdict
from dataclasses import dataclass
from functools import cached_property

import pandas as pd

from fcoj_model.report.juice_work import Task, tasks
from fcoj_model.warehouse.plan_folders import PlanFolder


def scheduled_periods(plan: PlanFolder) -> pd.DataFrame:
    """Their rows of `periods`. None without `schedule_days`."""
    periods, start = plan["periods"], pd.Timestamp(plan.manifest.plan_from)
    days_ahead = (periods["start"].clip(lower=start) - start).dt.days
    return periods[days_ahead < plan.manifest.settings.schedule_days]


def scheduled_days(plan: PlanFolder) -> pd.DatetimeIndex:
    """With the days on which nothing is picked."""
    if not plan.manifest.settings.schedule_days:
        return pd.DatetimeIndex([])
    return pd.date_range(plan.manifest.plan_from, scheduled_periods(plan)["end"].max())


def loads(plan: PlanFolder) -> pd.DataFrame:
    """The schedule summed over bases, which no grove or driver needs. The only plant's name is empty."""
    rows = plan["schedule"].fillna({"site": ""})
    return rows.groupby(["date", "site", "supplier", "fruit"], as_index=False)[["trucks", "boxes"]].sum()


@dataclass(frozen=True)
class Lot:
    supplier: str
    fruit: str
    trucks: list[float]  # on each day
    boxes: float


@dataclass(frozen=True)
class Plant:
    name: str
    lots: list[Lot]  # in the order in which they begin

    def trucks(self, day: int) -> float:
        return sum(lot.trucks[day] for lot in self.lots)

    def groves(self, day: int) -> list[Lot]:
        """Those that deliver on the day, the largest first."""
        return sorted((lot for lot in self.lots if lot.trucks[day]), key=lambda lot: -lot.trucks[day])


@dataclass(frozen=True)
class Week:
    plan: PlanFolder

    @cached_property
    def days(self) -> pd.DatetimeIndex:
        """From the day of planning, or from plan_from if the schedule does not cover that day."""
        days, today = scheduled_days(self.plan), pd.Timestamp(self.plan.manifest.as_of)
        return (days[days >= today] if today in days else days)[:7]

    @cached_property
    def rows(self) -> pd.DataFrame:
        rows = loads(self.plan)
        return rows[rows["date"].isin(self.days)]

    @property
    def trucks_before(self) -> float:
        """Scheduled between an older stock count and the day of planning."""
        rows = self.plan["schedule"]
        return float(rows["trucks"][rows["date"] < self.days[0]].sum())

    @cached_property
    def tasks(self) -> list[Task]:
        """What is done with juice."""
        return tasks(self.plan, self.days)

    @cached_property
    def plants(self) -> list[Plant]:
        """An idle one is listed too."""
        sites = self.plan["plant_load"]["site"].unique()
        at = {day: number for number, day in enumerate(self.days)}
        trucks: dict[tuple[str, str, str], list[float]] = {}
        for day, site, supplier, fruit, count, _ in self.rows.itertuples(index=False, name=None):
            trucks.setdefault((site, supplier, fruit), [0.0] * len(at))[at[day]] = count
        boxes = self.rows.groupby(["site", "supplier", "fruit"])["boxes"].sum().to_dict()
        lots = defaultdict(list)
        for (site, supplier, fruit), by_day in trucks.items():
            lots[site].append(Lot(supplier, fruit, by_day, boxes[site, supplier, fruit]))
        return [Plant(site, lots[site]) for site in list(sites) or [""]]


def this_week(plan: PlanFolder) -> Week | None:
    return Week(plan) if len(scheduled_days(plan)) else None
