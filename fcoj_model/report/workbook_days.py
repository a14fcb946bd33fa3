"""The schedule as a dispatcher lays it out: one column a day."""

from collections.abc import Iterator

import pandas as pd

from fcoj_model.report.juice_work import TASKS, work_by_day
from fcoj_model.report.week import loads, scheduled_days
from fcoj_model.report.workbook_periods import Grid, Line, spread
from fcoj_model.warehouse.plan_folders import PlanFolder

_LABEL = "%a %d %b %y"


def _lines(rows: pd.DataFrame, site: list[str], value: str, unit: str) -> Iterator[Line]:
    lots = spread(rows, [*site, "supplier", "fruit"], value)
    for plant, total in spread(rows, site, value).items():
        yield Line((*plant, "all suppliers", "all fruit"), unit, total, look="total")
        yield from (Line(lot, unit, days) for lot, days in lots.items() if lot[: len(site)] == plant)


def _juice(work: pd.DataFrame) -> Iterator[Line]:
    """A blend has a line for its product, and then one for each base."""
    for task in TASKS:
        rows = work[work["task"] == task]
        recipes = spread(rows[rows["base"] != ""], ["place", "item", "base"], "tonnes")
        for (place, item), tonnes in spread(rows, ["place", "item"], "tonnes").items():
            yield Line((TASKS[task], place or None, item, None), "t", tonnes)
            for (*blend, base), parts in recipes.items():
                if blend == [place, item]:
                    yield Line((TASKS[task], place or None, item, base), "t", parts, look="aside")


def day_grids(plan: PlanFolder) -> Iterator[Grid]:
    if (days := scheduled_days(plan)).empty:
        return
    columns, site = pd.DataFrame({"period": days.strftime(_LABEL), "start": days}), plan.site_key
    if len(plan["schedule"]):
        rows = loads(plan).assign(period=lambda rows: rows["date"].dt.strftime(_LABEL))
        for value, unit in [("trucks", "count"), ("boxes", "boxes")]:
            name, lines = value.capitalize(), list(_lines(rows, site, value, unit))
            yield Grid(
                f"{name} by day", f"{name} from each lot.", (*site, "supplier", "fruit"), lines, columns
            )
    if len(work := work_by_day(plan, days)):
        lines = list(_juice(work.assign(period=work["date"].dt.strftime(_LABEL))))
        meaning = "Tonnes to blend, send, load, receive, buy and sell."
        yield Grid("Juice by day", meaning, ("task", "where", "item", "from base"), lines, columns)
