"""A family's own line and tanks. All families share the fruit and the plant's days."""

from dataclasses import dataclass

from fcoj_model.language.messages import to_say
from fcoj_model.schema.explaining import by_a_share, by_changing_the_cell, valued_as
from fcoj_model.schema.limits import Cell, limit
from fcoj_model.schema.program import BOXES, TONNES
from fcoj_model.schema.rows import AtSite
from fcoj_model.schema.season import filled
from fcoj_model.schema.terms import Relation, Terms

MORE_TANK_ROOM = to_say("1% more tank room for {whose}")


@dataclass
class FamilyLimits(AtSite):
    family: str
    max_boxes: float
    tank_tonnes: float


@limit(
    over=filled("family_limits", "max_boxes"),
    keys=("family", "site", "period"),
    unit=BOXES,
    cell=Cell("family_limits", "max_boxes"),
    wording="the line for {whose}",
    easings=by_a_share(to_say("1% more boxes on the line for {whose}"), "family", "site"),
    values=valued_as("family line"),
)
def family_line(m: Terms, at: FamilyLimits) -> Relation:
    """Σ harvest for a family's bases ≤ max_boxes."""
    picks = m.harvest(family=at.family, site=at.site, period=at.period)
    return picks.sum() <= at.max_boxes / BOXES.size if picks else None


@limit(
    over=filled("family_limits", "tank_tonnes"),
    keys=("family", "site", "period"),
    unit=TONNES,
    cell=Cell("family_limits", "tank_tonnes"),
    wording="the tanks for {whose}",
    bends=by_changing_the_cell(to_say("{whose} ends {period} with {amount} t more than its tanks hold.")),
    easings=by_a_share(MORE_TANK_ROOM, "family", "site"),
    values=valued_as("family tank"),
)
def family_tank_room(m: Terms, at: FamilyLimits) -> Relation:
    """Σ closing stock of a family at a site ≤ tank_tonnes."""
    held = m.closing(family=at.family, site=at.site, period=at.period)
    return held.sum() <= at.tank_tonnes if held else None
