"""Which limits leave a season without a plan, in the planner's words."""

from dataclasses import replace

import numpy as np

from fcoj_model.findings import Finding, amount, error, listed
from fcoj_model.model.formulation import BOXES
from fcoj_model.model.highs import minimise
from fcoj_model.model.program import Program
from fcoj_model.model.relax import Bent, as_findings, violations
from fcoj_model.schema.season import Season

# How each limit is named in a conflict, and how many leading parts of its key say whose it is.
_WORDING = {
    "total_commitment": ("the contracted fruit that must be picked", 0),
    "lot_commitment": ("the contract for {}", 2),
    "plant_minimum": ("the plant's minimum days", 0),
    "plant_maximum": ("what the plant can process", 0),
    "supplier_capacity": ("what {} can deliver", 1),
    "lot_size": ("the boxes left of {}", 2),
    "firm_minimum": ("the firm order for {}", 2),
    "firm_maximum": ("the firm maximum for {}", 2),
    "stock_minimum": ("the minimum stock of {}", 1),
    "stock_maximum": ("the maximum stock of {}", 1),
    "no_shortage": ("the ban on shortage of {}", 1),
    "ratio_minimum": ("the lowest ratio allowed for {}", 1),
    "ratio_maximum": ("the highest ratio allowed for {}", 1),
    "early_share": ("the early share of {}", 1),
}
_IN_BOXES = {
    *("total_commitment", "lot_commitment", "plant_minimum", "plant_maximum"),
    *("supplier_capacity", "lot_size", "firm_minimum", "firm_maximum"),
}
_TRIED_SINGLY = 40  # each costs a solve; beyond this, limits are tried a kind at a time only


def _conflicting_rows(bent: Bent, time_limit: float) -> np.ndarray:
    """A mask of the limits that force the bending.

    Duals only nominate: at a tie a limit has a price although it plays no part. So each nominee is lifted,
    and stays lifted if as much must bend without it.
    """
    elastic, least = bent.elastic, float(bent.elastic.cost @ bent.least.x)
    limits = np.zeros(len(elastic.row_lower), dtype=bool)
    for name in _WORDING:
        limits[elastic.rows[name].at] = True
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

    for name in reversed(_WORDING):  # recipes first: they are the likeliest bystanders
        if kept[rows := elastic.rows[name].at].any() and not bent.bends[rows].any():
            lift_if_idle(rows)
    if len(unbent := np.flatnonzero(kept & (bent.bends == 0))) <= _TRIED_SINGLY:
        for row in unbent:
            lift_if_idle(np.array([row]))
    return kept


def _worded(season: Season, program: Program, name: str, conflicts: np.ndarray) -> str:
    block, (wording, owners) = program.rows[name], _WORDING[name]
    hits = np.flatnonzero(conflicts[block.at])
    keys = [key if isinstance(key := block.keys[at], tuple) else (key,) for at in hits]
    text = wording.format(listed(dict.fromkeys(" / ".join(key[:owners]) for key in keys)))
    when = {key[-1] for key in keys if len(key) > owners and name != "total_commitment"}
    if when:
        text += f" in {listed((period for period in season.periods['period'] if period in when), 12)}"
    if name in _IN_BOXES:
        bounds = np.where(np.isfinite(program.row_lower), program.row_lower, program.row_upper)
        text += f" ({amount(bounds[block.at[hits]].sum() * BOXES)} boxes)"
    return text


def diagnose(season: Season, program: Program, bent: Bent) -> list[Finding]:
    """What conflicts and by how much, then each change to make."""
    table = violations(season, program, bent.bends, bent.x)
    conflicts = _conflicting_rows(bent, season.settings.time_limit)
    names = [name for name in _WORDING if conflicts[program.rows[name].at].any()]
    limits = "; ".join(_worded(season, program, name, conflicts) for name in names)
    gaps = [f"{amount(total)} {unit}" for unit, total in table.groupby("unit")["amount"].sum().items()]
    # A tonne that stays short for ten periods is bent ten times.
    summed = ", summed over periods" if table[table["unit"] == "t"]["period"].nunique() > 1 else ""
    headline = (
        f"No plan meets every limit: the nearest misses by {listed(gaps)}{summed}. Given the stock in hand "
        f"and when fruit is ripe, {'these conflict' if len(names) > 1 else 'this cannot be met'}: {limits}. "
        "Making every change listed gives a plan; so does on_infeasible=relax, which publishes the nearest one."
    )
    return [error(headline), *as_findings(table, "error")]
