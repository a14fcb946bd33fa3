"""report.html of a comparison."""

import re
from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from datetime import date
from typing import Any

import pandas as pd

from fcoj_model.language.formats import as_given, day
from fcoj_model.language.messages import say
from fcoj_model.report.answers import to_spend
from fcoj_model.report.causes import Causes
from fcoj_model.report.charts import Chart, stacked
from fcoj_model.report.movement import Movement
from fcoj_model.report.pages import render
from fcoj_model.report.plan_charts import COST_COLOURS, MONEY, site_colours
from fcoj_model.report.revisions.telling import Revision
from fcoj_model.schema.rows import records
from fcoj_model.schema.tables import Frames

_LARGEST, _CELLS = 10, 12  # rows shown: of the largest moves, and of each input table's changes
_LEAST = 0.005  # of a change that is shown
_NUMBER = re.compile(r"-?(0|[1-9]\d*)(\.\d+)?(e[-+]\d+)?", re.ASCII)
_DAY = re.compile(r"[12]\d{3}-\d\d-\d\d", re.ASCII)


def _as_day(name: str) -> str:
    with suppress(ValueError):  # a name that only looks like a date
        if _DAY.fullmatch(name):
            return day(date.fromisoformat(name))
    return name


def _with_days(names: str) -> str:
    """`Mill / Quay / 2025-09-16`, with the day as the reader writes it."""
    return " / ".join(map(_as_day, names.split(" / ")))


def _cell(text: str | None, digits: int) -> str:
    if text and _NUMBER.fullmatch(text):
        decimals = max(0, digits - len(str(int(abs(float(text))))))
        written = f"{float(text):z.{decimals}f}"
        return as_given(written.rstrip("0").rstrip(".") if decimals else written)
    return _with_days(text) if text else as_given(text)


def changed_cells(before: str | None, after: str | None) -> tuple[str, str]:
    """To six figures, or as many more as tell them apart. A figure that was worked out has more than anyone typed."""
    for digits in range(6, 10):
        if (old := _cell(before, digits)) != (new := _cell(after, digits)):
            break
    return old, new


def _input_row(row: dict[str, Any]) -> tuple[str, ...]:
    if row["column"] == "row":  # one that holds no figure
        there = (say("given") if row[side] else say("none") for side in ("before", "after"))
        return _with_days(row["key"]), "", *there
    return _with_days(row["key"]), row["column"], *changed_cells(row["before"], row["after"])


def _charts(moved: Movement, of: Frames, periods: list[str]) -> Iterator[Chart]:
    def changes(rows: pd.DataFrame) -> pd.DataFrame:
        return rows.groupby(["period", "subject"])["in_concentrate"].sum().unstack().reindex(periods)

    def chart(title: str, unit: str, rows: pd.DataFrame, colours: dict[str, str] | None = None) -> Chart:
        return Chart(title, unit, periods, stacked(changes(rows), colours) if len(rows) else [], across=3)

    lots = pd.concat([moved.before["lots"], moved.after["lots"]])
    fruits = dict(zip(lots["supplier"] + " / " + lots["fruit"], lots["fruit"], strict=True))
    by_fruit = of["harvest"].assign(subject=[fruits.get(lot, lot) for lot in of["harvest"]["subject"]])
    tonnes = moved.tonnes
    at_the_end = say("{unit} at the period's end", unit=tonnes)
    costs = stacked(changes(of["cost"]), COST_COLOURS, say)
    yield Chart(say("Change in cost"), MONEY, periods, costs, across=3)
    yield chart(say("Change in harvest"), say("boxes"), by_fruit)
    yield chart(say("Change in shortage"), at_the_end, of["shortage"])
    yield chart(say("Change in lateness"), tonnes, of["late"])
    yield chart(say("Change in juice bought"), tonnes, of["bought"])
    yield chart(say("Change in juice sold"), tonnes, of["sold"])
    if moved.before.site_key or moved.after.site_key:
        colours = site_colours(moved.before) | site_colours(moved.after)
        yield chart(say("Change at each plant"), say("boxes"), of["plant"], colours)
        yield chart(say("Change in each site's tanks"), at_the_end, of["tank"], colours)
        yield chart(say("Change on each lane"), say("{unit} leaving", unit=tonnes), of["lane"])


def compare_page(
    moved: Movement, why: Causes | None, revised: list[Revision], parameters: dict[str, Any], tables: Frames
) -> str:
    effects, periods = tables["plan_changes"], parameters["periods"]
    effects = effects[effects["change"].abs() >= _LEAST]
    of = defaultdict(lambda: effects.head(0), list(effects.groupby("measure")))
    largest = {
        name: [
            row | {"subject": _with_days(row["subject"])}
            for row in records(rows.loc[rows["in_concentrate"].abs().nlargest(_LARGEST).index])
        ]
        for name, rows in of.items()
    }
    return render(
        "compare",
        before=moved.before.manifest,
        after=moved.after.manifest,
        to_spend=[to_spend(plan["costs"]) for plan in (moved.before, moved.after)],
        moved=moved,
        why=why,
        revised=revised,
        part_run=parameters["part_run"],
        charts=[chart for chart in _charts(moved, of, periods) if chart.series] if periods else [],
        tonnes=moved.tonnes,
        largest=largest,
        inputs=[
            {"table": name, "count": len(rows), "rows": list(map(_input_row, records(rows.head(_CELLS))))}
            for name, rows in tables["input_changes"].groupby("table", sort=False)
        ],
    )
