"""A season's page: how forecast, cost and shortage moved from plan to plan."""

import math
from collections.abc import Container
from itertools import pairwise
from pathlib import Path
from typing import Any

import pandas as pd

from fcoj_model.errors import BadInput
from fcoj_model.language.formats import day, percent
from fcoj_model.language.messages import say
from fcoj_model.language.reader import writing_for
from fcoj_model.report.answers import late, to_spend
from fcoj_model.report.attention import by_day
from fcoj_model.report.charts import BLUE, GREEN, GREY, INK, ORANGE, RED, Chart, Series, stacked
from fcoj_model.report.families import total_unit
from fcoj_model.report.movement import UNPAID, Movement
from fcoj_model.report.pages import render
from fcoj_model.report.picks import moved_picks
from fcoj_model.report.plan_charts import COST_COLOURS, MONEY
from fcoj_model.schema.names import did_you_mean, fold
from fcoj_model.warehouse import history, views
from fcoj_model.warehouse.home import Home, write_whole
from fcoj_model.warehouse.plan_folders import PlanFolder
from fcoj_model.warehouse.publishing import REPORT
from fcoj_model.warehouse.records import short_id

_LEAST = 0.005  # worth a chart


def _weeks(plans: list[PlanFolder]) -> pd.DataFrame:
    moves = [Movement(*pair) for pair in pairwise(plans)]
    weeks = pd.DataFrame(
        plan.manifest.figures.model_dump()
        | plan.manifest.model_dump(include={"plan_id", "as_of", "status"})
        | plan["lots"][["forecast", "harvested", "planned"]].sum().to_dict()
        | {"spot": plan["lots"].query("terms == 'spot'")[["harvested", "planned"]].to_numpy().sum()}
        for plan in plans
    )
    picks = [moved_picks(plan, before) for plan, before in zip(plans, [None, *plans], strict=False)]
    weeks = weeks.assign(
        cost=[plan["costs"]["amount"][~plan["costs"]["category"].isin(UNPAID)].sum() for plan in plans],
        to_spend=[to_spend(plan["costs"]) for plan in plans],
        late=[late(plan) for plan in plans],
        goes_wrong=[bool(by_day(plan)) for plan in plans],
        moved_boxes=[each.boxes if each else math.nan for each in picks],
        moved_share=[each.share if each else math.nan for each in picks],
        cost_change=[math.nan, *(move.cost.by if move.comparable else math.nan for move in moves)],
        forecast_change=[math.nan, *(move.forecast.by for move in moves)],
    )
    return weeks.assign(expected=weeks["cost"][0] + weeks["cost_change"].fillna(0.0).cumsum())


def _charts(plans: list[PlanFolder], weeks: pd.DataFrame) -> list[Chart]:
    # Placed by date, so that a week with no plan shows as a gap.
    days = [when.toordinal() for when in weeks["as_of"]]

    def chart(title: str, unit: str, series: list[Series], **more: Any) -> Chart:
        return Chart(title, unit, weeks["as_of"].map(day), series, at=days, **more)

    def summed(table: str, name: str, value: str) -> pd.DataFrame:
        spelt = {fold(text): text for plan in plans for text in plan[table][name].unique()}
        sums = [
            plan[table].groupby(name, sort=False)[value].sum().groupby(fold, sort=False).sum()
            for plan in plans
        ]
        return pd.DataFrame(sums).rename(columns=spelt)

    def bars(column: str, name: str, colour: str) -> list[Series]:
        values = weeks[column].fillna(0.0)
        return [Series(name, values, "bar", colour)] if values.abs().max() >= _LEAST else []

    forecasts = summed("lots", "fruit", "forecast").fillna(0.0).sort_index(axis=1)
    crop = [
        *bars("harvested", say("Already picked"), GREY),
        *bars("planned", say("To pick"), GREEN),
        Series(say("Forecast"), weeks["forecast"], "line", INK),
    ]
    paid = summed("costs", "category", "amount").drop(columns=UNPAID, errors="ignore")
    costs = stacked(paid, COST_COLOURS, say)
    costs.append(Series(say("With what has been spent"), weeks["expected"], "line", INK))
    change = bars("cost_change", say("Against the plan before"), ORANGE)
    unit, boxes = total_unit(plans[-1]), say("boxes")
    at_worst = say("{unit} in each plan's worst period", unit=unit)
    weeks = weeks.assign(moved=100 * weeks["moved_share"])
    if moved := bars("moved", say("Moved"), ORANGE):
        moved.append(Series(say("Median"), [weeks["moved"].median()] * len(weeks), "guide", INK))
    charts = [
        chart(say("Crop forecast and picking"), boxes, crop),
        chart(say("Forecast against the first plan's"), boxes, stacked(forecasts - forecasts.iloc[0])),
        chart(say("Cost still to come, and expected in all"), MONEY, costs),
        chart(say("Change in expected cost"), MONEY, change),
        chart(say("Picks moved"), say("% of the boxes planned"), moved, written=lambda x: percent(x / 100)),
        chart(say("Product short"), at_worst, bars("product_shortage", say("Product"), RED)),
        chart(say("Base short"), at_worst, bars("base_shortage", say("Base"), BLUE)),
        chart(say("Product late"), say("{unit} over each plan", unit=unit), bars("late", say("Late"), RED)),
    ]
    return [each for each in charts if each.series]


def write_season_report(
    home: Home, season: str, language: str | None = None, currency: str | None = None
) -> Path:
    """Written anew each time, from the plan that stands for each as-of date, by default for the last one's reader."""
    standing = history.standing(home, season)
    if not standing:
        hint = did_you_mean(season, {row["season"] for row in history.published(home)} - {season})
        raise BadInput(
            f"Season '{season}' has no standing plan in {home.root}. `fcoj plans` lists the plans.{hint}"
        )
    plans = [PlanFolder.of(home, plan) for plan in standing]
    weeks, name = _weeks(plans), plans[-1].manifest.season
    shares = weeks["moved_share"].dropna()
    moved = shares.agg(["median", "max"]).to_dict() if len(shares) else None
    with writing_for(views.reader_of(home, standing[-1], language, currency)):
        page = render(
            "season", season=name, moved=moved, weeks=weeks.to_dict("records"), charts=_charts(plans, weeks)
        )
    folder = home.root / "seasons" / short_id(history.season_key(name))  # a name need not be fit for a path
    folder.mkdir(parents=True, exist_ok=True)
    write_whole(folder / REPORT, page)
    return folder / REPORT


def write_season_reports(home: Home, plan_ids: Container[str | None]) -> dict[str, Path]:
    """For each season of these plans that has any left standing."""
    rows = history.published(home)
    seasons = {history.season_key(row["season"]) for row in rows if row["plan_id"] in plan_ids}
    current = sorted(row["season"] for row in rows if row["is_current"])
    return {name: write_season_report(home, name) for name in current if history.season_key(name) in seasons}
