"""Buying and selling: two flows, their prices and their bounds."""

from dataclasses import dataclass

import pandas as pd

from fcoj_model.language.messages import to_say
from fcoj_model.schema.costs import Category, charge
from fcoj_model.schema.explaining import by_a_share, by_changing_the_cell, valued_as
from fcoj_model.schema.flows import Flow, Leg, Payment
from fcoj_model.schema.limits import Cell, limit
from fcoj_model.schema.program import TONNES
from fcoj_model.schema.rows import ItemAtSite
from fcoj_model.schema.season import Season, above_zero
from fcoj_model.schema.terms import Relation, Terms, Variable
from fcoj_model.topics.stock.balance import PLACE

PURCHASE = Variable("purchase", "purchases")
SALE = Variable("sale", "sales")


@charge(Category("juice bought", "#b0508f"), "purchase")
def juice_bought(season: Season, purchases: pd.DataFrame) -> pd.DataFrame:
    return purchases.assign(rate=purchases["price"])


@charge(Category("juice sold", "#3fa7a0"), "sale")
def juice_sold(season: Season, sales: pd.DataFrame) -> pd.DataFrame:
    return sales.assign(rate=-sales["price"])


PURCHASES = Flow(
    "purchases",
    (Leg("bought", +1),),
    keys=("item", "site"),
    table="trades",
    variable=PURCHASE,
    log="movements",
    kind="bought",
    payment=Payment("Juice bought", "purchases", (juice_bought,)),
)
SALES = Flow(
    "sales",
    (Leg("sold", -1),),
    keys=("item", "site"),
    table="trades",
    variable=SALE,
    log="movements",
    kind="sold",
    payment=Payment("Juice sold", "sales", (juice_sold,), is_income=True),
)
# Loans, write-offs and downgrades: no plan has them, but the books do.
GAINS = Flow("gains", (Leg("in", +1),), keys=("item", "site"), log="movements", kind="in")
LOSSES = Flow("losses", (Leg("out", -1),), keys=("item", "site"), log="movements", kind="out")


@dataclass
class Offer(ItemAtSite):
    max_tonnes: float


@dataclass
class Deal(ItemAtSite):
    min_tonnes: float


@dataclass
class FirmSale(ItemAtSite):
    firm_tonnes: float


@limit(
    over="purchases",
    keys=PLACE,
    unit=TONNES,
    cell=Cell("purchases", "max_tonnes"),
    wording="what is on offer of {whose}",
    easings=by_a_share(to_say("1% more of {whose} on offer"), "item", "site"),
    values=valued_as("on offer"),
)
def purchase_maximum(m: Terms, at: Offer) -> Relation:
    """purchase ≤ max_tonnes, less what was bought in the period already."""
    return m.purchase(item=at.item, site=at.site, period=at.period).sum() <= at.max_tonnes


@limit(
    over=above_zero("purchases", "min_tonnes"),
    keys=PLACE,
    unit=TONNES,
    cell=Cell("purchases", "min_tonnes"),
    wording="the deal for {whose}",
    bends=by_changing_the_cell(to_say("{amount} t of the deal for {whose} cannot be taken in {period}.")),
    easings=by_a_share(to_say("1% smaller deals for {whose}"), "item", "site"),
    values=valued_as("deal"),
)
def purchase_minimum(m: Terms, at: Deal) -> Relation:
    """purchase ≥ min_tonnes, less what was bought in the period already."""
    return m.purchase(item=at.item, site=at.site, period=at.period).sum() >= at.min_tonnes


@limit(
    over="sales",
    keys=PLACE,
    unit=TONNES,
    cell=Cell("sales", "max_tonnes"),
    wording="what buyers take of {whose}",
    easings=by_a_share(to_say("buyers for 1% more of {whose}"), "item", "site"),
    values=valued_as("buyer"),
)
def sale_maximum(m: Terms, at: Offer) -> Relation:
    """sale ≤ max_tonnes, less what was sold in the period already."""
    return m.sale(item=at.item, site=at.site, period=at.period).sum() <= at.max_tonnes


@limit(
    over=above_zero("sales", "firm_tonnes"),
    keys=PLACE,
    unit=TONNES,
    cell=Cell("sales", "firm_tonnes"),
    wording="the firm sale of {whose}",
    bends=by_changing_the_cell(to_say("{amount} t of the firm sale of {whose} cannot be made in {period}.")),
    easings=by_a_share(to_say("1% smaller firm sales of {whose}"), "item", "site"),
    values=valued_as("firm sale"),
)
def sale_minimum(m: Terms, at: FirmSale) -> Relation:
    """sale ≥ firm_tonnes, less what was sold in the period already."""
    return m.sale(item=at.item, site=at.site, period=at.period).sum() >= at.firm_tonnes
