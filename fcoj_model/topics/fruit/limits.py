"""Picking: its variable, costs and limits. Numbers in brackets are Munhoz and Morabito's equations."""

from collections.abc import Iterator
from dataclasses import dataclass

import pandas as pd

from fcoj_model.language.messages import say, to_say
from fcoj_model.schema.costs import Category, charge
from fcoj_model.schema.explaining import STEP, by_a_share, by_changing_the_cell, valued_as
from fcoj_model.schema.flows import Flow, Leg, Payment
from fcoj_model.schema.limits import Bend, Cell, Easing, LimitRows, limit, subject_of
from fcoj_model.schema.program import BOXES, Program, Solution
from fcoj_model.schema.rows import InPeriod, Pick
from fcoj_model.schema.season import Season, derived, filled
from fcoj_model.schema.tables import LOT, PICK
from fcoj_model.schema.terms import Expression, Relation, Terms, Variable

FRAMES = ("lots", "availability", "ripening", "supplier_capacity", "firm_harvest")


@dataclass
class Lot:
    supplier: str
    fruit: str
    boxes: float


@dataclass
class Deliveries(InPeriod):
    supplier: str
    boxes: float


@dataclass
class FirmOrder(Pick):
    min_boxes: float
    max_boxes: float


@derived
def offers(season: Season) -> pd.DataFrame:
    """(12), (13): fruit can be picked only where it is available. (14), (15): `tonnes` is what it yields."""
    offers = season.availability.merge(season.lots[[*LOT, "spot"]], how="left")
    paid_fallen = (offers["on_tree"] - 1) * ~offers["spot"]  # for each box picked; see losses.py
    return offers.assign(
        tonnes=BOXES.size / offers["boxes_per_tonne"], paid_fallen=paid_fallen, falls=paid_fallen > 0
    )


HARVEST = Variable("harvest", offers, BOXES)


@charge(Category("contracted fruit", "#e8871e", always_listed=True), "harvest")
def contracted_fruit(season: Season, harvest: pd.DataFrame) -> pd.DataFrame:
    return harvest.assign(rate=harvest["price"])[~harvest["spot"]]


@charge(Category("spot fruit", "#2f7f9f", always_listed=True), "harvest")
def spot_fruit(season: Season, harvest: pd.DataFrame) -> pd.DataFrame:
    return harvest.assign(rate=harvest["price"])[harvest["spot"]]


PICKS = Flow(
    "picks",
    (Leg("made", +1, item="base"),),
    keys=("supplier", "fruit"),
    table="harvest",
    variable=HARVEST,
    log="harvested",
    payment=Payment("Fruit picked", "fruit_prices", (contracted_fruit, spot_fruit)),
    made_in="production",
)


def picked(m: Terms, at: Pick) -> Expression:
    return m.harvest(supplier=at.supplier, fruit=at.fruit, period=at.period).sum()


def rows_of_a_box(program: Program) -> pd.DataFrame:
    """One more box of a lot may be picked (row `at`), and if it is contracted it also must be (row `must`)."""
    sizes, total, each = (program.rows[name] for name in ("lot_size", "total_commitment", "lot_commitment"))
    lots = sizes.index.assign(at=sizes.at)
    if len(total.at):
        return lots.assign(must=lots["committed"].map({True: total.at[0], False: -1}))
    lots = lots.merge(each.index[LOT].assign(must=each.at), how="left")
    return lots.assign(must=lots["must"].fillna(-1).astype(int))


def _more_on_the_trees(built: LimitRows) -> Iterator[Easing]:
    lots = rows_of_a_box(built.program)
    rows = pd.concat([lots, lots.assign(at=lots["must"])[lots["must"] >= 0]])
    for fruit, crop in rows.groupby("fruit", sort=False):
        rises = STEP * crop.groupby("at")["boxes"].sum() / BOXES.size
        yield Easing("lot_size", fruit, say("1% more {fruit} on the trees", fruit=fruit), rises.to_dict())


def _value_of_a_box(built: LimitRows, cheapest: Solution) -> pd.DataFrame:
    lots, values = rows_of_a_box(built.program), valued_as("lot")(built, cheapest)
    must = cheapest.duals[lots["must"].to_numpy(int)] * (lots["must"] >= 0)
    return values.assign(cost_change=values["cost_change"] + must / BOXES.size)


@limit(
    over="lots",
    keys=("supplier", "fruit"),
    unit=BOXES,
    cell=Cell("harvest_forecast", "boxes"),
    wording="the boxes left of {whose}",
    easings=_more_on_the_trees,
    values=_value_of_a_box,
    place=12,
)
def lot_size(m: Terms, at: Lot) -> Relation:
    """(16), (17) Σ harvest of a lot, as boxes on the tree at plan_from, ≤ its boxes."""
    picks = m.harvest(supplier=at.supplier, fruit=at.fruit)
    return picks.sum("on_tree") <= at.boxes / BOXES.size if picks else None


@limit(
    over="supplier_capacity",
    keys=("supplier", "period"),
    unit=BOXES,
    cell=Cell("supplier_capacity", "boxes"),
    wording="what {whose} can deliver",
    easings=by_a_share(to_say("1% more delivery capacity at {whose}"), "supplier"),
    values=valued_as("supplier capacity"),
    place=13,
)
def supplier_capacity(m: Terms, at: Deliveries) -> Relation:
    """(18) Σ harvest from a supplier in a period ≤ its capacity."""
    picks = m.harvest(supplier=at.supplier, period=at.period)
    return picks.sum() <= at.boxes / BOXES.size if picks else None


def _order_not_kept(bend: Bend) -> str:
    order = bend.row
    unkept = {"boxes": bend.by, "lot": subject_of(order[LOT]), "period": order["period"]}
    if (bend.of.season.availability[PICK] == order[PICK]).all(axis=1).any():
        return say("{boxes} boxes of the firm order for {lot} cannot be picked in {period}.", **unkept)
    return say(
        "{boxes} boxes of the firm order for {lot} cannot be picked in {period}: it is not ripe then.",
        **unkept,
    )


@limit(
    over=filled("firm_harvest", "min_boxes"),
    keys=("supplier", "fruit", "period"),
    unit=BOXES,
    cell=Cell("firm_harvest", "min_boxes"),
    wording="the firm order for {whose}",
    bends=by_changing_the_cell(_order_not_kept),
    easings=by_a_share(to_say("1% smaller firm orders at {whose}"), "supplier"),
    place=14,
)
def firm_minimum(m: Terms, at: FirmOrder) -> Relation:
    """Σ harvest of a lot in a period ≥ min_boxes."""
    return picked(m, at) >= at.min_boxes / BOXES.size


@limit(
    over=filled("firm_harvest", "max_boxes"),
    keys=("supplier", "fruit", "period"),
    unit=BOXES,
    cell=Cell("firm_harvest", "max_boxes"),
    wording="the firm maximum for {whose}",
    easings=by_a_share(to_say("1% higher firm maximums at {whose}"), "supplier"),
    place=15,
)
def firm_maximum(m: Terms, at: FirmOrder) -> Relation:
    """Σ harvest of a lot in a period ≤ max_boxes."""
    return picked(m, at) <= at.max_boxes / BOXES.size
