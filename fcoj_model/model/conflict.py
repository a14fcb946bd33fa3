"""Which limits leave a season without a plan, in the planner's words."""

from dataclasses import replace

import numpy as np
import pandas as pd

from fcoj_model.findings import Finding, error
from fcoj_model.language.messages import Text, joined, listed, say
from fcoj_model.model.highs import minimise
from fcoj_model.model.relax import Bent, advice, as_findings, totals, violations
from fcoj_model.schema.limits import Limit
from fcoj_model.schema.program import BOXES, Program, Solved
from fcoj_model.schema.season import Season
from fcoj_model.topics import LIMITS

# Those that a planner could change: about fruit first, then about stock, then about recipes.
_BLAMABLE = sorted(
    (x for x in LIMITS if x.wording), key=lambda limit: (limit.unit is None, limit.unit != BOXES)
)
_TRIED_SINGLY = 40  # each costs a solve; beyond this, limits are tried a kind at a time only


def _conflicting_rows(bent: Bent, time_limit: float) -> np.ndarray:
    """A mask of the limits that force the bending.

    Duals only nominate: at a tie a limit has a price although it plays no part. So each nominee is lifted,
    and stays lifted if as much must bend without it.
    """
    elastic, least = bent.elastic, float(bent.elastic.cost @ bent.least.x)
    limits = np.zeros(len(elastic.row_lower), dtype=bool)
    for limit in _BLAMABLE:
        limits[elastic.rows[limit.name].at] = True
    kept = limits & (bent.least.duals != 0)

    def lift_if_idle(rows: np.ndarray) -> None:
        lifted = limits & ~kept
        lifted[rows] = True
        freer = replace(
            elastic,
            row_lower=np.where(lifted, -np.inf, elastic.row_lower),
            row_upper=np.where(lifted, np.inf, elastic.row_upper),
        )
        if elastic.cost @ minimise(freer, elastic.cost, time_limit, start=bent.least).x > least * (1 - 1e-9):
            kept[rows] = False

    for limit in reversed(_BLAMABLE):  # recipes first: they are the likeliest bystanders
        if kept[rows := elastic.rows[limit.name].at].any() and not bent.bends[rows].any():
            lift_if_idle(rows)
    if len(unbent := np.flatnonzero(kept & (bent.bends == 0))) <= _TRIED_SINGLY:
        for row in unbent:
            lift_if_idle(np.array([row]))
    return kept


def _worded(season: Season, program: Program, limit: Limit, conflicts: np.ndarray) -> str:
    block = program.rows[limit.name]
    rows = block.index[conflicts[block.at]]
    text = limit.described(*rows.to_dict("records"))
    if "period" in limit.keys:
        periods = season.periods["period"]
        text = say(
            "{limit} in {periods}", limit=text, periods=listed(periods[periods.isin(rows["period"])], 12)
        )
    if limit.unit == BOXES:
        boxes = program.bounds[block.at[rows.index]].sum() * BOXES.size
        text = say("{limit} ({boxes} boxes)", limit=text, boxes=boxes)
    return text


def _missed_by(season: Season, table: pd.DataFrame) -> Text:
    gaps = listed(
        say("{boxes} boxes", boxes=total) if unit == BOXES.name else say("{tonnes} t", tonnes=total)
        for unit, total in totals(season, table).items()
    )
    in_tonnes = table[table["unit"] == "t"]
    summed = in_tonnes["period"].nunique() > 1  # a tonne that stays short for ten periods is bent ten times
    mixed = season.opening["family"].nunique() > 1 and len(in_tonnes) > 0
    if summed and mixed:
        return say(
            "No plan meets every limit: the nearest misses by {gaps} of concentrate, summed over periods.",
            gaps=gaps,
        )
    if summed:
        return say("No plan meets every limit: the nearest misses by {gaps}, summed over periods.", gaps=gaps)
    if mixed:
        return say("No plan meets every limit: the nearest misses by {gaps} of concentrate.", gaps=gaps)
    return say("No plan meets every limit: the nearest misses by {gaps}.", gaps=gaps)


def diagnose(season: Season, program: Program, bent: Bent) -> list[Finding]:
    """What conflicts and by how much, then each change to make."""
    table = violations(season, Solved(program, bent.x), bent.bends)
    conflicts = _conflicting_rows(bent, season.settings.time_limit)
    blamed = [limit for limit in _BLAMABLE if conflicts[program.rows[limit.name].at].any()]
    limits = joined("; ", [_worded(season, program, limit, conflicts) for limit in blamed])
    if len(blamed) > 1:
        cause = say(
            "Given the stock in hand and when fruit is ripe, these conflict: {limits}.", limits=limits
        )
    else:
        cause = say(
            "Given the stock in hand and when fruit is ripe, this cannot be met: {limit}.", limit=limits
        )
    cure = say(
        "Making every change listed gives a plan; so does on_infeasible=relax, which publishes the nearest one."
    )
    headline = joined(" ", [_missed_by(season, table), cause, cure])
    return [error(headline), *as_findings(table, "error"), *advice(season, table)]
