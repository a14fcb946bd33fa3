"""report.html of a frontier, a stress test, a set of what-ifs and a comparison."""

from collections import defaultdict
from collections.abc import Mapping
from typing import Any

import pandas as pd

from fcoj_model.language.formats import percent
from fcoj_model.report.causes import Causes
from fcoj_model.report.charts import BLUE, ORANGE, Chart, Series, stacked
from fcoj_model.report.movement import Movement
from fcoj_model.report.pages import render
from fcoj_model.report.plan_charts import COST_COLOURS, MONEY, site_colours
from fcoj_model.report.revisions.telling import Revision
from fcoj_model.warehouse.records import Manifest, RunRecord

Tables = Mapping[str, pd.DataFrame]
_LARGEST, _CELLS = 10, 12  # rows shown: of the largest moves, and of each input table's changes


def _rows(table: pd.DataFrame) -> list[dict[str, Any]]:
    return table.astype(object).where(table.notna(), None).to_dict("records")


def frontier_page(run: RunRecord, tables: Tables) -> str:
    points = tables["frontier"]
    chart = Chart(
        "Ratio deviation against extra cost",
        "acidity points × t",
        points["setting"],
        [Series("Ratio deviation", points["ratio_deviation"], "line", ORANGE)],
        across=1,
        height=270,
        at=points["extra_cost"],
        along=f"extra cost, {MONEY}",
    )
    rows = _rows(points)
    half = next(
        row for row in rows if row["deviation_cut"] >= rows[-1]["deviation_cut"] / 2 or row is rows[-1]
    )
    return render("frontier", season=run.season, as_of=run.as_of, points=rows, half=half, chart=chart)


def stress_page(plan: Manifest, parameters: dict[str, Any], tables: Tables) -> str:
    budgets = tables["robustness"]
    budgets = budgets.assign(extra_cost=budgets["cost"] - budgets["cost"].iloc[0])
    labels = [
        f"{budget:g}" + (": no plan" if status == "infeasible" else "")
        for budget, status in zip(budgets["acidity_budget"], budgets["status"], strict=True)
    ]
    risk = Series("Off specification", 100 * budgets["off_specification"], "bar", ORANGE)
    charts = [
        Chart(
            "Off specification, by acidity_budget",
            "% of tonnes, mean of the draws",
            labels,
            [risk],
            written=lambda value: percent(value / 100),
        ),
        Chart(
            "Extra cost, by acidity_budget",
            MONEY,
            labels,
            [Series("Extra cost", budgets["extra_cost"], "bar", BLUE)],
        ),
    ]
    off, short = _rows(tables["stress"])
    return render(
        "stress", plan=plan, given=parameters, off=off, short=short, budgets=_rows(budgets), charts=charts
    )


def scenarios_page(plan: Manifest | None, several_families: bool, tables: Tables) -> str:
    """`plan` is any of theirs, for the season and the date."""
    table = tables["scenarios"]
    by_day = table["product_late"].notna().any()
    return render("scenarios", plan=plan, rows=_rows(table), by_day=by_day, as_concentrate=several_families)


def compare_page(
    moved: Movement, why: Causes | None, revised: list[Revision], parameters: dict[str, Any], tables: Tables
) -> str:
    effects, periods = tables["plan_changes"], parameters["periods"]
    of = defaultdict(lambda: effects.head(0), list(effects.groupby("measure")))
    tonnes = "t as concentrate" if parameters["several_families"] else "t"
    lots = pd.concat([moved.before["lots"], moved.after["lots"]])
    fruits = dict(zip(lots["supplier"] + " / " + lots["fruit"], lots["fruit"], strict=True))

    def chart(title: str, unit: str, rows: pd.DataFrame, colours: dict[str, str] | None = None) -> Chart:
        changes = rows.groupby(["period", "subject"])["in_concentrate"].sum().unstack().reindex(periods)
        return Chart(title, unit, periods, stacked(changes, colours), across=3)

    by_fruit = of["harvest"].assign(subject=[fruits.get(lot, lot) for lot in of["harvest"]["subject"]])
    charts = periods and [
        chart("Change in cost", MONEY, of["cost"], COST_COLOURS),
        chart("Change in harvest", "boxes", by_fruit),
        chart("Change in shortage", f"{tonnes} at the period's end", of["shortage"]),
        *(
            chart(f"Change in {what}", tonnes, of[name])
            for name, what in [("late", "lateness"), ("bought", "juice bought"), ("sold", "juice sold")]
            if len(of[name])
        ),
    ]
    if periods and (moved.before.site_key or moved.after.site_key):
        colours = site_colours(moved.before) | site_colours(moved.after)
        charts += [
            chart("Change at each plant", "boxes", of["plant"], colours),
            chart("Change in each site's tanks", f"{tonnes} at the period's end", of["tank"], colours),
            chart("Change on each lane", f"{tonnes} leaving", of["lane"]),
        ]
    where_any = ("late", "bought", "sold", "plant", "delivery", "lane", "sailing")
    tabled = ["harvest", "blend", *(name for name in where_any if len(of[name]))]
    return render(
        "compare",
        before=moved.before.manifest,
        after=moved.after.manifest,
        moved=moved,
        why=why,
        revised=revised,
        part_run=parameters["part_run"],
        charts=charts,
        tonnes=tonnes,
        largest={
            name: _rows(of[name].loc[of[name]["in_concentrate"].abs().nlargest(_LARGEST).index])
            for name in tabled
        },
        inputs=[
            {"table": name, "count": len(rows), "rows": _rows(rows.head(_CELLS))}
            for name, rows in tables["input_changes"].groupby("table", sort=False)
        ],
    )
