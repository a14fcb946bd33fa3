"""The schedule as a dispatcher lays it out: one column a day."""

from collections.abc import Iterator

import pandas as pd

from fcoj_model.language.formats import weekday_and_year
from fcoj_model.language.messages import say
from fcoj_model.report.juice_work import TASKS, work_by_day
from fcoj_model.report.week import loads, scheduled_days
from fcoj_model.report.workbook_periods import Grid, Line, spread
from fcoj_model.report.workbook_words import translated
from fcoj_model.warehouse.plan_folders import PlanFolder


def _lines(rows: pd.DataFrame, site: list[str], value: str, unit: str) -> Iterator[Line]:
    lots = spread(rows, [*site, "supplier", "fruit"], value)
    for plant, total in spread(rows, site, value).items():
        yield Line((*plant, say("all suppliers"), say("all fruit")), unit, total, look="total")
        yield from (Line(lot, unit, days) for lot, days in lots.items() if lot[: len(site)] == plant)


def _juice(work: pd.DataFrame) -> Iterator[Line]:
    """A blend has a line for its product, and then one for each base."""
    for task in TASKS:
        name, rows = translated(TASKS[task]), work[work["task"] == task]
        recipes = spread(rows[rows["base"] != ""], ["place", "item", "base"], "tonnes")
        for (place, item), tonnes in spread(rows, ["place", "item"], "tonnes").items():
            yield Line((name, place or None, item, None), "t", tonnes)
            for (*blend, base), parts in recipes.items():
                if blend == [place, item]:
                    yield Line((name, place or None, item, base), "t", parts, look="aside")


def day_grids(plan: PlanFolder) -> Iterator[Grid]:
    if (days := scheduled_days(plan)).empty:
        return
    columns, site = pd.DataFrame({"period": map(weekday_and_year, days), "start": days}), plan.site_key
    labels = dict(zip(days, columns["period"], strict=True))
    if len(plan["schedule"]):
        rows = loads(plan).assign(period=lambda rows: rows["date"].map(labels))
        for name, meaning, value, unit in [
            (say("Trucks by day"), say("Trucks from each lot."), "trucks", "count"),
            (say("Boxes by day"), say("Boxes from each lot."), "boxes", "boxes"),
        ]:
            lines = list(_lines(rows, site, value, unit))
            yield Grid(name, meaning, (*site, "supplier", "fruit"), lines, columns)
    if len(work := work_by_day(plan, days)):
        lines = list(_juice(work.assign(period=work["date"].map(labels))))
        meaning = say("Tonnes to blend, send, load, receive, buy and sell.")
        headings = (say("task"), say("where"), "item", say("from base"))
        yield Grid(say("Juice by day"), meaning, headings, lines, columns)
