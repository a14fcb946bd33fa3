"""The cheapest plan of a season with very many lots, by solving for a shortlist of picks first.

Only about a tenth of the harvest columns end above zero. A sample of the suppliers, scaled up to the whole crop, tells
roughly what fruit is worth in each period, and so which of a lot's picks are its best. The program is solved with only
those, and simplex then goes on from there with all of them. So a poor shortlist costs time, never the optimum.
"""

from dataclasses import replace

import numpy as np
import pandas as pd

from fcoj_model.model.highs import NoFeasiblePlan, OutOfWork, minimise, rough_duals
from fcoj_model.schema.program import Block, Program, Solution
from fcoj_model.schema.tables import PICK

_FROM_COLUMNS = 25_000  # of harvest; with fewer, the sample takes as long as it saves
_SAMPLED = 16  # suppliers
_SHARE, _AT_LEAST = 0.22, 6  # of each lot's picks
_MOST_ITERATIONS = 3_000  # beyond that, the shortlist was so poor that starting again is quicker


def _owners(blocks: dict[str, Block], count: int, suppliers: pd.Index) -> np.ndarray:
    """For each row or column, the number of the supplier that it is about; -1 for the rest."""
    owners = np.full(count, -1)
    for block in blocks.values():
        if "supplier" in block.index and len(block.at):
            owners[block.at] = suppliers.get_indexer(block.index["supplier"])
    return owners


def _prices(program: Program, seconds: float) -> np.ndarray:
    """Rough duals of the rows that all suppliers share."""
    suppliers = pd.Index(program.columns["harvest"].index["supplier"].unique())
    of_rows = _owners(program.rows, len(program.row_lower), suppliers)
    of_columns = _owners(program.columns, len(program.upper), suppliers)
    sampled = np.arange(len(suppliers)) % max(len(suppliers) // _SAMPLED, 1) == 0
    rows, columns = ((owners < 0) | sampled[owners] for owners in (of_rows, of_columns))
    scale = np.where(of_rows < 0, 1.0, 1 / sampled.mean())[rows]
    sample = replace(
        program,
        matrix=program.matrix[:, columns].tocsr()[rows].tocsc(),
        row_lower=program.row_lower[rows] * scale,
        row_upper=program.row_upper[rows] * scale,
        upper=program.upper[columns],
    )
    duals = np.zeros(len(rows))
    duals[rows] = rough_duals(sample, program.cost[columns], seconds)
    return np.where(of_rows < 0, duals, 0.0)


def _shortlisted(program: Program, seconds: float) -> Program:
    harvest = program.columns["harvest"]
    reduced_costs = (program.cost - program.matrix.T @ _prices(program, seconds))[harvest.at]
    lots = pd.Series(reduced_costs).groupby([harvest.index["supplier"], harvest.index["fruit"]])
    kept = lots.rank(method="first") <= np.maximum(_SHARE * lots.transform("size"), _AT_LEAST)
    # A pick that a limit names, such as a firm order, is likely to be made.
    for block in program.rows.values():
        if set(PICK) <= set(block.index) and len(block.at):
            named = pd.MultiIndex.from_frame(block.index[PICK])
            kept |= pd.MultiIndex.from_frame(harvest.index[PICK]).isin(named)
    upper = program.upper.copy()
    upper[harvest.at[~kept]] = 0.0
    return replace(program, upper=upper)


def cheapest(program: Program, seconds: float) -> Solution:
    if len(program.columns["harvest"].at) >= _FROM_COLUMNS:
        try:
            start = minimise(_shortlisted(program, seconds), program.cost, seconds)
            return minimise(program, program.cost, seconds, start, _MOST_ITERATIONS)
        except (NoFeasiblePlan, OutOfWork):
            pass  # only the whole program can tell
    return minimise(program, program.cost, seconds)
