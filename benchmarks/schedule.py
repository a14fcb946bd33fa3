"""`python -m benchmarks.schedule`: the example's daily schedules against spreading every lot evenly over the days."""

import tempfile
from datetime import date
from pathlib import Path

import numpy as np
import pandas as pd

from fcoj_model.analysis.common import audited_plan, validated_season
from fcoj_model.example.files import write_example
from fcoj_model.inputs.request import Request
from fcoj_model.model.program import build
from fcoj_model.model.stages import cost_stage
from fcoj_model.schema.season import Season
from fcoj_model.topics.schedule.dispatch import schedule

LOT = ["supplier", "fruit"]
MONDAYS = pd.date_range("2025-07-07", "2026-02-16", freq="28D").date


def _days(season: Season) -> pd.DataFrame:
    """Each plant's open days from plan_from on, with their periods."""
    days = pd.DataFrame({"date": pd.date_range(season.plan_from, season.periods["end"].max(), unit="s")})
    days["period"] = season.periods["period"].to_numpy()[season.periods["end"].searchsorted(days["date"])]
    days = days.merge(season.plants[["site", "period"]]).merge(
        season.closed_days[["date", "site"]], "left", indicator=True
    )
    return days[days["_merge"] == "left_only"].drop(columns="_merge")


def _measures(loads: pd.DataFrame, truck: int) -> dict[str, float]:
    """`loads` has a row for each week's plan, day, plant, lot and base."""
    plant = ["week", "site", "period"]
    days = loads.groupby([*plant, "date"])["boxes"].sum()
    visits = loads.groupby([*plant, "date", *LOT], as_index=False)["boxes"].sum()
    visits["day"] = visits.groupby(plant)["date"].rank(method="dense")
    stays = visits.groupby([*plant, *LOT])["day"].agg(lambda day: (np.diff(day) > 1).sum())
    return {
        "groves at a plant in a day, mean": len(visits) / len(days),
        "trucks from a grove in a day, mean": np.ceil(visits["boxes"] / truck).mean(),
        "part loads, % of trucks": 100
        * (loads["boxes"].round() % truck > 0).sum()
        / np.ceil(loads["boxes"] / truck).sum(),
        "a day's distance from its plant's mean, worst, in loads": (
            days - days.groupby(plant).transform("mean")
        )
        .abs()
        .max()
        / truck,
        "groves left and returned to within a period, %": 100 * (stays > 0).mean(),
    }


def measure(network: bool) -> dict[str, dict[str, float]]:
    ours, even = [], []
    with tempfile.TemporaryDirectory() as folder:
        write_example(Path(folder), network)
        for monday in MONDAYS:
            season, _ = validated_season(Request(folder, date.today(), "2025-26", monday).snapshot)
            program, days = build(season), _days(season)
            plan = audited_plan(season, program, cost_stage(season, program)).tables
            ours.append(schedule(season, plan).table.fillna({"site": ""}).merge(days).assign(week=monday))
            spread = plan["harvest"].fillna({"site": ""}).merge(days[days["period"].isin(ours[-1]["period"])])
            spread["boxes"] /= spread.groupby([*LOT, "base", "site", "period"])["boxes"].transform("size")
            even.append(spread.assign(week=monday))
    name, truck = "three plants" if network else "one plant", season.settings.truck_boxes
    return {
        f"{name}: {how}": _measures(pd.concat(loads), truck)
        for how, loads in [("fcoj", ours), ("even", even)]
    }


if __name__ == "__main__":
    print(pd.DataFrame(measure(False) | measure(True)).round(1).to_string())
