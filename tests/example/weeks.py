"""A season's Mondays planned in order, each keeping to the one before, as a backfill does but unpublished."""

from dataclasses import dataclass, replace

import pandas as pd

from fcoj_model.inputs import staging
from fcoj_model.model.plan import Plan
from fcoj_model.schema.season import Season
from fcoj_model.warehouse.anchor import still_to_pick
from tests.inputs.small_season import request
from tests.model.solving import solve

PICK = ["supplier", "fruit", "period"]


@dataclass
class Week:
    day: str
    season: Season
    plan: Plan
    change: float | None  # Σ |boxes − the week before's| over the boxes planned


def mondays(year):
    return list(pd.date_range(f"{year}-07-01", f"{year + 1}-06-30", freq="W-MON").strftime("%Y-%m-%d"))


def _change(harvest, previous):
    if previous is None or harvest["boxes"].sum() < 1:
        return None
    moved = pd.concat([harvest, previous.assign(boxes=-previous["boxes"])]).groupby(PICK)["boxes"].sum()
    return moved.abs().sum() / harvest["boxes"].sum()


def planned_weeks(source, days, scratch, **settings):
    last = None
    for day in days:
        snapshot, previous = replace(request(source, day), settings=settings).snapshot(), None
        assert snapshot.findings == [], day
        if last:
            its = last.plan.tables
            previous = still_to_pick(its["harvest"], its["periods"], pd.Timestamp(last.day), snapshot.tables)
        if previous is not None and snapshot.settings.keeps_to_last_plan:
            snapshot = replace(snapshot, tables=snapshot.tables | {"previous_harvest": previous})
        staging.stage(snapshot, scratch / "run.duckdb")
        with staging.opened(scratch / "run.duckdb") as staged:
            season = staged.season(snapshot.settings)
        plan = solve(season)
        last = Week(day, season, plan, _change(plan.tables["harvest"], previous))
        yield last
