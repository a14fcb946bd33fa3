"""The running period: what the logs and the plan come to together, against the limits of the whole period."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import pandas as pd

from fcoj_model.findings import Finding, warning
from fcoj_model.language.messages import Text, joined, say, to_say
from fcoj_model.schema.noise import DUST
from fcoj_model.schema.program import Solved
from fcoj_model.schema.rows import rows
from fcoj_model.schema.season import Season, as_tonnes, derived
from fcoj_model.schema.tables import CONCENTRATE, Tables
from fcoj_model.schema.topic import BendAdvice, Caution
from fcoj_model.topics.follow_through.tables import DailyProblem

_COUNT_THE_LOGS = to_say("Set timing=days, which counts what the logs say is done.")
_ASK_THE_SUPPLIER = to_say("Ask whether it can go on at this pace; if not, cap its picks in firm_harvest.")
_NEAR = 0.005  # of a limit: whole trucks and tankers never come out exactly
# A supplier's capacity is a pace, which rest days and full days make uneven from week to week.
# A small grower is let off one truck.
_NEAR_FOR_SUPPLIERS = 0.05


class _Use(NamedTuple):
    """Of one limit, over the whole running period."""

    who: str
    site: str
    done: float
    planned: float
    most: float
    unit: str
    table: str


def _running(season: Season, frame: pd.DataFrame) -> pd.DataFrame:
    return frame[frame["period"] == season.periods["period"].iloc[0]] if len(frame) else frame


@derived
def _plants(season: Season) -> list[Any]:
    """Each plant in the running period, and the company's own capacity, which has no site."""
    own = rows(_running(season, season.plants).assign(table="plants")) if season.has_sites else []
    whole = rows(season.periods.head(1).assign(table="periods", site=""))
    return [plant for plant in own + whole if plant.boxes_per_day > 0 and pd.notna(plant.max_days)]


def _boxes_for(plant: Any, harvest: pd.DataFrame) -> float:
    """Of the running period's harvest."""
    if plant.site:
        return float(harvest.groupby("site")["boxes"].sum().get(plant.site, 0.0))
    return float(harvest["boxes"].sum())


def _who(season: Season, plant: Any) -> str:
    """A row of `_plants`, to begin a sentence."""
    return plant.site or (say("The company") if season.has_sites else say("The plant"))


def _uses(season: Season, plan: Solved) -> Iterator[_Use]:
    harvest = _running(season, plan.table("harvest", "boxes"))
    for x in _plants(season):
        most = x.boxes_per_day * x.given_max_days
        yield _Use(_who(season, x), x.site, x.boxes_done, _boxes_for(x, harvest), most, "boxes", x.table)
    if suppliers := rows(_running(season, season.supplier_capacity)):
        picked = harvest.groupby("supplier")["boxes"].sum()
        for x in suppliers:
            boxes = picked.get(x.supplier, 0.0)
            yield _Use(x.supplier, "", x.boxes_done, boxes, x.given_boxes, "boxes", "supplier_capacity")
    if lanes := rows(_running(season, season.lane_capacity)):
        moves = _running(season, plan.table("transfer", "tonnes"))
        sent = moves[moves["family"] == CONCENTRATE].groupby(["origin", "destination"])["tonnes"].sum()
        for x in lanes:
            lane = say("The lane from {origin} to {destination}", origin=x.origin, destination=x.destination)
            tonnes = sent.get((x.origin, x.destination), 0.0)
            yield _Use(lane, x.origin, x.tonnes_done, tonnes, x.given_tonnes, "t", "lane_capacity")


def _passes(use: _Use, period: str, day: pd.Timestamp) -> Text:
    amounts = {"most": use.most, "done": use.done, "planned": use.planned}
    values = {"who": use.who, **amounts, "period": period, "day": day}
    if use.unit == "boxes":
        return say(
            "{who} passes its {most} boxes for {period} on {day}: the log has {done}, and the plan asks for {planned} "
            "more.",
            **values,
        )
    return say(
        "{who} passes its {most} t for {period} on {day}: the log has {done}, and the plan asks for {planned} more.",
        **values,
    )


def problems(season: Season, plan: Solved) -> Iterator[DailyProblem]:
    for use in _uses(season, plan):
        of_supplier = use.table == "supplier_capacity"
        excess = min(use.done + use.planned - use.most, use.planned)
        near = use.most * _NEAR
        if of_supplier:
            near = max(use.most * _NEAR_FOR_SUPPLIERS, season.settings.truck_boxes)
        if excess > near + DUST:
            period = rows(season.periods)[0]
            day = period.begins + pd.Timedelta(days=int(period.days_left * (1 - excess / use.planned)))
            cure = say(_ASK_THE_SUPPLIER if of_supplier else _COUNT_THE_LOGS)
            message = joined(" ", [_passes(use, period.period, day), cure])
            stake = as_tonnes(season, excess) if use.unit == "boxes" else excess
            yield DailyProblem("limit", day, use.site, excess, use.unit, use.table, message, use.who, stake)


def _miscounted(season: Season, plant: Any, what: Text, stake: float | None = None) -> Finding:
    message = joined(" ", [what, say(_COUNT_THE_LOGS)])
    return warning(
        message, table=plant.table, kind="days miscounted", subject=_who(season, plant), stake=stake
    )


def _minimum_asked_again(season: Season, plant: Any) -> Iterator[Finding]:
    run = plant.boxes_done / plant.boxes_per_day
    if plant.min_days > max(plant.given_min_days - run, 0) + 1:
        asked = say(
            "{who} has run {run} days of {period} against a minimum of {minimum:g}, yet {more} more are demanded "
            "of it.",
            who=_who(season, plant),
            run=run,
            period=plant.period,
            minimum=plant.given_min_days,
            more=plant.min_days,
        )
        yield _miscounted(season, plant, asked)


@Caution
def days_miscounted(season: Season, tables: Tables) -> Iterator[Finding]:
    """By periods, a plant's days are scaled whatever was done. That is told where it holds the plan back by a day."""
    if season.settings.by_day:
        return
    harvest = _running(season, tables["harvest"])
    for plant in _plants(season):
        days = _boxes_for(plant, harvest) / plant.boxes_per_day
        left = min(plant.given_max_days - plant.boxes_done / plant.boxes_per_day, plant.open_days)
        if days > plant.max_days - DUST and left > plant.max_days + 1:
            held = say(
                "{who} is held to {days} more days of {period}, although the log leaves it {left}: days on which it "
                "did not run are counted as run.",
                who=_who(season, plant),
                days=plant.max_days,
                period=plant.period,
                left=left,
            )
            stake = as_tonnes(season, (left - plant.max_days) * plant.boxes_per_day)
            yield _miscounted(season, plant, held, stake)
        if abs(days - plant.min_days) < DUST:
            yield from _minimum_asked_again(season, plant)


@BendAdvice
def minimum_already_met(season: Season, violations: pd.DataFrame) -> Iterator[Finding]:
    idle = _running(season, violations[violations["column"] == "min_days"])
    for plant in [] if season.settings.by_day else _plants(season):
        if plant.site in set(idle["site"].astype("str").fillna("")):
            yield from _minimum_asked_again(season, plant)


@Caution
def departure_slides(season: Season, tables: Tables) -> Iterator[Finding]:
    if season.slid_ships.empty:
        return
    stock = tables["stock"].rename(columns={"site": "destination", "period": "missed"})
    short = stock.loc[stock["shortage"] > DUST, ["item", "destination", "missed"]]
    for ship in rows(season.slid_ships.merge(short).drop_duplicates(["origin", "destination"])):
        lane = {"origin": ship.origin, "destination": ship.destination}
        message = say(
            "The ship from {origin} to {destination} is taken to leave on {day}, the middle of the days left, and so "
            "misses {period}, where juice is short. On {own_day} it would not. Set timing=days, under which a ship "
            "keeps its day.",
            **lane,
            day=ship.leaves,
            period=ship.missed,
            own_day=ship.own_day,
        )
        subject = say("{origin} to {destination}", **lane)
        yield warning(message, table="lanes", kind="departure slides", subject=subject)
