"""A published plan's voyages, and the stock by day where they call."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from fcoj_model.report.families import with_family
from fcoj_model.schema.periods import DAY
from fcoj_model.warehouse.cargo import with_days
from fcoj_model.warehouse.plan_folders import PlanFolder

LANE = ["origin", "destination"]


def dated_transfers(plan: PlanFolder) -> pd.DataFrame:
    """`transfers`, in which every voyage has its dates. A plan by periods publishes none."""
    sent = plan["transfers"]
    if plan.manifest.settings.by_day or sent.empty:
        return sent
    timed = with_days(plan, sent)
    return sent.assign(
        date=timed["leaves"].where(timed["voyage"]), arrival_date=timed["lands"].where(timed["voyage"])
    )


def voyages(plan: PlanFolder) -> pd.DataFrame:
    """What is loaded on each ship, the earliest first."""
    loads = with_family(plan, dated_transfers(plan).dropna(subset="date"))
    return loads.sort_values(["date", *LANE, "family", "item"])


@dataclass(frozen=True)
class Terminal:
    """One family at a site where cargo comes or goes. Each frame has a row for each day and a column for each item."""

    site: str
    family: str
    before: pd.DataFrame  # the day's ships; the last row is for the day after the season
    arrives: pd.DataFrame
    leaves: pd.DataFrame

    @property
    def after(self) -> pd.DataFrame:
        return self.before + self.arrives - self.leaves


def terminals(plan: PlanFolder) -> Iterator[Terminal]:
    """Without its ships, a stock runs straight from the count to each period's closing stock."""
    calls, stock = (with_family(plan, plan[name]) for name in ("ship_days", "stock"))
    ends = pd.DatetimeIndex([plan.manifest.plan_from, *(plan["periods"]["end"] + DAY)])
    days, count = pd.date_range(ends[0], ends[-1]), plan["inputs/stock"]
    for (site, family), ships in calls[calls["arrives"] + calls["leaves"] > 0].groupby(["site", "family"]):
        here = stock[(stock["site"] == site) & (stock["family"] == family)]
        closing = plan.by_period(here, "item", "closing")
        opening = count[count["site"] == site].groupby("item")["tonnes"].sum()
        known = np.vstack([opening.reindex(closing.columns, fill_value=0.0), closing])
        arrives, leaves = (
            ships.pivot(index="date", columns="item", values=way)
            .reindex(index=days, columns=closing.columns)
            .fillna(0.0)
            for way in ("arrives", "leaves")
        )
        by_ship = (arrives - leaves).cumsum().shift(fill_value=0.0)
        evenly = (known - by_ship.loc[ends]).reindex(days).interpolate()
        yield Terminal(site, family, evenly + by_ship, arrives, leaves)
