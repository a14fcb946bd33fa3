"""The example's weeks, planned with default settings."""

import pandas as pd
import pytest

from fcoj_model import api

MONDAYS = list(pd.date_range("2024-07-01", "2026-06-30", freq="W-MON").strftime("%Y-%m-%d"))
QUICK = ["2024-09-16", "2025-06-30", "2025-12-15"]


@pytest.mark.parametrize(
    "day", [pytest.param(day, marks=() if day in QUICK else pytest.mark.system) for day in MONDAYS]
)
def test_every_monday_gets_a_plan_within_the_forecast(example, day):
    plan = api.plan(example, as_of=day)
    season = example / ("2024-25" if day < "2025-07" else "2025-26")
    assert (plan.status, plan.season, str(plan.plan_from)) == ("optimal", season.name, day)
    assert plan.findings == []
    assert plan.product_shortage == plan.base_shortage == 0

    drops = [folder for folder in season.glob("20*") if folder.name <= day]
    forecast = pd.read_csv(max(drops, default=season) / "harvest_forecast.csv")
    picked = pd.read_csv(season / "harvested.csv").query("date < @day")
    taken = pd.concat([picked, plan.table("harvest"), forecast.assign(boxes=-forecast["boxes"])])
    assert taken.groupby(["supplier", "fruit"])["boxes"].sum().max() <= 0.01
