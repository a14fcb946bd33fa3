"""How much of a base a plan lacks when more or less of it is made than was planned.

Stock is straight between ships, so it is enough to look just before and just after each day's, and at periods' ends.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from fcoj_model.schema.rows import rows
from fcoj_model.schema.season import Season

Tonnes = np.ndarray | float  # for each draw, or for all alike


@dataclass(frozen=True)
class Step:
    """A part of a period that runs evenly, or else the ships of one day."""

    period: str
    share: float  # of the period
    ships_of: pd.Timestamp | None
    stock: dict[str, float]  # the plan's at each site, after the step


def _steps(season: Season, base: str, stock: pd.DataFrame, moves: list[Any]) -> Iterator[Step]:
    ships: dict[pd.Timestamp, dict[str, float]] = defaultdict(lambda: defaultdict(float))
    for move in moves:
        if pd.notna(move.date):
            ships[pd.Timestamp(move.date)][move.origin] -= move.tonnes
            ships[pd.Timestamp(move.arrival_date)][move.destination] += move.tonnes
    for cargo in rows(season.arrivals) if season.settings.by_day else []:
        if cargo.item == base:
            ships[cargo.date][cargo.site] += cargo.tonnes
    closing = stock[stock["item"] == base].set_index(["site", "period"])["closing"].to_dict()
    level = season.opening[season.opening["item"] == base].set_index("site")["stock"].to_dict()
    for period in rows(season.periods):
        days, passed = sorted(day for day in ships if period.begins <= day <= period.end), 0.0
        evenly = {
            site: closing[site, period.period] - level[site] - sum(ships[day][site] for day in days)
            for site in level
        }
        for day in days:
            share = (day - period.begins).days / period.days_left - passed
            level, passed = {site: level[site] + share * evenly[site] for site in level}, passed + share
            yield Step(period.period, share, None, level)
            level = {site: level[site] + ships[day][site] for site in level}
            yield Step(period.period, 0.0, day, level)
        level = {site: closing[site, period.period] for site in level}
        yield Step(period.period, 1 - passed, None, level)


def _leaving(moves: list[Any], step: Step) -> dict[str, list[tuple[Any, float]]]:
    """By origin: each move of the step, and its tonnes in it."""
    found = defaultdict(list)
    for move in moves:
        if pd.isna(move.date):
            tonnes = move.tonnes * step.share * (move.period == step.period)
        else:
            tonnes = move.tonnes * (pd.Timestamp(move.date) == step.ships_of)
        if tonnes > 0:
            found[move.origin].append((move, tonnes))
    return found


def lacking(
    season: Season,
    base: str,
    stock: pd.DataFrame,
    transfers: pd.DataFrame,
    made: Mapping[tuple[str, str], np.ndarray],
) -> list[Tonnes]:
    """By each period's end, with each site at its worst. `made` is the tonnes above the plan's, by site and period.

    A site that lacks some first sends less, so that the stock where it was going may make up for it. Nothing is sent
    that the plan does not send.
    """
    moves, sites = rows(transfers[transfers["item"] == base]), season.sites["site"].tolist()
    # What comes above the plan: evenly by site and period, or whole by site and day.
    extra: dict[tuple[str, Any], Tonnes] = defaultdict(float, made)
    ahead: dict[str, Tonnes] = dict.fromkeys(sites, 0.0)
    worst: dict[str, Tonnes] = dict.fromkeys(sites, 0.0)
    so_far: dict[str, Tonnes] = {}
    for step in _steps(season, base, stock, moves):
        leaving = _leaving(moves, step)
        unsent: dict[str, Tonnes] = dict.fromkeys(sites, 0.0)
        for site in sites:
            comes = extra[site, step.ships_of] if step.ships_of else step.share * extra[site, step.period]
            ahead[site] = ahead[site] + comes
        for _ in sites:  # a move may arrive in its own step, and the longest chain passes every site
            for site, sent in leaving.items():
                planned = sum(tonnes for _, tonnes in sent)
                missing = -(step.stock[site] + ahead[site] + worst[site])
                cut = np.maximum(np.minimum(missing, planned - unsent[site]), 0)
                ahead[site], unsent[site] = ahead[site] + cut, unsent[site] + cut
                for move, tonnes in sent:
                    to, less = move.destination, cut * tonnes / planned
                    when = move.arrives if pd.isna(move.date) else pd.Timestamp(move.arrival_date)
                    if when == (step.ships_of or step.period):
                        ahead[to] = ahead[to] - less
                    else:
                        extra[to, when] = extra[to, when] - less
        for site in sites:
            worst[site] = np.maximum(worst[site], -(step.stock[site] + ahead[site]))
        so_far[step.period] = sum(worst.values())
    return list(so_far.values())
