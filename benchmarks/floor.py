"""Both stages on a matrix that HiGHS already holds, by the quickest settings known."""

import highspy
import numpy as np


def scale_of(objective: np.ndarray) -> float:
    """As fcoj scales it."""
    return float(2.0 ** np.round(np.log2(1024 / np.median(np.abs(objective[objective != 0])))))


def solver_for(free_columns: int) -> str:
    return "ipx" if free_columns >= 3000 else "simplex"


def _optimum(highs: highspy.Highs, objective: np.ndarray, free_columns: int) -> float:
    scale = scale_of(objective)
    highs.changeColsCost(len(objective), np.arange(len(objective), dtype=np.int32), objective * scale)
    highs.setOptionValue("solver", solver_for(free_columns))
    highs.run()
    if highs.getModelStatus() != highspy.HighsModelStatus.kOptimal:
        raise RuntimeError(f"HiGHS ended with {highs.getModelStatus()}")
    return float(highs.getObjectiveValue() / scale)


def both_stages(highs: highspy.Highs, cost: np.ndarray, deviation: np.ndarray) -> tuple[float, float]:
    """(min_cost, ratio_deviation). `highs` holds the rows and columns."""
    highs.setOptionValue("output_flag", False)
    least = _optimum(highs, cost, len(cost))
    found = highs.getSolution()
    columns, rows = (np.flatnonzero(np.abs(duals) > 1e-6) for duals in (found.col_dual, found.row_dual))
    for fix, priced, values in [
        (highs.changeColsBounds, columns, np.array(found.col_value)),
        (highs.changeRowsBounds, rows, np.array(found.row_value)),
    ]:
        fix(len(priced), priced.astype(np.int32), values[priced], values[priced])
    highs.clearSolver()  # presolve takes out most of the face, which beats going on from the basis
    return least, _optimum(highs, deviation, len(cost) - len(columns))
