"""A season with one more order, and nobody else served worse for it."""

import math
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from fcoj_model.analysis.common import audited_plan
from fcoj_model.model.extending import at_most
from fcoj_model.model.plan import Plan, tidied
from fcoj_model.model.program import build
from fcoj_model.model.reach import reach
from fcoj_model.model.stages import CostStage, cost_stage, cost_stage_with_bends, goal_stage
from fcoj_model.schema.program import Program, Solved
from fcoj_model.schema.season import Season
from fcoj_model.topics import LIMITS
from fcoj_model.topics.stock.balance import PLACE

_STEP = 1024.0  # tonnes


@dataclass(frozen=True)
class Order:
    product: str
    site: str  # empty in a season without sites
    period: str
    tonnes: float


@dataclass(frozen=True)
class Planned:
    """A season's cheapest plan, audited."""

    season: Season
    first: CostStage
    solved: Solved
    plan: Plan


def _planned(season: Season, program: Program, first: CostStage) -> Planned:
    x = goal_stage(program, first, season.settings)
    return Planned(season, first, tidied(season, program, x), audited_plan(season, program, first, x))


def as_it_stands(season: Season) -> Planned:
    """A quote is a rise in the least cost, so nothing is spent on centring ratios."""
    season = season.with_settings(cost_slack=0.0, goal_price=None)
    program = build(season)
    return _planned(season, program, cost_stage(season, program))


def _with_demand(season: Season, order: Order, tonnes: float) -> Season:
    """All of it is still to be delivered, in the running period too."""
    demand = season.demand
    there = (demand[["product", "site", "period"]] == [order.product, order.site, order.period]).all(axis=1)
    return season.with_frames(demand=demand.assign(tonnes=demand["tonnes"] + there * tonnes))


def _no_shorter(program: Program, before: Planned, items: pd.Series) -> Program:
    """Those items are nowhere and never shorter or later than before."""
    for variable in ("shortage", "late"):
        block = program.columns[variable]
        places = block.index[list(PLACE)].assign(at=block.at)[block.index["item"].isin(items)]
        caps = places.merge(before.solved.table(variable, "most")[[*PLACE, "most"]], how="left")
        program = at_most(program, caps["at"].to_numpy(int), caps["most"].fillna(0.0).to_numpy(float))
    return program


def _same_bends(program: Program, before: Planned) -> np.ndarray:
    """A relaxed plan's limits give as far as they did, and no further. Rows go by name, as an order may add some."""
    bends = np.zeros(len(program.row_lower))
    for limit in LIMITS:
        old, new, keys = before.solved.program.rows[limit.name], program.rows[limit.name], list(limit.keys)
        if (by := before.first.bends[old.at]).any():
            rows = new.index[keys].assign(limit=limit.name, at=new.at)
            rows = rows.merge(old.index[keys].assign(limit=limit.name, by=by))
            bends[rows["at"]] = rows["by"]
    return bends


def with_order(before: Planned, order: Order) -> Planned:
    """The order must be within `most_tonnes`."""
    season = _with_demand(before.season, order, order.tonnes)
    program = _no_shorter(build(season), before, season.products["product"])
    first = cost_stage_with_bends(program, _same_bends(program, before), season.settings.time_limit)
    return _planned(season, program, first)


def _to_the_kilogram(tonnes: float | None) -> float | None:
    """Rounded down, so that the figure can itself be promised."""
    return None if tonnes is None else math.floor(tonnes * 1000 + 1e-5) / 1000


def most_tonnes(before: Planned, order: Order) -> tuple[float | None, float | None]:
    """The most that could be promised, and the most without borrowing more base. None where there is no end.

    Demand moves only bounds, so two programs that are a step apart tell which, and how far.
    """
    season = before.season
    one, two = (build(_with_demand(season, order, tonnes)) for tonnes in (_STEP, 2 * _STEP))
    per_tonne = (two.bounds - one.bounds) / _STEP
    back = _STEP * per_tonne
    without = replace(one, row_lower=one.row_lower - back, row_upper=one.row_upper - back)
    without = without.loosened(_same_bends(without, before))

    def most(items: pd.Series) -> float | None:
        program = _no_shorter(without, before, items)
        direction = np.pad(per_tonne, (0, len(program.row_lower) - len(per_tonne)))
        return _to_the_kilogram(reach(program, direction, season.settings.time_limit))

    owed = without.columns["shortage"].index
    may_borrow = (owed["item"].isin(season.bases["base"]) & ~owed["closed"] & owed["shortage"].notna()).any()
    from_own_juice = most(season.opening["item"])
    return most(season.products["product"]) if may_borrow else from_own_juice, from_own_juice
