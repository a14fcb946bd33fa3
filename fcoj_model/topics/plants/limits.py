"""What the plant takes in. Numbers in brackets are Munhoz and Morabito's equations."""

from typing import Any

from fcoj_model.findings import amount
from fcoj_model.schema.explaining import by_changing_the_cell, by_one, valued_as
from fcoj_model.schema.limits import Bend, Cell, limit
from fcoj_model.schema.program import BOXES
from fcoj_model.schema.terms import Terms, Variable

FRAMES = ("periods", "sites", "plants")

INTAKE = Variable("intake", "plants", BOXES)


@limit(over="plants", keys=("site", "period"), unit=BOXES, place=1)
def plant_intake(m: Terms, at: Any) -> Any:
    """intake = Σ harvest in a period. Written once, since (3) and (4) would each repeat every harvest."""
    here = {"site": at.site, "period": at.period}
    return m.harvest(**here).sum() - m.intake(**here).sum() == 0


def _idle(bend: Bend) -> str:
    period, boxes = bend.row["period"], amount(bend.by)
    if period in set(bend.of.season.availability["period"]):
        return f"In {period} the plant is {boxes} boxes short of what its minimum days need."
    return f"No fruit is ripe in {period}, yet the plant's minimum days need {boxes} boxes."


@limit(
    over="periods",
    keys=("period",),
    unit=BOXES,
    cell=Cell("periods", "min_days", "day", rate="boxes_per_day"),
    wording="the plant's minimum days",
    bends=by_changing_the_cell(_idle),
    easings=by_one("one day less of minimum running in {period}"),
    values=valued_as("minimum day"),
    place=4,
)
def plant_minimum(m: Terms, at: Any) -> Any:
    """(4) intake ≥ boxes_per_day × min_days."""
    boxes = at.boxes_per_day * at.min_days
    return m.intake(period=at.period).sum() >= boxes / BOXES.size if boxes > 0 else None


@limit(
    over=lambda season: season.periods.dropna(subset=["boxes_per_day", "max_days"]),
    keys=("period",),
    unit=BOXES,
    cell=Cell("periods", "max_days", "day", rate="boxes_per_day"),
    wording="what the plant can process",
    easings=by_one("one more processing day in {period}"),
    values=valued_as("processing day"),
    place=5,
)
def plant_maximum(m: Terms, at: Any) -> Any:
    """(4) intake ≤ boxes_per_day × max_days."""
    boxes = at.boxes_per_day * at.max_days
    return m.intake(period=at.period).sum() <= boxes / BOXES.size if m.harvest(period=at.period) else None
