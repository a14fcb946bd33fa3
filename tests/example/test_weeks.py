"""The examples' Mondays in order, each keeping to the one before, as in a backfill but with nothing published.

`make bench` goes through every Monday. `make test-system` takes a few weeks in a row at a time.
"""

from dataclasses import replace
from statistics import median

import pandas as pd
import pytest

from fcoj_model import api
from fcoj_model.inputs import staging
from fcoj_model.warehouse.anchor import still_to_pick
from tests.inputs.small_season import request
from tests.model.solving import solve, under

PICK = ["supplier", "fruit", "period"]


def mondays(year):
    return pd.date_range(f"{year}-07-01", f"{year + 1}-06-30", freq="W-MON")


def carried_on(plan, day, snapshot):
    """What is still to be picked, on `day`, of last Monday's plan."""
    monday = day - pd.Timedelta(weeks=1)
    return still_to_pick(plan.tables["harvest"], plan.tables["periods"], monday, snapshot.tables)


def weeks(source, days):
    """Each Monday, with its snapshot, its season and its plan."""
    plan = None
    for day in days:
        snapshot = request(source, str(day.date())).snapshot()
        if plan:
            kept = {"previous_harvest": carried_on(plan, day, snapshot)}
            snapshot = replace(snapshot, tables=snapshot.tables | kept)
        with staging.in_memory(snapshot) as staged:
            season = staged.season(snapshot.settings)
        plan = solve(season)
        assert_believable(day, snapshot, season, plan)
        yield day, snapshot, season, plan


def assert_believable(day, snapshot, season, plan):
    assert (season.plan_from, snapshot.findings, plan.warnings) == (day.date(), [], []), day
    assert plan.figures.product_shortage == plan.figures.product_late == plan.figures.base_shortage == 0, day
    assert plan.tables["lots"]["written_off"].max() < 1, day
    forecast, picked = snapshot.tables["harvest_forecast"], snapshot.tables["harvested"].query("date < @day")
    taken = pd.concat([picked, plan.tables["harvest"], forecast.assign(boxes=-forecast["boxes"])])
    assert taken.groupby(["supplier", "fruit"])["boxes"].sum().max() <= 0.01, day


@pytest.mark.sweep
@pytest.mark.parametrize(("source", "year"), [("example", 2024), ("network", 2024), ("network", 2025)])
def test_every_monday_gets_a_believable_plan(request, source, year):
    assert sum(1 for _ in weeks(request.getfixturevalue(source), mondays(year))) >= 52


@pytest.mark.system
@pytest.mark.parametrize(
    ("source", "first"),
    [
        ("example", "2024-07-01"),  # the first day, with nothing logged
        pytest.param("example", "2025-02-24", marks=pytest.mark.sweep),  # into March, as the picking ends
        pytest.param("network", "2024-12-09", marks=pytest.mark.sweep),  # a forecast is revised
        ("network", "2025-10-27"),  # into November, with juice at sea
        ("network", "2026-06-22"),  # the last days
    ],
)
def test_two_mondays_in_a_row_get_believable_plans(request, source, first):
    days = pd.date_range(first, periods=2, freq="W-MON")
    _, (*_, second) = weeks(request.getfixturevalue(source), days)
    assert second.figures.boxes_changed is not None  # it kept to the first


def median_changes(example, days):
    """The share of its boxes that a week's plan changes, with the change price and without."""
    steady, free, last = [], [], None
    for day, snapshot, season, plan in weeks(example, days):
        if (boxes := plan.tables["harvest"]["boxes"].sum()) < 1:
            continue
        unsteadied = solve(under(season))
        if last:
            harvest, previous = unsteadied.tables["harvest"], carried_on(last, day, snapshot)
            moved = pd.concat([harvest, previous.assign(boxes=-previous["boxes"])]).groupby(PICK)["boxes"]
            free.append(moved.sum().abs().sum() / harvest["boxes"].sum())
            steady.append(plan.figures.boxes_changed / boxes)
        last = unsteadied
    print(f"{len(steady)} weeks: {median(steady):.1%} with the change price, {median(free):.1%} without")
    return median(steady), median(free)


@pytest.mark.sweep
def test_the_median_week_of_2025_changes_at_most_8_per_cent(example):
    """The example's other season. `pytest -s` shows the figures in docs/seasons.md."""
    steady, free = median_changes(example, mondays(2025))
    assert steady <= 0.08 < free


@pytest.mark.system
def test_the_change_price_at_least_halves_the_changes_of_five_weeks(example):
    steady, free = median_changes(example, mondays(2025)[12:17])
    assert steady < free / 2


@pytest.mark.system
@pytest.mark.parametrize("source", ["example", "network"])
def test_the_plan_of_13_october_picks_in_season_and_buys_nothing_for_stock(request, source):
    plan = api.plan(request.getfixturevalue(source), as_of="2025-10-13")
    assert (plan.status, plan.findings) == ("optimal", [])
    harvest = plan.table("harvest")
    boxes = harvest.groupby("period")["boxes"].sum()
    assert boxes["2026-01"] > 2_000_000  # of at most 2,600,000
    assert boxes["2026-03":].sum() < 0.05 * boxes.sum()
    assert "Spot market" not in set(harvest["supplier"])
    assert plan.table("schedule")["boxes"].sum() == pytest.approx(boxes["2025-10"], abs=50)
