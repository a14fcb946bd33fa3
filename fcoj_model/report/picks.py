"""Which picks moved since the plan before, and by how many boxes."""

import math
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import pandas as pd
from pyarrow import ArrowException

from fcoj_model.language.messages import say, to_say
from fcoj_model.report.charts import BLUE, ORANGE, Chart, stacked
from fcoj_model.schema.tables import PICK
from fcoj_model.topics.steadiness.results import changes
from fcoj_model.warehouse.anchor import by_plant, still_to_pick
from fcoj_model.warehouse.history import before_at_publishing
from fcoj_model.warehouse.home import Home
from fcoj_model.warehouse.plan_folders import PlanFolder

_LARGEST = 10
_MORE, _FEWER = to_say("More"), to_say("Fewer")
_POSITION = ("periods", "suppliers", "harvest_forecast", "stock", "harvested", "sites", "plants")


@dataclass(frozen=True)
class MovedPicks:
    plan: PlanFolder
    rows: pd.DataFrame  # as `harvest_changes`
    to_other_plants: float = 0.0  # boxes that keep their lot and period, where `rows` name no plant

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
        rows = self.rows.loc[self.rows["change"].abs().nlargest(_LARGEST).index]
        return rows.assign(site=rows.get("site", "")).fillna({"site": ""}).to_dict("records")

    @property
    def chart(self) -> Chart:
        rows = self.rows.assign(way=[_MORE if change > 0 else _FEWER for change in self.rows["change"]])
        boxes = self.plan.by_period(rows, "way", "change").filter([_MORE, _FEWER])
        series = stacked(boxes, {_MORE: ORANGE, _FEWER: BLUE}, say)
        title, unit = say("Picks moved, by period"), say("boxes, summed over lots")
        return Chart(title, unit, boxes.index, series, height=270)


def _to_other_plants(previous: pd.DataFrame | None, harvest: pd.DataFrame) -> float:
    """What one plant gains of a pick and another loses."""
    if previous is None:
        return 0.0
    moved = changes(previous, harvest)
    ways = moved.assign(more=moved["change"].clip(lower=0), fewer=-moved["change"].clip(upper=0))
    return float(round(ways.groupby(PICK)[["more", "fewer"]].sum().min(axis=1).sum()))


def moved_picks(plan: PlanFolder, before: PlanFolder | None) -> MovedPicks | None:
    """Against the `previous_harvest` that it keeps to, or else what that table would have been. None if neither."""
    previous = at_plants = None
    kept_to = plan.manifest.figures.boxes_changed is not None
    if before and (plan.site_key or not kept_to):
        inputs = {name: plan[f"inputs/{name}"] for name in _POSITION}
        start = pd.Timestamp(before.manifest.plan_from)
        previous = still_to_pick(before["harvest"], before["periods"], start, inputs)
        if previous is not None and plan.site_key:
            at_plants = by_plant(previous, before, inputs)
    if kept_to:
        rows = plan["harvest_changes"]
        if plan["inputs/previous_harvest"]["site"].notna().any():
            return MovedPicks(plan, rows)
    elif previous is None:
        return None
    else:
        rows = changes(previous, plan["harvest"])
    return MovedPicks(plan, rows, _to_other_plants(at_plants, plan["harvest"]))


def since_plan_before(home: Home, plan: PlanFolder) -> MovedPicks | None:
    with suppress(OSError, ArrowException):  # damage to an old plan's folder must not hold up a new plan
        before = before_at_publishing(home, plan.manifest)
        return moved_picks(plan, PlanFolder.of(home, before) if before else None)
    return moved_picks(plan, None)
