"""report.html of a replay."""

from collections.abc import Iterator, Mapping
from typing import Any

import pandas as pd

from fcoj_model.language.formats import day_of_year
from fcoj_model.language.messages import say, to_say
from fcoj_model.report.charts import BLUE, GREEN, GREY, ORANGE, Chart, Series
from fcoj_model.report.pages import render
from fcoj_model.schema.analyses import HINDSIGHT, LOGS, ONCE, WEEKLY
from fcoj_model.schema.rows import sentences

_COLOURS = {LOGS: GREY, ONCE: BLUE, WEEKLY: ORANGE, HINDSIGHT: GREEN}
_NAMES = {
    LOGS: to_say("As logged"),
    ONCE: to_say("Planning once"),
    WEEKLY: to_say("Replanning weekly"),
    HINDSIGHT: to_say("Hindsight"),
}
_LEAST = 0.005  # tonnes worth a chart


def _charts(periods: pd.DataFrame, weeks: pd.DataFrame, t: str) -> Iterator[Chart]:
    at_the_end = say("{unit} at the period's end", unit=t)
    for measure, title, unit in [
        ("tonnes_made", say("Base made"), t),
        ("closing", say("Stock in the tanks"), at_the_end),
        ("product_shortage", say("Product owed to customers"), at_the_end),
    ]:
        if periods[measure].max() >= _LEAST:
            lines = [
                Series(say(_NAMES[str(policy)]), rows[measure], "line", _COLOURS[str(policy)])
                for policy, rows in periods.groupby("policy", sort=False)
            ]
            yield Chart(title, unit, periods["period"].unique().tolist(), lines)
    if weeks["boxes_changed"].max() >= 1:
        changed = [Series(say("Boxes changed"), weeks["boxes_changed"], "bar", ORANGE)]
        yield Chart(
            say("Picks changed by each week's plan"), say("boxes"), weeks["as_of"].map(day_of_year), changed
        )


def replay_page(parameters: dict[str, Any], has_families: bool, tables: Mapping[str, pd.DataFrame]) -> str:
    t = say("t of concentrate") if has_families else "t"
    summary, weeks, notes = (tables[name] for name in ("replay", "replay_weeks", "replay_notes"))
    costs = (
        tables["replay_costs"].groupby(["category", "policy"], sort=False)["amount"].sum().unstack(sort=False)
    )
    costs = costs.reindex(columns=summary["policy"]).fillna(0.0)
    breaches = tables["replay_breaches"].fillna({"unit": ""}).groupby(["policy", "limit", "unit"], sort=False)
    breaches = breaches.agg(times=("amount", "size"), most=("amount", "max"), wording=("wording", "first"))

    return render(
        "replay",
        given=parameters,
        t=t,
        by_day=summary["product_late"].notna().any(),
        policies=summary.set_index("policy").to_dict("index"),
        names=_NAMES,
        costs=costs[costs.abs().max(axis=1) >= 0.5].to_dict("index"),
        weeks=len(weeks),
        charts=list(_charts(tables["replay_periods"], weeks, t)),
        breaches=breaches.reset_index().to_dict("records"),
        warnings=sentences(notes[notes["kind"] == "warning"]),
        assumptions=sentences(notes[notes["kind"] == "assumption"]),
    )
