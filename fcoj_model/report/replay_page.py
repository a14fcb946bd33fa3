"""report.html of a replay."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from fcoj_model.report.charts import BLUE, GREEN, GREY, ORANGE, Chart, Series
from fcoj_model.report.pages import render
from fcoj_model.schema.analyses import HINDSIGHT, LOGS, ONCE, WEEKLY
from fcoj_model.schema.noise import DUST

_COLOURS = {LOGS: GREY, ONCE: BLUE, WEEKLY: ORANGE, HINDSIGHT: GREEN}
_MEASURES = {
    "tonnes_made": ("Base made", "{t}"),
    "closing": ("Stock in the tanks", "{t} at the period's end"),
    "product_shortage": ("Product owed to customers", "{t} at the period's end"),
}


def _by_period(periods: pd.DataFrame, measure: str, t: str) -> Chart:
    title, unit = _MEASURES[measure]
    lines = [
        Series(str(policy).capitalize(), rows[measure], "line", _COLOURS[str(policy)])
        for policy, rows in periods.groupby("policy", sort=False)
    ]
    return Chart(
        title,
        unit.format(t=t),
        periods["period"].unique().tolist(),
        lines if periods[measure].max() > DUST else [],
    )


def replay_page(parameters: dict[str, Any], has_families: bool, tables: Mapping[str, pd.DataFrame]) -> str:
    t = "t of concentrate" if has_families else "t"
    summary, weeks, notes = (tables[name] for name in ("replay", "replay_weeks", "replay_notes"))
    costs = (
        tables["replay_costs"].groupby(["category", "policy"], sort=False)["amount"].sum().unstack(sort=False)
    )
    costs = costs.reindex(columns=summary["policy"]).fillna(0.0)
    changed = [Series("Boxes changed", weeks["boxes_changed"], "bar", ORANGE)]
    labels = [f"{day.day} {day:%b}" for day in weeks["as_of"]]
    breaches = tables["replay_breaches"].fillna({"unit": ""}).groupby(["policy", "limit", "unit"], sort=False)
    return render(
        "replay",
        given=parameters,
        t=t,
        by_day=summary["product_late"].notna().any(),
        policies=summary.set_index("policy").to_dict("index"),
        costs=costs[costs.abs().max(axis=1) >= 0.5].to_dict("index"),
        weeks=len(weeks),
        charts=[
            *(_by_period(tables["replay_periods"], measure, t) for measure in _MEASURES),
            Chart(
                "Picks changed by each week's plan",
                "boxes",
                labels,
                changed if weeks["boxes_changed"].max() >= 1 else [],
            ),
        ],
        breaches=breaches["amount"].agg(times="size", most="max").reset_index().to_dict("records"),
        warnings=notes["message"][notes["kind"] == "warning"].tolist(),
        assumptions=notes["message"][notes["kind"] == "assumption"].tolist(),
    )
