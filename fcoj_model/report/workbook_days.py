"""The schedule as a dispatcher lays it out: one column a day."""

from collections.abc import Iterator

import pandas as pd

from fcoj_model.report.week import loads, scheduled_days
from fcoj_model.report.workbook_periods import Grid, Line, spread
from fcoj_model.warehouse.plan_folders import PlanFolder

_LABEL = "%a %d %b %y"


def _lines(rows: pd.DataFrame, site: list[str], value: str, unit: str) -> Iterator[Line]:
    lots = spread(rows, [*site, "supplier", "fruit"], value)
    for plant, total in spread(rows, site, value).items():
        yield Line((*plant, "all suppliers", "all fruit"), unit, total, look="total")
        yield from (Line(lot, unit, days) for lot, days in lots.items() if lot[: len(site)] == plant)


def day_grids(plan: PlanFolder) -> Iterator[Grid]:
    if not plan.manifest.settings.schedule_days or plan["schedule"].empty:
        return
    days, rows, site = scheduled_days(plan), loads(plan), plan.site_key
    columns = pd.DataFrame({"period": days.strftime(_LABEL), "start": days})
    rows["period"] = rows["date"].dt.strftime(_LABEL)
    for value, unit in [("trucks", "count"), ("boxes", "boxes")]:
        name, lines = value.capitalize(), list(_lines(rows, site, value, unit))
        yield Grid(f"{name} by day", f"{name} from each lot.", (*site, "supplier", "fruit"), lines, columns)
