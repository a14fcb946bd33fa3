"""When no plan exists: the least that the limits must bend, and what change of input would allow that.

Promises bend, such as contracts and minimum stock. Specifications, balances and what is physically possible never do.
Each limit's declaration says which it is.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from fcoj_model.errors import Unpublishable
from fcoj_model.findings import Finding, capped
from fcoj_model.language.messages import restored
from fcoj_model.model.extending import with_slack
from fcoj_model.model.highs import minimise, optimal_face
from fcoj_model.schema.limits import Bend, LimitRows
from fcoj_model.schema.noise import SOLVER_ZERO
from fcoj_model.schema.program import BOXES, TONNES, Program, Solution, Solved
from fcoj_model.schema.season import Season
from fcoj_model.schema.topic import BendAdvice
from fcoj_model.topics import LIMITS, OUTPUTS, declared

_USUAL_YIELD = 260.0  # boxes a tonne


@dataclass(frozen=True)
class Bent:
    bends: np.ndarray  # for each row, in the solver's unit
    x: np.ndarray
    elastic: Program  # with a slack column for each row that may bend, and the tonnes bent as its cost
    least: Solution  # of `elastic`


def _as_concentrate(season: Season, rows: pd.DataFrame) -> np.ndarray:
    """What a tonne of each row's item or family stands for. 1 for a row that names neither."""
    factors = pd.Series(np.nan, rows.index)
    for key in ("item", "family"):
        if key in rows and len(rows):
            known = season.opening.groupby(key)["as_concentrate"].first()
            factors = factors.fillna(rows[key].map(known).astype(float))
    return factors.fillna(1.0).to_numpy()


def least_bent(season: Season, program: Program) -> Bent:
    """Fewest tonnes of concentrate bent, boxes counted at the average yield; of those plans, the cheapest."""
    yields = season.availability["boxes_per_tonne"] / season.availability["as_concentrate"]
    tonnes = {BOXES: BOXES.size / (yields.mean() if len(yields) else _USUAL_YIELD), TONNES: 1.0}
    bending = [(program.rows[limit.name], limit.unit) for limit in LIMITS if limit.bends and limit.unit]
    rows = np.concatenate([block.at for block, _ in bending])
    weights = np.concatenate([tonnes[unit] * _as_concentrate(season, block.index) for block, unit in bending])
    elastic = with_slack(program, rows, weights)
    columns, seconds = len(program.cost), season.settings.time_limit
    least = minimise(elastic, elastic.cost, seconds)
    tied, best = elastic, least
    for name in filter(program.objectives.__contains__, ("frozen", "cost")):
        tied = optimal_face(tied, best)
        best = minimise(tied, np.append(program.objectives[name], np.zeros(len(rows))), seconds)
    x = best.x
    bends = np.zeros(len(program.row_lower))
    bends[rows] = np.where(x[columns:] > SOLVER_ZERO, x[columns:], 0.0)
    if not bends.any():
        raise Unpublishable("The solver found no plan, yet no limit has to bend. Check the inputs' units.")
    return Bent(bends, x[:columns], elastic, least)


def violations(season: Season, plan: Solved, bends: np.ndarray) -> pd.DataFrame:
    """One row for each change to the inputs; with all of them made, the plan is feasible."""
    found: list[dict[str, Any]] = []
    for limit in LIMITS:
        built = LimitRows(limit, season, plan.program)
        for row in np.flatnonzero(bends[built.block.at]):
            assert limit.bends
            at = built.block.at[row]
            bend = Bend(built, built.block.index.iloc[row], at, bends[at] * built.block.size, plan)
            found += limit.bends(bend)
    return pd.DataFrame(found, columns=OUTPUTS["violations"].names)


def as_findings(table: pd.DataFrame, severity: Any) -> list[Finding]:
    kind = "bent limit" if severity == "warning" else None
    found = []
    for row in table.to_dict("records"):
        cell = row["table"], row["file"], int(row["row"]), row["column"]
        found.append(Finding(severity, restored(row["message"], row["wording"]), *cell, kind=kind))
    return capped(found)


def advice(season: Season, table: pd.DataFrame) -> list[Finding]:
    if table.empty:
        return []
    return [found for each in declared(BendAdvice) for found in each.warnings(season, table)]


def totals(season: Season, table: pd.DataFrame) -> pd.Series:
    """Of `violations`, by unit; tonnes are of concentrate."""
    return (table["amount"] * _as_concentrate(season, table)).groupby(table["unit"]).sum()
