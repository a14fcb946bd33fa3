"""Contracted fruit must be picked: in total, as equation (3) is printed, or lot by lot, as its prose asks."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import pandas as pd

from fcoj_model.language.messages import say
from fcoj_model.schema.explaining import STEP, rounded_down, valued_as, violation
from fcoj_model.schema.limits import Bend, Cell, Easing, LimitRows, limit, subject_of
from fcoj_model.schema.noise import SOLVER_ZERO
from fcoj_model.schema.program import BOXES
from fcoj_model.schema.season import Season
from fcoj_model.schema.tables import LOT
from fcoj_model.schema.terms import Relation, Terms
from fcoj_model.topics.fruit.limits import Lot


@dataclass
class Commitment:
    boxes: float


def _contracted(season: Season) -> pd.DataFrame:
    return season.lots[season.lots["committed"]]


def _release(bend: Bend) -> Iterator[dict[str, Any]]:
    lot = bend.row
    needed = lot["forecast"] - bend.by / lot["survived"]
    message = say(
        "{boxes} contracted boxes of {lot} cannot be picked while ripe. Release them: lower the lot from {given} to "
        "{needed:as_given} boxes.",
        boxes=bend.by,
        lot=subject_of(lot[LOT]),
        given=lot["forecast"],
        needed=rounded_down(needed),
    )
    yield violation(bend, message, lot["forecast"], needed) | {"limit": "commitment", **lot[LOT]}


def _release_the_least_picked(bend: Bend) -> Iterator[dict[str, Any]]:
    """The limit is about a total, but a change must name lots: those that the plan leaves most of."""
    picks = bend.plan.table("harvest", "boxes")
    picked = picks.assign(picked=picks["boxes"] * picks["on_tree"]).groupby(LOT)["picked"].sum()
    lots = _contracted(bend.of.season).join(picked, on=LOT)
    lots = lots.assign(left=lots["boxes"] - lots["picked"].fillna(0.0))
    boxes = bend.by
    for _, lot in lots.sort_values("left", ascending=False, kind="stable").iterrows():
        if (cut := min(lot["left"], boxes)) > SOLVER_ZERO * BOXES.size:
            yield from _release(replace(bend, row=lot, by=cut))
            boxes -= cut


def _free_to_leave_some(built: LimitRows) -> Iterator[Easing]:
    if owed := {row: -STEP * built.program.bounds[row] for row in built.block.at.tolist()}:
        yield Easing("commitment", "", say("being free to leave 1% of the contracted fruit"), owed)


def _lot_by_lot(season: Season) -> pd.DataFrame:
    return _contracted(season) if season.settings.commitment == "each" else season.lots.head(0)


def _in_total(season: Season) -> pd.DataFrame:
    boxes = [_contracted(season)["boxes"].sum()] if season.settings.commitment == "total" else []
    return pd.DataFrame({"boxes": boxes}, dtype=float)


@limit(
    over=_in_total,
    keys=(),
    unit=BOXES,
    cell=Cell("harvest_forecast", "boxes"),
    wording="the contracted fruit that must be picked",
    bends=_release_the_least_picked,
    easings=_free_to_leave_some,
    values=valued_as("commitment"),
    place=2,
)
def total_commitment(m: Terms, at: Commitment) -> Relation:
    """(3) Σ intake + the contracted fruit that falls and is paid for ≥ Σ boxes of contracted lots."""
    return m.intake().sum() + m.harvest(falls=True).sum_if_any("paid_fallen") >= at.boxes / BOXES.size


@limit(
    over=_lot_by_lot,
    keys=("supplier", "fruit"),
    unit=BOXES,
    cell=Cell("harvest_forecast", "boxes"),
    wording="the contract for {whose}",
    bends=_release,
    easings=_free_to_leave_some,
    values=valued_as("commitment"),
    place=3,
)
def lot_commitment(m: Terms, at: Lot) -> Relation:
    """(3), read lot by lot: Σ harvest of a contracted lot ≥ its boxes."""
    return m.harvest(supplier=at.supplier, fruit=at.fruit).sum("on_tree") >= at.boxes / BOXES.size
