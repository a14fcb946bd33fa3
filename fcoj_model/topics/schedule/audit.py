"""The schedule, checked against its rules and the plan's harvest."""

from collections import Counter, defaultdict
from math import ceil

from fcoj_model.schema.audit import Audited, Faults, audits, named, rows_of, sums


def _warns_of(it: Audited, period: str, name: str) -> bool:
    tables = [it.plan[table] for table in ("findings", "finding_parts") if table in it.plan]
    messages = [message for table in tables for message in table["message"]]
    return any(period in message and name in message for message in messages)


def _days_for_rain(it: Audited, site: str, period: str) -> int:
    """Suppliers that cannot pick on each other's days may each leave a day part full. A finding must say so."""
    stopped, harvest = it.season.no_picking, it.plan["harvest"]
    if stopped.empty or not _warns_of(it, period, "max_days"):
        return 0
    stopped = stopped[stopped["date"].isin(it.days[period])]
    suppliers = harvest["supplier"][(harvest["site"] == site) & (harvest["period"] == period)]
    patterns = {frozenset(stopped["date"][stopped["supplier"] == name]) for name in suppliers}
    return 0 if all(a <= b or b <= a for a in patterns for b in patterns) else len(patterns) - 1


@audits()
def pickers(it: Audited) -> Faults:
    if "schedule" not in it.plan or not it.season.settings.by_day:
        return
    period_of = {day: period for period, days in it.days.items() for day in days}
    table = it.plan["schedule"]
    table = table.assign(period=table["date"].map(period_of)).dropna(subset="period")
    stopped = {(row.supplier, row.date) for row in rows_of(it.season.no_picking)}
    trucks = sums(table, "supplier fruit date", "trucks")
    last_days = table.groupby(["supplier", "fruit", "base", "site", "period"])["date"].transform("max")
    for row, last_day in zip(rows_of(table), last_days, strict=True):
        if (row.supplier, row.date) in stopped:
            yield f"the schedule has {row.supplier} pick on {row.date.date()}, a day of no_picking"
        is_thin = trucks[row.supplier, row.fruit, row.date] < it.season.settings.crew_trucks
        if is_thin and row.date < last_day and not _warns_of(it, row.period, "crew_trucks"):
            yield f"the schedule of {row.date.date()} picks {row.supplier} / {row.fruit} with less than a crew"


@audits()
def schedule(it: Audited) -> Faults:
    season, truck = it.season, it.season.settings.truck_boxes
    if "schedule" not in it.plan:  # the plan of an analysis, which nobody carries out
        return
    period_of = {
        day.date(): period
        for period, days in it.days.items()
        if (days[0].date() - season.plan_from).days < season.settings.schedule_days
        for day in days
    }
    closed = {(row.site, row.date.date()) for row in rows_of(season.closed_days)}
    loaded: Counter[tuple] = Counter()
    part_loads: Counter[tuple] = Counter()
    days: defaultdict[tuple, Counter] = defaultdict(Counter)
    for row in rows_of(it.plan["schedule"]):
        day = row.date.date()
        if day not in period_of or (row.site, day) in closed:
            yield f"the schedule uses {named((row.site, str(day)))}, which is past, closed or not to be scheduled"
            continue
        if row.boxes % 1 or not row.boxes or row.trucks != ceil(row.boxes / truck):
            yield f"the schedule of {day} is not in whole boxes on the fewest trucks"
        key = row.supplier, row.fruit, row.base, row.site, period_of[day]
        loaded[key] += row.boxes
        part_loads[key] += row.boxes % truck > 0
        days[row.site, period_of[day]][day] += row.boxes
    harvest = sums(it.plan["harvest"], "supplier fruit base site period", "boxes")
    periods = set(period_of.values())
    for pick in {*loaded, *(pick for pick in harvest if pick[-1] in periods)}:
        if abs(loaded[pick] - harvest[pick]) > 1:
            yield f"the schedule of {named(pick)} does not add up to its harvest"
        if part_loads[pick] > 1:
            yield f"the schedule of {named(pick)} has more than one part load"
    for plant in rows_of(season.plants):
        where = plant.site, plant.period
        if len(days[where]) > ceil(plant.max_days - 1e-9) + _days_for_rain(it, *where):
            yield f"the schedule runs {named(where)} on more days than it may"
        if max(days[where].values(), default=0) >= plant.boxes_per_day + truck:
            yield f"the schedule overloads a day of {named(where)}"
