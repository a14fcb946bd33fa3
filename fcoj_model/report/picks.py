"""Which picks moved since the plan before, and by how many boxes."""

import math
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import pandas as pd
from pyarrow import ArrowException

from fcoj_model.report.charts import BLUE, ORANGE, Chart, stacked
from fcoj_model.topics.steadiness.results import changes
from fcoj_model.warehouse.anchor import still_to_pick
from fcoj_model.warehouse.history import plan_before
from fcoj_model.warehouse.home import Home
from fcoj_model.warehouse.plan_folders import PlanFolder

_LARGEST = 10


@dataclass(frozen=True)
class MovedPicks:
    plan: PlanFolder
    rows: pd.DataFrame  # as `harvest_changes`

    @property
    def boxes(self) -> float:
        """A box that moves to another lot or period counts twice: where it was, and where it is."""
        return float(self.rows["change"].abs().sum())

    @property
    def share(self) -> float:
        """Of the boxes that the plan picks."""
        planned = self.plan["harvest"]["boxes"].sum()
        return self.boxes / planned if planned else math.nan if self.boxes else 0.0

    @property
    def largest(self) -> list[dict[str, Any]]:
        return self.rows.loc[self.rows["change"].abs().nlargest(_LARGEST).index].to_dict("records")

    @property
    def chart(self) -> Chart:
        rows = self.rows.assign(way=["More" if change > 0 else "Fewer" for change in self.rows["change"]])
        boxes = self.plan.by_period(rows, "way", "change").filter(["More", "Fewer"])
        series = stacked(boxes, {"More": ORANGE, "Fewer": BLUE})
        return Chart("Picks moved, by period", "boxes, summed over lots", boxes.index, series, height=270)


def moved_picks(plan: PlanFolder, before: PlanFolder | None) -> MovedPicks | None:
    """Against the `previous_harvest` that it keeps to, or else what that table would have been. None if neither."""
    if plan.manifest.figures.boxes_changed is not None:
        return MovedPicks(plan, plan["harvest_changes"])
    if before is None:
        return None
    names = ("periods", "suppliers", "harvest_forecast", "stock", "harvested")
    inputs, start = {name: plan[f"inputs/{name}"] for name in names}, pd.Timestamp(before.manifest.plan_from)
    if (previous := still_to_pick(before["harvest"], before["periods"], start, inputs)) is None:
        return None
    return MovedPicks(plan, changes(previous, plan["harvest"]))


def since_plan_before(home: Home, plan: PlanFolder) -> MovedPicks | None:
    with suppress(OSError, ArrowException):  # damage to an old plan's folder must not hold up a new plan
        before = plan_before(home, plan.manifest.season, plan.manifest.as_of, plan.manifest.plan_id)
        return moved_picks(plan, PlanFolder.of(home, before) if before else None)
    return None
