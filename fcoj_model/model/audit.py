"""Recomputes a plan from its tables and the inputs. It shares no code with the formulation or with `tables.py`."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from itertools import product as pairs
from math import isfinite, isnan

import pandas as pd

from fcoj_model.schema.figures import Figures
from fcoj_model.schema.season import Season

TOLERANCE = 1e-6
Faults = Iterator[str]


def _sums(frame: pd.DataFrame, keys: str, value: str) -> defaultdict:
    """`value` summed by the space-separated `keys`; 0 for any other key."""
    columns = [frame[name].tolist() for name in keys.split()]
    sums: defaultdict = defaultdict(float)
    for key, number in zip(zip(*columns, strict=True), frame[value].tolist(), strict=True):
        sums[key if len(key) > 1 else key[0]] += number
    return sums


class _Audit:
    def __init__(self, season: Season, plan: Mapping[str, pd.DataFrame], figures: Figures) -> None:
        self.season, self.plan, self.figures = season, plan, figures
        self.periods = season.periods["period"].tolist()
        self.closing = _sums(plan["stock"], "item period", "closing")
        self.short = _sums(plan["stock"], "item period", "shortage")
        self.picked = _sums(plan["harvest"], "supplier fruit period", "boxes")
        self.picks = plan["harvest"].merge(season.availability, on=["supplier", "fruit", "base", "period"])
        # Rounding error is relative to the largest quantity in the model, not to the one being compared.
        self.tonnes = 1e-6 + 1e-9 * max(
            season.demand["tonnes"].max(), *self.closing.values(), *self.short.values()
        )
        self.boxes = 1e-3 + 1e-9 * season.lots["boxes"].max()

    def bent(self, limit: str, keys: str) -> defaultdict:
        violations = self.plan["violations"]
        return _sums(violations[violations["limit"] == limit], keys, "amount")

    @staticmethod
    def over(value: float, limit: float, noise: float) -> bool:
        return not value <= limit + noise + TOLERANCE * abs(limit)

    def differ(self, a: float, b: float, noise: float) -> bool:
        return self.over(a, b, noise) or self.over(b, a, noise)

    def quantities(self) -> Faults:
        for table, column in [
            *[("harvest", "boxes"), ("orchard", "boxes_left"), ("production", "tonnes"), ("blend", "tonnes")],
            *[("stock", "closing"), ("stock", "shortage"), ("costs", "amount")],
        ]:
            if not all(isfinite(value) and value >= 0 for value in self.plan[table][column].tolist()):
                yield f"{table}.{column} holds a negative or missing number"
        for table, keys in [("quality", ["product", "period"]), ("lots", ["supplier", "fruit"])]:
            if self.plan[table].duplicated(keys).any():
                yield f"{table} holds a row twice"
        every = set(pairs(self.season.opening["item"], self.periods))
        if set(self.closing) != every or len(self.plan["stock"]) != len(every):
            yield "stock does not have one row for every item and period"
        known = set(pairs(self.season.products["product"], self.periods, self.season.bases["base"]))
        if not set(_sums(self.plan["blend"], "product period base", "tonnes")) <= known:
            yield "blend names an unknown product, period or base"
        if len(self.plan["violations"]) and self.season.settings.on_infeasible != "relax":
            yield "limits are bent, which the settings do not allow"

    def fruit(self) -> Faults:
        if len(self.picks) != len(self.plan["harvest"]):
            yield "fruit is picked where it is not available"
        orchard = _sums(self.plan["orchard"], "supplier fruit period", "boxes_left")
        stated = self.plan["lots"].set_index(["supplier", "fruit"])[["planned", "unpicked"]].to_dict("index")
        released = self.bent("commitment", "supplier fruit")
        each = self.season.settings.commitment == "each"
        for lot in self.season.lots.itertuples():
            name, taken, noise = (lot.supplier, lot.fruit), 0.0, self.boxes + TOLERANCE * lot.boxes
            for period in self.periods:
                taken += self.picked.get((*name, period), 0.0)
                if abs(orchard[(*name, period)] - max(lot.boxes - taken, 0)) > noise:
                    yield f"orchard of {name} in {period} is not the lot less what is picked"
            if self.over(taken, lot.boxes, self.boxes):
                yield f"more of {name} is picked than the lot holds"
            if each and lot.committed and self.over(lot.boxes - released[name], taken, noise):
                yield f"contracted lot {name} is not picked in full"
            row = stated.get(name, {"planned": -1e9, "unpicked": -1e9})
            if self.differ(row["planned"], taken, noise) or self.differ(
                row["unpicked"], lot.boxes - taken, noise
            ):
                yield f"lots does not match the harvest of {name}"
        owed = self.season.lots.query("committed")["boxes"].sum() - sum(released.values())
        if self.over(owed, self.plan["harvest"]["boxes"].sum(), self.boxes):
            yield "fewer boxes are picked than are contracted"

    def capacity(self) -> Faults:
        load, stated = (
            _sums(self.plan["harvest"], "period", "boxes"),
            _sums(self.plan["periods"], "period", "boxes"),
        )
        idle = self.bent("plant_minimum", "period")
        for row in self.season.periods.itertuples():
            if self.over(load[row.period], row.boxes_per_day * row.max_days, self.boxes):
                yield f"the plant is over its capacity in {row.period}"
            if self.over(row.boxes_per_day * row.min_days - idle[row.period], load[row.period], self.boxes):
                yield f"the plant is under its minimum days in {row.period}"
            if self.differ(stated[row.period], load[row.period], self.boxes):
                yield f"periods does not match the harvest of {row.period}"
        delivered = _sums(self.plan["harvest"], "supplier period", "boxes")
        for key, boxes in _sums(self.season.supplier_capacity, "supplier period", "boxes").items():
            if self.over(delivered[key], boxes, self.boxes):
                yield f"supplier capacity is exceeded for {key}"
        missed = self.bent("firm_minimum", "supplier fruit period")
        for order in self.season.firm_harvest.fillna(
            {"min_boxes": 0, "max_boxes": float("inf")}
        ).itertuples():
            key = order.supplier, order.fruit, order.period
            low, high = order.min_boxes - missed[key], order.max_boxes
            if self.over(low, self.picked[key], self.boxes) or self.over(self.picked[key], high, self.boxes):
                yield f"the firm order for {key} is not kept"

    def balances(self) -> Faults:
        made = _sums(
            self.picks.assign(t=self.picks["boxes"] / self.picks["boxes_per_tonne"]), "base period", "t"
        )
        stated = _sums(self.plan["production"], "base period", "tonnes")
        for key in {*made, *stated}:
            if self.differ(stated[key], made[key], self.tonnes):
                yield f"production of {key} is not what its fruit yields"
        blended = _sums(self.plan["blend"], "product period", "tonnes")
        used = _sums(self.plan["blend"], "base period", "tonnes")
        due = _sums(self.season.demand, "product period", "tonnes")
        for item in self.season.opening.itertuples():
            before = item.stock - item.backlog
            for key in pairs([item.item], self.periods):
                after = self.closing[key] - self.short[key]
                if self.differ(before + made[key] + blended[key], after + used[key] + due[key], self.tonnes):
                    yield f"the stock of {key} does not balance"
                if min(self.closing[key], self.short[key]) > self.tonnes:
                    yield f"{key} is both in stock and short"
                before = after

    def stock_bounds(self) -> Faults:
        allowed = self.bent("no_shortage", "item period")
        for key, price in _sums(self.season.stock_costs, "item period", "shortage").items():
            if isnan(price) and self.over(self.short[key], allowed[key], self.tonnes):
                yield f"{key} is short where shortage is forbidden"
        under, above = self.bent("stock_minimum", "item period"), self.bent("stock_maximum", "item period")
        for row in self.season.stock_limits.itertuples():
            key = row.item, row.period
            net = self.closing[key] - self.short[key]
            if row.min_tonnes > 0 and self.over(row.min_tonnes - under[key], net, self.tonnes):
                yield f"{key} is under its minimum stock"
            if not isnan(row.max_tonnes) and self.over(net, row.max_tonnes + above[key], self.tonnes):
                yield f"{key} is over its maximum stock"

    def worst_shortages(self) -> Faults:
        for kind, items in [
            ("product", self.season.products["product"]),
            ("base", self.season.bases["base"]),
        ]:
            worst = max(sum(self.short[item, period] for item in items) for period in self.periods)
            if self.differ(worst, getattr(self.figures, f"{kind}_shortage"), self.tonnes):
                yield f"{kind}_shortage is not that of the worst period"

    def blends(self) -> Faults:
        brix, budget = self.season.settings.brix, self.season.settings.acidity_budget
        bases = {row.base: row for row in self.season.bases.itertuples()}
        specs = {row.product: row for row in self.season.products.itertuples()}
        shares = _sums(self.season.early_limits, "base period", "max_share")
        uncapped = {period for (_, period), share in shares.items() if share == 1}
        quality = {(row.product, row.period): row for row in self.plan["quality"].itertuples()}
        recipes = defaultdict(list)
        for row in self.plan["blend"].itertuples():
            recipes[row.product, row.period].append((bases[row.base], row.tonnes))
        if set(quality) != set(recipes):
            yield "quality does not list the blends"
        deviation = 0.0
        for key, recipe in recipes.items():
            spec, period = specs[key[0]], key[1]
            tonnes = sum(t for _, t in recipe)
            acid = sum(t * brix / base.ratio for base, t in recipe)
            # The worst case itself: the largest errors in full, and the next by what is left of the budget.
            errors = sorted((t * brix / base.ratio * base.acidity_error for base, t in recipe), reverse=True)
            worst = sum(size * min(max(budget - rank, 0), 1) for rank, size in enumerate(errors))
            if self.over(acid + worst, tonnes * brix / spec.ratio_min, self.tonnes):
                yield f"the blend {key} is, or can be, below its lowest ratio"
            if self.over(tonnes * brix / spec.ratio_max, acid - worst, self.tonnes):
                yield f"the blend {key} is, or can be, above its highest ratio"
            early = sum(t for base, t in recipe if base.early)
            if early and period not in uncapped:
                caps = [(shares[base.base, period], t) for base, t in recipe if not base.early]
                if self.over(early, sum(t / (1 - share) - t for share, t in caps), self.tonnes):
                    yield f"the blend {key} holds too much early base"
            deviation += spec.goal_weight * abs(acid - tonnes * brix / spec.ratio_target)
            if tonnes and (row := quality.get(key)):
                stated = row.tonnes, row.acidity, row.ratio, row.early_share, row.ratio_target
                true = tonnes, acid / tonnes, brix * tonnes / acid, early / tonnes, spec.ratio_target
                if any(self.differ(a, b, 1e-9) for a, b in zip(stated, true, strict=True)):
                    yield f"quality does not match the blend {key}"
        if self.differ(deviation, self.figures.ratio_deviation, self.tonnes):
            yield "ratio_deviation is not that of the blends"

    def money(self) -> Faults:
        picks = self.picks.merge(self.season.lots[["supplier", "fruit", "spot"]])
        picks["category"] = picks["spot"].map({True: "spot fruit", False: "contracted fruit"})
        true = _sums(picks.assign(amount=picks["boxes"] * picks["price"]), "period category", "amount")
        rates = self.season.stock_costs.fillna({"shortage": 0})
        for row in rates.itertuples():
            true[row.period, "holding"] += row.holding * self.closing[row.item, row.period]
            true[row.period, "shortage"] += row.shortage * self.short[row.item, row.period]
        stated, cost = _sums(self.plan["costs"], "period category", "amount"), sum(true.values())
        noise = 1e-6 * (1 + rates["shortage"].max())
        for key in {*true, *stated}:
            if self.differ(stated[key], true[key], noise):
                yield f"the cost of {key} is not quantity times price"
        figures, settings = self.figures, self.season.settings
        if self.differ(cost, figures.cost, noise):
            yield "cost is not the sum of the plan's costs"
        gain = figures.ratio_deviation_at_min_cost - figures.ratio_deviation
        allowed = figures.min_cost * (1 + settings.cost_slack) + (settings.goal_price or 0) * gain
        if self.over(cost, allowed, noise) or self.over(figures.min_cost, cost, noise):
            yield "cost is below min_cost, or further above it than the settings allow"
        if self.over(figures.ratio_deviation, figures.ratio_deviation_at_min_cost, 100 * self.tonnes):
            yield "the goal stage made the ratio deviation worse"
        if settings.cost_slack and self.over(
            sum(self.short.values()), figures.shortage_at_min_cost, self.tonnes
        ):
            yield "cost_slack was spent on more shortage"


def audit(season: Season, plan: Mapping[str, pd.DataFrame], figures: Figures) -> list[str]:
    """What is wrong with the plan; nothing, if it may be published."""
    check = _Audit(season, plan, figures)
    if malformed := list(check.quantities()):
        return malformed
    parts = (
        *(check.fruit, check.capacity, check.balances, check.stock_bounds),
        *(check.worst_shortages, check.blends, check.money),
    )
    return [fault for part in parts for fault in part()]
