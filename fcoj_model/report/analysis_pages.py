"""report.html of a frontier, a stress test and a set of what-ifs."""

from collections.abc import Iterator
from typing import Any

import pandas as pd

from fcoj_model.language.formats import money, number, percent
from fcoj_model.language.messages import parts_of, restored, say, to_say
from fcoj_model.report.charts import BLUE, ORANGE, Chart, Series, stacked
from fcoj_model.report.pages import render
from fcoj_model.report.plan_charts import MONEY
from fcoj_model.schema.rows import records, sentences
from fcoj_model.schema.tables import Frames
from fcoj_model.warehouse.records import Manifest, RunRecord

_STATUSES = {
    "optimal": to_say("keeps every limit"),
    "relaxed": to_say("breaks limits"),
    "infeasible": to_say("no plan"),
    "invalid": to_say("faulty input"),
    "failed": to_say("failed"),
}


def frontier_page(run: RunRecord, tables: Frames) -> str:
    points = tables["frontier"]
    points = points.assign(gain=points["deviation_cut"] / (points["deviation_cut"].iloc[-1] or 1))
    chart = Chart(
        say("Distance from the target ratio, against extra cost"),
        say("ratio, on average"),
        points["extra_cost"].map(money),
        [Series(say("Off the target ratio"), points["off_target"], "line", ORANGE)],
        across=1,
        height=270,
        at=points["extra_cost"],
        along=say("extra cost, {unit}", unit=MONEY),
    )
    rows = records(points)
    half = next(row for row in rows if row["gain"] >= 0.5 or row is rows[-1])
    return render("frontier", season=run.season, as_of=run.as_of, points=rows, half=half, chart=chart)


def _budget_charts(budgets: pd.DataFrame) -> Iterator[Chart]:
    labels = [
        say("{budget}: no plan", budget=budget) if status == "infeasible" else number(budget)
        for budget, status in zip(budgets["acidity_budget"], budgets["status"], strict=True)
    ]
    if budgets["off_specification"].any():
        yield Chart(
            say("Off specification, by bases guarded against"),
            say("% of tonnes, on average"),
            labels,
            [Series(say("Off specification"), 100 * budgets["off_specification"], "bar", ORANGE)],
            written=lambda value: percent(value / 100),
        )
    if budgets["extra_cost"].any():
        extra = Series(say("Extra cost"), budgets["extra_cost"], "bar", BLUE)
        yield Chart(say("Extra cost, by bases guarded against"), MONEY, labels, [extra])


def _short_bases(shortfalls: pd.DataFrame) -> list[dict[str, Any]]:
    """Each with its worst period, the products that it would hit, and what covers it from when. The worst first."""
    found = []
    for base, rows in shortfalls.groupby("base"):
        covered, products = rows[rows["cover"] > 0], rows.groupby("product")["mean"].sum()
        found.append(
            records(rows.tail(1))[0]
            | {
                "mean": rows["mean"].sum(),
                "period": rows.groupby("period", sort=False)["mean"].sum().idxmax(),
                "products": products.sort_values(ascending=False, kind="stable").index.tolist(),
                "by": next(iter(covered["period"]), None),
                "base": base,
            }
        )
    return sorted(found, key=lambda row: -row["mean"])


def stress_page(plan: Manifest, parameters: dict[str, Any], tables: Frames) -> str:
    budgets, shortfalls = tables["robustness"], tables["shortfalls"]
    budgets = budgets.assign(extra_cost=(budgets["cost"] - budgets["cost"].iloc[0]).round(2))
    off, short = records(tables["stress"])
    hit = shortfalls.fillna({"product": say("No product")}).groupby(["period", "product"])["mean"].sum()
    hit = hit.unstack().reindex(shortfalls["period"].unique())
    when = []
    if len(hit) > 1:
        title, unit = say("When base runs short, and which products it hits"), say("t, on average")
        when = [Chart(title, unit, hit.index, stacked(hit), across=1)]
    return render(
        "stress",
        plan=plan,
        given=parameters,
        off=off,
        short=short,
        bases=_short_bases(shortfalls),
        worst_period=hit.sum(axis=1).idxmax() if len(hit) else None,
        products=shortfalls.groupby("product")["mean"].sum().sort_values(ascending=False).index.tolist(),
        when=when,
        budgets=records(budgets),
        charts=list(_budget_charts(budgets)),
        statuses=_STATUSES,
    )


def _story(row: dict[str, Any], effects: pd.DataFrame) -> list[str]:
    """What its plan does differently, or why it has none."""
    if row["plan_id"]:
        return sentences(effects[effects["scenario"] == row["scenario"]])
    return parts_of(restored(row["message"], row["wording"]))


def scenarios_page(plan: Manifest | None, several_families: bool, tables: Frames) -> str:
    """`plan` is any of theirs, for the season and the date."""
    table = tables["scenarios"].round({"cost_change": 2, "product_late": 3})
    return render(
        "scenarios",
        plan=plan,
        rows=[row | {"story": _story(row, tables["scenario_effects"])} for row in records(table)],
        by_day=table["product_late"].notna().any(),
        as_concentrate=several_families,
        statuses=_STATUSES,
        money_unit=MONEY,
    )
