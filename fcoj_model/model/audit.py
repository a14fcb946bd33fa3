"""Recomputes a plan from its tables and the inputs, by the topics' audit rules and those for the plan as a whole.

It shares no code with the formulation, or with what makes the tables.
"""

from collections import defaultdict
from collections.abc import Mapping

import numpy as np
import pandas as pd

from fcoj_model.schema.audit import Audited, AuditedCosts, AuditRule, Faults, differ, over, sums
from fcoj_model.schema.figures import Figures
from fcoj_model.schema.season import Season
from fcoj_model.topics import OUTPUTS, declared

_QUANTITIES = ("boxes", "t")


def _malformed(it: Audited) -> Faults:
    for name in filter(it.plan.__contains__, OUTPUTS):
        table, frame = OUTPUTS[name], it.plan[name]
        if not table.audited or not len(frame):
            continue
        for column in table.values:
            if column.unit in _QUANTITIES and column.required:
                values = frame[column.name].to_numpy(float)
                if not (np.isfinite(values) & (values >= 0)).all():
                    yield f"{name}.{column.name} holds a negative or missing number"
        if frame.duplicated(table.keys).any():
            yield f"{name} holds a row twice"
    if len(it.plan["violations"]) and it.season.settings.on_infeasible != "relax":
        yield "limits are bent, which the settings do not allow"


def _money(it: Audited) -> Faults:
    true: defaultdict = defaultdict(float)
    for part in declared(AuditedCosts):
        for period, category, amount in part.amounts(it):
            true[period, category] += amount
    stated, cost = sums(it.plan["costs"], "period category", "amount"), sum(true.values())
    figures, settings = it.figures, it.season.settings
    # Costs and credits may nearly cancel, while their rounding errors do not.
    noise = 1e-6 * (1 + it.season.stock_costs["shortage"].fillna(0).max())
    noise += 1e-7 * sum(-amount for amount in true.values() if amount < 0)
    for key in {*true, *stated}:
        if differ(stated[key], true[key], noise):
            yield f"the cost of {key} is not quantity times price"
    if differ(cost, figures.cost, noise):
        yield "cost is not the sum of the plan's costs"
    gain = figures.ratio_deviation_at_min_cost - figures.ratio_deviation
    allowed = figures.min_cost + settings.cost_slack * abs(figures.min_cost)
    allowed += (settings.goal_price or 0) * gain
    if over(cost, allowed, noise) or over(figures.min_cost, cost, noise):
        yield "cost is below min_cost, or further above it than the settings allow"
    if over(figures.ratio_deviation, figures.ratio_deviation_at_min_cost, 100 * it.tonnes):
        yield "the goal stage made the ratio deviation worse"
    owed = it.in_concentrate(it.short) + it.in_concentrate(it.late)
    if settings.cost_slack and over(owed, figures.shortage_at_min_cost, it.tonnes):
        yield "cost_slack was spent on more shortage"


def audit(season: Season, plan: Mapping[str, pd.DataFrame], figures: Figures) -> list[str]:
    """What is wrong with the plan; nothing, if it may be published."""
    it, rules = Audited(season, plan, figures), declared(AuditRule)
    first = [_malformed, *(rule.check for rule in rules if rule.first)]
    rest = [*(rule.check for rule in rules if not rule.first), _money]
    malformed = [fault for check in first for fault in check(it)]
    return malformed or [fault for check in rest for fault in check(it)]
