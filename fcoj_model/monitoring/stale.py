"""How old the tables behind a running season's plan are. Read from the plan's folder, which every release wrote."""

from collections.abc import Iterator
from datetime import date

import pandas as pd

from fcoj_model.errors import UsageError
from fcoj_model.inputs.content import same_table
from fcoj_model.language.messages import listed
from fcoj_model.monitoring.problem import Problem
from fcoj_model.runtime import environment
from fcoj_model.schema.names import did_you_mean
from fcoj_model.topics import LOGS, STAGED
from fcoj_model.warehouse import history, picking_lists
from fcoj_model.warehouse.home import Home
from fcoj_model.warehouse.plan_folders import PlanFolder

PICKING_LIST = "picking_list"
# The table of a plan that says when a log should be growing, and its quantity.
_EXPECTED = {
    "harvested": ("harvest", "boxes"),
    "shipped": ("demand", "tonnes"),
    "transferred": ("transfers", "tonnes"),
    "movements": ("trades", "tonnes"),
}


def limits() -> dict[str, float]:
    found, known = environment.stale_days(), [*STAGED, PICKING_LIST]
    for name in found.keys() - set(known):
        raise UsageError(f"FCOJ_STALE_DAYS: '{name}' is no table.{did_you_mean(name, known)}")
    return found


def _busy_periods(plan: PlanFolder, table: str, quantity: str) -> pd.DataFrame:
    rows, periods = plan[table], plan["periods"]
    return periods[periods["period"].isin(rows["period"][rows[quantity] > 0])]


def _log_dates(plan: PlanFolder, name: str) -> tuple[date, date] | None:
    """Its last row, and the day from which more are missed. A log may rest while the plan has nothing for it."""
    if (busy := _busy_periods(plan, *_EXPECTED[name])).empty:
        return None
    days = plan[f"inputs/{name}"]["date"]
    last = (days.max() if len(days) else plan["inputs/periods"]["start"].min()).date()
    return last, max(last, busy["start"].min().date())


def _unchanged_since(home: Home, plan: PlanFolder, name: str) -> date:
    """A file that is overwritten in place has no date but that of the first plan to see it as it is."""
    since, key = plan.manifest.as_of, f"inputs/{name}"
    for manifest in reversed(history.standing(home, plan.manifest.season)):
        older = PlanFolder.of(home, manifest)
        if not same_table(name, older[key], plan[key], plan["inputs/periods"]):
            break
        since = manifest.as_of
    return since


def _old_tables(home: Home, plan: PlanFolder, today: date, most: dict[str, float]) -> dict[str, str]:
    old = {}
    for name in (name for name in STAGED if name in most and (name == "stock" or plan.was_given(name))):
        if name == "stock":
            day = since = plan.manifest.plan_from
            what = "the stock count is of" if len(plan["inputs/stock"]) else "there is no stock count since"
        elif name in LOGS:
            if not (dates := _log_dates(plan, name)):
                continue
            (day, since), what = dates, f"{name} has no row after"
        else:
            day = since = plan.manifest.drops.get(name) or _unchanged_since(home, plan, name)
            what = f"{name} is of"
        if (today - since).days > most[name]:
            old[name] = f"{what} {day} ({(today - day).days} days ago, limit {most[name]:g})"
    return old


def _days_over(plan: PlanFolder, today: date, most: float) -> str | None:
    busy, before = _busy_periods(plan, "harvest", "boxes"), pd.Timestamp(today) - pd.Timedelta(days=most)
    if len(over := busy[busy["end"] < before]):
        return f"It orders fruit for {listed(over['period'])}, which ended by {over['end'].max().date()}."
    days = plan["schedule"]["date"]
    if len(days) and days.max() < before:
        return f"The daily list ends on {days.max().date()}."
    return None


def problems(home: Home, plan: PlanFolder, today: date, most: dict[str, float]) -> Iterator[Problem]:
    """Of the current plan of a season that has begun and not ended."""
    season, plan_id = plan.manifest.season, plan.manifest.plan_id
    if old := _old_tables(home, plan, today, most):
        detail = f"In plan {plan_id}, {listed(old.values())}. Bring the source up to date and plan again."
        yield Problem(
            "stale", f"{plan_id} {' '.join(old)}", f"The plan of {season} rests on old data", detail
        )
    in_use = PICKING_LIST in most and picking_lists.paths(home, season)[0].exists()
    if in_use and (over := _days_over(plan, today, most[PICKING_LIST])):
        subject = f"The picking list of {season} is for days that are over"
        yield Problem("stale", f"{plan_id} {PICKING_LIST}", subject, f"{over} Plan again from a newer count.")
