"""The running period: what the logs and the plan come to together, against the limits of the whole period."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import pandas as pd

from fcoj_model.findings import Finding, warning
from fcoj_model.language.messages import amount
from fcoj_model.schema.noise import DUST
from fcoj_model.schema.program import Solved
from fcoj_model.schema.rows import rows
from fcoj_model.schema.season import Season, as_tonnes
from fcoj_model.schema.tables import CONCENTRATE, Tables, at_named_sites
from fcoj_model.schema.topic import BendAdvice, Caution
from fcoj_model.topics.follow_through.tables import DailyProblem

_COUNT_THE_LOGS = "Set timing=days, which counts what the logs say is done."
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
    return frame[frame["period"] == season.periods["period"].iloc[0]]


def _plants(season: Season, harvest: pd.DataFrame) -> list[Any]:
    """Each plant in the running period, and the company's own capacity, with the boxes `planned`."""
    own, picks = _running(season, at_named_sites(season.plants)), _running(season, harvest)
    own = own.assign(
        who=own["site"], table="plants", planned=own["site"].map(picks.groupby("site")["boxes"].sum())
    )
    whole = _running(season, season.periods).dropna(subset="max_days")
    whole = whole.assign(
        who="The company" if len(own) else "The plant", table="periods", site="", planned=picks["boxes"].sum()
    )
    return [
        row for part in (own, whole) for row in rows(part.fillna({"planned": 0.0})) if row.boxes_per_day > 0
    ]


def _uses(season: Season, plan: Solved) -> Iterator[_Use]:
    harvest = _running(season, plan.table("harvest", "boxes"))
    for x in _plants(season, harvest):
        yield _Use(
            x.who, x.site, x.boxes_done, x.planned, x.boxes_per_day * x.given_max_days, "boxes", x.table
        )
    picked = harvest.groupby("supplier")["boxes"].sum()
    for x in rows(_running(season, season.supplier_capacity)):
        boxes = picked.get(x.supplier, 0.0)
        yield _Use(x.supplier, "", x.boxes_done, boxes, x.given_boxes, "boxes", "supplier_capacity")
    moves = _running(season, plan.table("transfer", "tonnes"))
    sent = moves[moves["family"] == CONCENTRATE].groupby(["origin", "destination"])["tonnes"].sum()
    for x in rows(_running(season, season.lane_capacity)):
        lane = f"The lane from {x.origin} to {x.destination}"
        tonnes = sent.get((x.origin, x.destination), 0.0)
        yield _Use(lane, x.origin, x.tonnes_done, tonnes, x.given_tonnes, "t", "lane_capacity")


def problems(season: Season, plan: Solved) -> Iterator[DailyProblem]:
    period = rows(season.periods)[0]
    for use in _uses(season, plan):
        of_supplier = use.table == "supplier_capacity"
        excess = min(use.done + use.planned - use.most, use.planned)
        near = (
            max(use.most * _NEAR_FOR_SUPPLIERS, season.settings.truck_boxes)
            if of_supplier
            else use.most * _NEAR
        )
        if excess > near + DUST:
            day = period.begins + pd.Timedelta(days=int(period.days_left * (1 - excess / use.planned)))
            cure = (
                "Ask whether it can go on at this pace; if not, cap its picks in firm_harvest."
                if of_supplier
                else _COUNT_THE_LOGS
            )
            message = (
                f"{use.who} passes its {amount(use.most)} {use.unit} for {period.period} on {day.date()}: "
                f"the log has {amount(use.done)}, and the plan asks for {amount(use.planned)} more. {cure}"
            )
            stake = as_tonnes(season, excess) if use.unit == "boxes" else excess
            yield DailyProblem("limit", day, use.site, excess, use.unit, use.table, message, use.who, stake)


def _minimum_asked_again(plant: Any) -> Iterator[Finding]:
    run = plant.boxes_done / plant.boxes_per_day
    if plant.min_days > max(plant.given_min_days - run, 0) + 1:
        yield warning(
            f"{plant.who} has run {amount(run)} days of {plant.period} against a minimum of "
            f"{plant.given_min_days:g}, yet {amount(plant.min_days)} more are demanded of it. {_COUNT_THE_LOGS}",
            table=plant.table,
            kind="days miscounted",
            subject=plant.who,
        )


@Caution
def days_miscounted(season: Season, tables: Tables) -> Iterator[Finding]:
    """By periods, a plant's days are scaled whatever was done. That is told where it holds the plan back by a day."""
    for plant in [] if season.settings.by_day else _plants(season, tables["harvest"]):
        days = plant.planned / plant.boxes_per_day
        left = min(plant.given_max_days - plant.boxes_done / plant.boxes_per_day, plant.open_days)
        if days > plant.max_days - DUST and left > plant.max_days + 1:
            yield warning(
                f"{plant.who} is held to {amount(plant.max_days)} more days of {plant.period}, although the log "
                f"leaves it {amount(left)}: days on which it did not run are counted as run. {_COUNT_THE_LOGS}",
                table=plant.table,
                kind="days miscounted",
                subject=plant.who,
                stake=as_tonnes(season, (left - plant.max_days) * plant.boxes_per_day),
            )
        if abs(days - plant.min_days) < DUST:
            yield from _minimum_asked_again(plant)


@BendAdvice
def minimum_already_met(season: Season, violations: pd.DataFrame) -> Iterator[Finding]:
    idle = _running(season, violations[violations["column"] == "min_days"])
    for plant in [] if season.settings.by_day else _plants(season, season.availability.assign(boxes=0.0)):
        if plant.site in set(idle["site"].astype("str").fillna("")):
            yield from _minimum_asked_again(plant)


@Caution
def departure_slides(season: Season, tables: Tables) -> Iterator[Finding]:
    stock = tables["stock"]
    short = stock.loc[stock["shortage"] > DUST, ["item", "site", "period"]].set_axis(
        ["item", "destination", "missed"], axis=1
    )
    for ship in rows(season.slid_ships.merge(short).drop_duplicates(["origin", "destination"])):
        yield warning(
            f"The ship from {ship.origin} to {ship.destination} is taken to leave on {ship.leaves.date()}, the "
            f"middle of the days left, and so misses {ship.missed}, where juice is short. On {ship.own_day.date()} "
            "it would not. Set timing=days, under which a ship keeps its day.",
            table="lanes",
            kind="departure slides",
            subject=f"{ship.origin} to {ship.destination}",
        )
