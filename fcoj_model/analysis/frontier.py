"""Extra cost against ratio deviation. One model and one cost stage serve every point."""

import math
from functools import partial

import pandas as pd

from fcoj_model.analysis.common import (
    Analysis,
    TakeSnapshot,
    as_planned,
    audited_plan,
    off_target,
    publish,
    validated_season,
)
from fcoj_model.model.program import build
from fcoj_model.model.stages import cost_stage
from fcoj_model.report.analysis_pages import frontier_page
from fcoj_model.report.answers import to_spend
from fcoj_model.warehouse.home import Home

_LADDER = [digit / 10**power for power in (4, 3, 2, 1, 0) for digit in (1, 2, 5)]
_WIDEST = 10.0  # the largest cost_slack allowed


def frontier(home: Home, take_snapshot: TakeSnapshot) -> Analysis:
    season, record = validated_season(lambda: as_planned(home, take_snapshot()))
    program = build(season)
    first = cost_stage(season, program)

    def point(slack: float) -> dict[str, float]:
        plan = audited_plan(season.with_settings(cost_slack=slack, goal_price=None), program, first)
        return plan.figures.model_dump() | {
            "off_target": off_target(plan.tables["quality"]),
            "to_spend": to_spend(plan.tables["costs"]),
        }

    cheapest, centred = point(0.0), point(_WIDEST)
    points = {0.0: cheapest}
    size, extra = abs(cheapest["cost"]), centred["cost"] - cheapest["cost"]  # a cost may be negative
    if extra > 1e-9 * size > 0:
        enough = min(math.ceil(extra / size * 1e6) / 1e6, _WIDEST)
        points |= {slack: point(slack) for slack in _LADDER if slack < enough} | {enough: centred}
    table = pd.DataFrame(points.values()).assign(cost_slack=list(points))
    start = cheapest["ratio_deviation"]
    table = table.assign(
        setting=[f"cost_slack={slack:.6f}".rstrip("0").rstrip(".") for slack in points],
        extra_cost=table["cost"] - cheapest["cost"],
        deviation_cut=1 - table["ratio_deviation"] / start if start else 0.0,
    )
    page, who = partial(frontier_page, record), record.settings.reader
    return publish(home, "frontier", {"plan_id": record.plan_id}, {"frontier": table}, page, who)
