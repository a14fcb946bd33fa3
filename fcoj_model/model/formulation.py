"""Munhoz and Morabito's model in its compact form. Numbers in brackets are the paper's equations.

A constraint is one function that yields (key, relation) for the keys where it applies.
"""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from typing import Any

import pandas as pd
import pyomo.core as pyo
from pyomo.core.expr import LinearExpression

from fcoj_model.schema.season import Season

BOXES = 1000.0  # harvest is in thousands of boxes, which keeps coefficients near 1
Rows = Iterator[tuple[Hashable, Any]]


def records(frame: pd.DataFrame, *columns: str) -> list[tuple]:
    return list(zip(*(frame[column].tolist() for column in columns), strict=True))


class Terms:
    """The variables, and the sums of them that constraints share."""

    def __init__(self, season: Season) -> None:
        self.season = season
        self.periods: list[str] = season.periods["period"].tolist()
        self.products: list[str] = season.products["product"].tolist()
        self.acidity = {
            base: season.settings.brix / ratio for base, ratio in records(season.bases, "base", "ratio")
        }
        self.early = [base for base, early in records(season.bases, "base", "early") if early]
        self.blends = [(product, period) for product in self.products for period in self.periods]
        self.model = pyo.ConcreteModel()
        self.variables: dict[str, dict] = {}

        # (12), (13): a harvest variable exists only where the fruit is available.
        self.harvest = self._add(
            "harvest", records(season.availability, "supplier", "fruit", "base", "period")
        )
        self.intake = self._add("intake", self.periods)
        self.blend = self._add("blend", [(*blend, base) for blend in self.blends for base in self.acidity])
        self.closing = self._add("closing", records(season.stock_costs, "item", "period"))
        self.shortage = self._add("shortage", self.closing)
        self.too_acid = self._add("too_acid", self.blends)
        self.too_sweet = self._add("too_sweet", self.blends)
        self.error = {
            base: share * self.acidity[base]
            for base, share in records(season.bases, "base", "acidity_error")
            if share > 0 and season.settings.acidity_budget > 0
        }
        self.cover = self._add("cover", self.blends if self.error else [])
        self.excess = self._add("excess", [(*blend, base) for blend in self.blends for base in self.error])
        # Stands in for an empty sum, so that a limit on nothing stays a row which can be named and bent.
        self.model.nothing = pyo.Var(bounds=(0, 0))

        self.of_lot, self.of_period, self.of_supplier = (
            defaultdict(list),
            defaultdict(list),
            defaultdict(list),
        )
        self.made = defaultdict(list)
        yields = season.availability["boxes_per_tonne"].tolist()
        for ((supplier, fruit, base, period), boxes), per_tonne in zip(
            self.harvest.items(), yields, strict=True
        ):
            self.of_lot[supplier, fruit].append(boxes)
            self.of_period[period].append(boxes)
            self.of_supplier[supplier, period].append(boxes)
            self.made[base, period].append(BOXES / per_tonne * boxes)  # (14), (15)

        self._opening = {
            i: stock - owed for i, stock, owed in records(season.opening, "item", "stock", "backlog")
        }
        self._before = dict(zip(self.periods[1:], self.periods, strict=False))

    def _add(self, name: str, keys: Iterable[Hashable]) -> dict:
        # Indexed by position: Pyomo takes longer to check a tuple index than to build the rest.
        keys = list(keys)
        self.model.add_component(name, pyo.Var(pyo.RangeSet(len(keys)), within=pyo.NonNegativeReals))
        self.variables[name] = dict(zip(keys, self.model.component(name).values(), strict=True))
        return self.variables[name]

    def total(self, terms: Iterable[Any]) -> Any:
        return LinearExpression(list(terms) or [self.model.nothing])

    def net_stock(self, item: str, period: str) -> Any:
        return self.closing[item, period] - self.shortage[item, period]

    def net_stock_before(self, item: str, period: str) -> Any:
        return self.net_stock(item, self._before[period]) if period in self._before else self._opening[item]

    def acid_above(self, product: str, period: str, ratio: float) -> Any:
        """Σ blend × (the base's acidity − the acidity of `ratio`), with (11) substituted."""
        limit = self.season.settings.brix / ratio
        return self.total((acid - limit) * self.blend[product, period, b] for b, acid in self.acidity.items())

    def protection(self, product: str, period: str) -> Any:
        """Bertsimas and Sim's bound on the acid that any Γ bases can add or take: Γ × cover + Σ excess."""
        if not self.error:
            return 0
        excess = self.total(self.excess[product, period, base] for base in self.error)
        return self.season.settings.acidity_budget * self.cover[product, period] + excess


def plant_intake(m: Terms) -> Rows:
    """intake = Σ harvest in a period. Written once, since (3) and (4) would each repeat every harvest."""
    for period, intake in m.intake.items():
        yield period, m.total(m.of_period[period]) - intake == 0


def total_commitment(m: Terms) -> Rows:
    """(3) Σ intake ≥ Σ boxes of contracted lots."""
    if m.season.settings.commitment == "total":
        lots = m.season.lots
        yield "season", m.total(m.intake.values()) >= float(lots["boxes"][lots["committed"]].sum()) / BOXES


def lot_commitment(m: Terms) -> Rows:
    """(3), read lot by lot: Σ harvest of a contracted lot ≥ its boxes."""
    if m.season.settings.commitment == "each":
        for supplier, fruit, boxes, committed in records(
            m.season.lots, "supplier", "fruit", "boxes", "committed"
        ):
            if committed:
                yield (supplier, fruit), m.total(m.of_lot[supplier, fruit]) >= boxes / BOXES


def plant_minimum(m: Terms) -> Rows:
    """(4) intake ≥ boxes_per_day × min_days."""
    for period, rate, days in records(m.season.periods, "period", "boxes_per_day", "min_days"):
        if rate * days > 0:
            yield period, m.intake[period] >= rate * days / BOXES


def plant_maximum(m: Terms) -> Rows:
    """(4) intake ≤ boxes_per_day × max_days."""
    for period, rate, days in records(m.season.periods, "period", "boxes_per_day", "max_days"):
        if m.of_period[period]:
            yield period, m.intake[period] <= rate * days / BOXES


def product_balance(m: Terms) -> Rows:
    """(5), (11) Σ blend + net stock before − net stock after = demand."""
    for product, period, tonnes in records(m.season.demand, "product", "period", "tonnes"):
        blended = m.total(m.blend[product, period, base] for base in m.acidity)
        yield (
            (product, period),
            blended + m.net_stock_before(product, period) - m.net_stock(product, period) == tonnes,
        )


def base_balance(m: Terms) -> Rows:
    """(6), (7), (14), (15) Σ harvest / yield − Σ blend + net stock before − net stock after = 0."""
    for base in m.acidity:
        for period in m.periods:
            made = m.total(m.made[base, period])
            used = m.total(m.blend[product, period, base] for product in m.products)
            yield (
                (base, period),
                made - used + m.net_stock_before(base, period) - m.net_stock(base, period) == 0,
            )


def ratio_minimum(m: Terms) -> Rows:
    """(8) Σ blend × (acidity − brix / ratio_min) + protection ≤ 0."""
    for product, ratio in records(m.season.products, "product", "ratio_min"):
        for period in m.periods:
            yield (product, period), m.acid_above(product, period, ratio) + m.protection(product, period) <= 0


def ratio_maximum(m: Terms) -> Rows:
    """(9) Σ blend × (acidity − brix / ratio_max) − protection ≥ 0."""
    for product, ratio in records(m.season.products, "product", "ratio_max"):
        for period in m.periods:
            yield (product, period), m.acid_above(product, period, ratio) - m.protection(product, period) >= 0


def acidity_protection(m: Terms) -> Rows:
    """With an acidity budget: cover + excess of a base ≥ its acidity error × its tonnes in the blend."""
    for key, excess in m.excess.items():
        product, period, base = key
        yield key, m.cover[product, period] + excess - m.error[base] * m.blend[key] >= 0


def early_share(m: Terms) -> Rows:
    """(10) Σ early bases ≤ Σ other base × share / (1 − share). A share of 1 lifts the cap."""
    shares = defaultdict(list)
    for base, period, share in records(m.season.early_limits, "base", "period", "max_share"):
        shares[period].append((base, share))
    for product, period in m.blends if m.early else []:
        if all(share < 1 for _, share in shares[period]):
            early = m.total(m.blend[product, period, base] for base in m.early)
            room = m.total(share / (1 - share) * m.blend[product, period, b] for b, share in shares[period])
            yield (product, period), early - room <= 0


def lot_size(m: Terms) -> Rows:
    """(16), (17) Σ harvest of a lot ≤ its boxes."""
    for supplier, fruit, boxes in records(m.season.lots, "supplier", "fruit", "boxes"):
        if m.of_lot[supplier, fruit]:
            yield (supplier, fruit), m.total(m.of_lot[supplier, fruit]) <= boxes / BOXES


def supplier_capacity(m: Terms) -> Rows:
    """(18) Σ harvest from a supplier in a period ≤ its capacity."""
    for supplier, period, boxes in records(m.season.supplier_capacity, "supplier", "period", "boxes"):
        if (supplier, period) in m.of_supplier:
            yield (supplier, period), m.total(m.of_supplier[supplier, period]) <= boxes / BOXES


def _firm_orders(m: Terms, bound: str) -> Iterator[tuple[tuple, Any, float]]:
    orders = m.season.firm_harvest.dropna(subset=bound)
    for supplier, fruit, period, boxes in records(orders, "supplier", "fruit", "period", bound):
        keys = [(supplier, fruit, base, period) for base in m.acidity]
        yield (
            (supplier, fruit, period),
            m.total(m.harvest[key] for key in keys if key in m.harvest),
            boxes / BOXES,
        )


def firm_minimum(m: Terms) -> Rows:
    """Σ harvest of a lot in a period ≥ min_boxes."""
    for key, picked, bound in _firm_orders(m, "min_boxes"):
        yield key, picked >= bound


def firm_maximum(m: Terms) -> Rows:
    """Σ harvest of a lot in a period ≤ max_boxes."""
    for key, picked, bound in _firm_orders(m, "max_boxes"):
        yield key, picked <= bound


def stock_minimum(m: Terms) -> Rows:
    """closing − shortage ≥ min_tonnes: net, or a tonne owed could pass for a tonne of cover."""
    for item, period, tonnes in records(m.season.stock_limits, "item", "period", "min_tonnes"):
        if tonnes > 0:
            yield (item, period), m.net_stock(item, period) >= tonnes


def stock_maximum(m: Terms) -> Rows:
    """closing ≤ max_tonnes."""
    for item, period, tonnes in records(m.season.stock_limits, "item", "period", "max_tonnes"):
        if pd.notna(tonnes):
            yield (item, period), m.closing[item, period] <= tonnes


def no_shortage(m: Terms) -> Rows:
    """shortage ≤ 0 where it has no price."""
    for item, period, price in records(m.season.stock_costs, "item", "period", "shortage"):
        if pd.isna(price):
            yield (item, period), m.shortage[item, period] <= 0


def ratio_goal(m: Terms) -> Rows:
    """(21) Σ blend × (acidity − brix / ratio_target) − too_acid + too_sweet = 0."""
    for product, ratio in records(m.season.products, "product", "ratio_target"):
        for period in m.periods:
            key = product, period
            yield key, m.acid_above(product, period, ratio) - m.too_acid[key] + m.too_sweet[key] == 0


def cost(m: Terms) -> Any:
    """(2), (20) Σ price × harvest + Σ holding × closing + Σ shortage price × shortage."""
    prices = m.season.availability["price"].tolist()
    terms = [BOXES * price * boxes for price, boxes in zip(prices, m.harvest.values(), strict=True)]
    for item, period, holding, short in records(
        m.season.stock_costs.fillna({"shortage": 0}), "item", "period", "holding", "shortage"
    ):
        terms += [holding * m.closing[item, period], short * m.shortage[item, period]]
    return m.total(terms)


def deviation(m: Terms) -> Any:
    """(19) Σ goal_weight × (too_acid + too_sweet)."""
    weight = dict(records(m.season.products, "product", "goal_weight"))
    return m.total(weight[key[0]] * side[key] for key in m.blends for side in (m.too_acid, m.too_sweet))


CONSTRAINTS: Sequence[Callable[[Terms], Rows]] = (
    plant_intake,
    total_commitment,
    lot_commitment,
    plant_minimum,
    plant_maximum,
    product_balance,
    base_balance,
    ratio_minimum,
    ratio_maximum,
    acidity_protection,
    early_share,
    lot_size,
    supplier_capacity,
    firm_minimum,
    firm_maximum,
    stock_minimum,
    stock_maximum,
    no_shortage,
    ratio_goal,
)
