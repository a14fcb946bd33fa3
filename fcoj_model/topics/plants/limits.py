"""What the plant takes in. Numbers in brackets are Munhoz and Morabito's equations."""

from dataclasses import dataclass

import pandas as pd

from fcoj_model.language.messages import say, to_say
from fcoj_model.schema.explaining import by_changing_the_cell, by_one, valued_as
from fcoj_model.schema.limits import Bend, Cell, limit
from fcoj_model.schema.program import BOXES
from fcoj_model.schema.rows import AtSite, InPeriod
from fcoj_model.schema.season import Season
from fcoj_model.schema.tables import at_named_sites
from fcoj_model.schema.terms import Relation, Terms, Variable

FRAMES = ("periods", "plants")

INTAKE = Variable("intake", "plants", BOXES)


@dataclass
class Capacity(InPeriod):
    boxes_per_day: float
    min_days: float
    max_days: float


@dataclass
class Plant(Capacity):
    site: str


@limit(over="plants", keys=("site", "period"), unit=BOXES, place=1)
def plant_intake(m: Terms, at: AtSite) -> Relation:
    """intake = Σ harvest in a period. Written once, since (3) and (4) would each repeat every harvest."""
    here = {"site": at.site, "period": at.period}
    return m.harvest(**here).sum() - m.intake(**here).sum() == 0


def _idle(bend: Bend) -> str:
    period, boxes = bend.row["period"], bend.by
    if period in set(bend.of.season.availability["period"]):
        return say(
            "In {period} the plant is {boxes} boxes short of what its minimum days need.",
            period=period,
            boxes=boxes,
        )
    return say(
        "No fruit is ripe in {period}, yet the plant's minimum days need {boxes} boxes.",
        period=period,
        boxes=boxes,
    )


@limit(
    over="periods",
    keys=("period",),
    unit=BOXES,
    cell=Cell("periods", "min_days", "day", rate="boxes_per_day"),
    wording="the plant's minimum days",
    bends=by_changing_the_cell(_idle),
    easings=by_one(to_say("one day less of minimum running in {period}")),
    values=valued_as("minimum day"),
    place=4,
)
def plant_minimum(m: Terms, at: Capacity) -> Relation:
    """(4) intake ≥ boxes_per_day × min_days."""
    boxes = at.boxes_per_day * at.min_days
    return m.intake(period=at.period).sum() >= boxes / BOXES.size if boxes > 0 else None


@limit(
    over=lambda season: season.periods.dropna(subset=["boxes_per_day", "max_days"]),
    keys=("period",),
    unit=BOXES,
    cell=Cell("periods", "max_days", "day", rate="boxes_per_day"),
    wording="what the plant can process",
    easings=by_one(to_say("one more processing day in {period}")),
    values=valued_as("processing day"),
    place=5,
)
def plant_maximum(m: Terms, at: Capacity) -> Relation:
    """(4) intake ≤ boxes_per_day × max_days."""
    boxes = at.boxes_per_day * at.max_days
    return m.intake(period=at.period).sum() <= boxes / BOXES.size if m.harvest(period=at.period) else None


def _own_plants(season: Season) -> pd.DataFrame:
    """Without `sites`, the one plant's capacity is that of `periods`, which the two limits above hold."""
    return at_named_sites(season.plants)


@limit(
    over=_own_plants,
    keys=("site", "period"),
    unit=BOXES,
    cell=Cell("plants", "min_days", "day", rate="boxes_per_day"),
    wording="the minimum days of {whose}",
    bends=by_changing_the_cell(
        to_say("In {period}, {site} is {amount} boxes short of what its minimum days need.")
    ),
    easings=by_one(to_say("one day less of minimum running at {site} in {period}")),
    values=valued_as("plant minimum day"),
)
def site_minimum(m: Terms, at: Plant) -> Relation:
    """(4) for one of several plants: its intake ≥ boxes_per_day × min_days."""
    boxes = at.boxes_per_day * at.min_days
    return m.intake(site=at.site, period=at.period).sum() >= boxes / BOXES.size if boxes > 0 else None


@limit(
    over=_own_plants,
    keys=("site", "period"),
    unit=BOXES,
    cell=Cell("plants", "max_days", "day", rate="boxes_per_day"),
    wording="what {whose} can process",
    easings=by_one(to_say("one more processing day at {site} in {period}")),
    values=valued_as("plant day"),
)
def site_maximum(m: Terms, at: Plant) -> Relation:
    """(4) for one of several plants: its intake ≤ boxes_per_day × max_days."""
    here, boxes = {"site": at.site, "period": at.period}, at.boxes_per_day * at.max_days
    return m.intake(**here).sum() <= boxes / BOXES.size if m.harvest(**here) else None
