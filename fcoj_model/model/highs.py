"""Solving a Program with HiGHS. Only a proven optimum comes back."""

import threading
from dataclasses import dataclass, replace

import highspy
import numpy as np

from fcoj_model.errors import Unpublishable
from fcoj_model.model.program import Program

_STATUS = highspy.HighsModelStatus
_BASIS = {int(status): status for status in highspy.HighsBasisStatus.__members__.values()}
_LARGEST = 1e15  # HiGHS takes more for infinity, or drops the rows and still says "optimal"
_TYPICAL_COST = 2.0**10
_ZERO_DUAL = 1e-6  # on that scale, ten times HiGHS's own tolerance
_INTERIOR_FROM = 3000  # columns; simplex is the quicker below


class NoFeasiblePlan(Exception):
    pass


@dataclass(frozen=True)
class Solution:
    x: np.ndarray
    reduced_costs: np.ndarray  # this and `duals` are exactly 0 where they are 0 within tolerance
    duals: np.ndarray  # the objective's change for each unit that a row's bound rises
    basis: np.ndarray  # HiGHS's status of each column, then of each row


def optimal_face(program: Program, solution: Solution) -> Program:
    """Exactly the plans that tie with `solution`: by complementary slackness, what has a price stays put."""
    priced = solution.duals != 0
    one_sided = np.where(np.isfinite(program.row_lower), program.row_lower, program.row_upper)
    return replace(
        program,
        row_lower=np.where(priced, one_sided, program.row_lower),
        row_upper=np.where(priced, one_sided, program.row_upper),
        upper=np.where(solution.reduced_costs > 0, 0.0, program.upper),
    )


def _scale(objective: np.ndarray) -> float:
    """A power of two that makes tolerances mean the same in any currency."""
    sizes = np.abs(objective[objective != 0])
    if not sizes.size:
        return 1.0
    return float(2.0 ** np.round(np.log2(min(_TYPICAL_COST / np.median(sizes), 1e12 / sizes.max()))))


def _refuse_absurd_numbers(program: Program, objective: np.ndarray) -> None:
    """NaN too. The objective is taken unscaled: scaling down one huge price would hide all the others."""
    bounds = np.concatenate([program.row_lower, program.row_upper])
    if not all(
        (np.abs(part) < _LARGEST).all()
        for part in (program.matrix.data, objective, bounds[~np.isinf(bounds)])
    ):
        raise Unpublishable("The model holds a number too large to solve with. Check the inputs' units.")


def _load(program: Program, objective: np.ndarray, time_limit: float) -> highspy.Highs:
    matrix, highs = program.matrix, highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("time_limit", float(time_limit))
    rows, columns = matrix.shape
    status = highs.passModel(
        *(
            columns,
            rows,
            matrix.nnz,
            int(highspy.MatrixFormat.kColwise),
            int(highspy.ObjSense.kMinimize),
            0.0,
        ),
        *(objective, np.zeros(columns), program.upper, program.row_lower, program.row_upper),
        *(matrix.indptr.astype(np.int32), matrix.indices.astype(np.int32), matrix.data),
        np.zeros(columns, dtype=np.int32),
    )
    if status == highspy.HighsStatus.kError or highs.getNumRow() != rows:
        raise Unpublishable("HiGHS did not accept the model. Check the inputs' units.")
    return highs


def _run(highs: highspy.Highs) -> None:
    """In a thread, since Python handles Ctrl-C only between calls into HiGHS."""
    highs.HandleUserInterrupt = True
    done = threading.Event()

    def work() -> None:
        try:
            highs.run()
        finally:
            done.set()

    threading.Thread(target=work, daemon=True).start()
    try:
        done.wait()
    except BaseException:
        highs.cancelSolve()
        done.wait()
        raise


def minimise(
    program: Program, objective: np.ndarray, time_limit: float, start: Solution | None = None
) -> Solution:
    """`start` is the solution of a program of the same shape, to go on from with simplex."""
    _refuse_absurd_numbers(program, objective)
    scale = _scale(objective)
    highs = _load(program, objective * scale, time_limit)
    columns = len(objective)
    if start is not None:
        basis = highspy.HighsBasis()
        statuses = [_BASIS[status] for status in start.basis.tolist()]
        basis.col_status, basis.row_status, basis.alien = statuses[:columns], statuses[columns:], False
        highs.setBasis(basis)
    elif np.count_nonzero(program.upper) >= _INTERIOR_FROM:
        highs.setOptionValue("solver", "ipx")  # with crossover, so duals and the face are exact
    _run(highs)
    if highs.getModelStatus() in (_STATUS.kUnknown, _STATUS.kSolveError, _STATUS.kNotset):
        highs.clearSolver()  # numerical trouble: once more, by the most careful route
        highs.setOptionValue("solver", "simplex")
        highs.setOptionValue("presolve", "off")
        _run(highs)

    status = highs.getModelStatus()
    if status in (_STATUS.kInfeasible, _STATUS.kUnboundedOrInfeasible):  # no objective here can go below 0
        raise NoFeasiblePlan
    if status == _STATUS.kTimeLimit:
        raise Unpublishable(f"The solver ran out of its {time_limit:g} s. Raise the time_limit setting.")
    if status != _STATUS.kOptimal:
        raise Unpublishable(f"The solver ended with '{highs.modelStatusToString(status)}', not an optimum.")
    found, basis = highs.getSolution(), highs.getBasis()
    reduced_costs, duals = (
        np.where(np.abs(values) > _ZERO_DUAL, values, 0.0) / scale
        for values in (np.array(found.col_dual), np.array(found.row_dual))
    )
    codes = np.array([status.value for status in basis.col_status + basis.row_status], dtype=np.int8)
    return Solution(np.maximum(np.array(found.col_value), 0.0), reduced_costs, duals, codes)
