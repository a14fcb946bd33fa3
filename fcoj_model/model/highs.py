"""Solving a Program with HiGHS. Only a proven optimum comes back."""

from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass, replace
from functools import partial

import highspy
import numpy as np

from fcoj_model.errors import Unpublishable
from fcoj_model.model.progress import Watch, running, watched
from fcoj_model.schema.program import Program, Solution

_STATUS = highspy.HighsModelStatus
_BASIS = highspy.HighsBasisStatus
_DUAL, _PRIMAL = {"simplex_strategy": 1}, {"simplex_strategy": 4}
# Devex takes worse steps, but has no weights to work out first.
_DUAL_DEVEX = _DUAL | {"simplex_dual_edge_weight_strategy": 1}
_LARGEST = 1e15  # HiGHS takes more for infinity, or drops the rows and still says "optimal"
_TYPICAL_COST = 2.0**10
_ZERO_DUAL = 1e-6  # on that scale, ten times HiGHS's own tolerance
_INTERIOR_FROM = 3000  # columns; simplex is the quicker below
_WORK_A_TRIAL = 10**8  # iterations × (rows + columns): one to three seconds


class NoFeasiblePlan(Exception):
    pass


class OutOfWork(Exception):
    pass


@dataclass(frozen=True)
class Trial:
    """How a solve from a known optimum ended. `x` is None if there is no plan, or it was given up."""

    x: np.ndarray | None = None
    cost: float = np.nan
    given_up: bool = False


def optimal_face(program: Program, solution: Solution) -> Program:
    """Exactly the plans that tie with `solution`: by complementary slackness, what has a price stays put."""
    priced = solution.duals != 0
    return replace(
        program,
        row_lower=np.where(priced, program.bounds, program.row_lower),
        row_upper=np.where(priced, program.bounds, program.row_upper),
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
    parts = program.matrix.data, objective, bounds[~np.isinf(bounds)]
    if not all((np.abs(part) < _LARGEST).all() for part in parts):
        raise Unpublishable("The model holds a number too large to solve with. Check the inputs' units.")


def _load(program: Program, objective: np.ndarray, time_limit: float) -> highspy.Highs:
    matrix, highs = program.matrix, highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("time_limit", float(time_limit))
    rows, columns = matrix.shape
    shape = columns, rows, matrix.nnz, int(highspy.MatrixFormat.kColwise)
    goal = int(highspy.ObjSense.kMinimize), 0.0, objective
    bounds = np.zeros(columns), program.upper, program.row_lower, program.row_upper
    entries = matrix.indptr.astype(np.int32), matrix.indices.astype(np.int32), matrix.data
    continuous = np.zeros(columns, dtype=np.int32)
    status = highs.passModel(*shape, *goal, *bounds, *entries, continuous)
    if status == highspy.HighsStatus.kError or highs.getNumRow() != rows:
        raise Unpublishable("HiGHS did not accept the model. Check the inputs' units.")
    return highs


def _basis(program: Program, start: Solution) -> highspy.HighsBasis:
    """What is not basic rests on a bound: a column on 0, a row on its only finite one."""
    columns = len(program.cost)
    codes = np.append(np.zeros(columns, dtype=int), np.isinf(program.row_lower))
    codes[start.basic] = 2
    statuses = np.array([_BASIS.kLower, _BASIS.kUpper, _BASIS.kBasic], dtype=object)[codes].tolist()
    basis = highspy.HighsBasis()
    basis.col_status, basis.row_status, basis.alien = statuses[:columns], statuses[columns:], False
    return basis


def _solve(
    program: Program,
    objective: np.ndarray,
    time_limit: float,
    basis: highspy.HighsBasis | None,
    simplex: dict[str, int],
    most_iterations: int | None,
    watch: Watch,
) -> Solution:
    _refuse_absurd_numbers(program, objective)
    scale = _scale(objective)
    highs = _load(program, objective * scale, time_limit)
    if most_iterations is not None:
        highs.setOptionValue("simplex_iteration_limit", most_iterations)
    if basis is not None:
        highs.setBasis(basis)
        for name, value in simplex.items():
            highs.setOptionValue(name, value)
    elif np.count_nonzero(program.upper) >= _INTERIOR_FROM:
        highs.setOptionValue("solver", "ipx")  # with crossover, so duals and the face are exact
    watch.run(highs)
    if highs.getModelStatus() in (_STATUS.kUnknown, _STATUS.kSolveError, _STATUS.kNotset):
        highs.clearSolver()  # numerical trouble: once more, by the most careful route
        for option in [("solver", "simplex"), *_DUAL.items(), ("presolve", "off")]:
            highs.setOptionValue(*option)
        watch.run(highs)

    status = highs.getModelStatus()
    if status in (_STATUS.kInfeasible, _STATUS.kUnboundedOrInfeasible):  # all juice comes from finite lots
        raise NoFeasiblePlan
    if most_iterations is not None and status != _STATUS.kOptimal:
        raise OutOfWork
    if status == _STATUS.kTimeLimit:
        raise Unpublishable(f"The solver ran out of its {time_limit:g} s. Raise the time_limit setting.")
    if status != _STATUS.kOptimal:
        raise Unpublishable(f"The solver ended with '{highs.modelStatusToString(status)}', not an optimum.")
    found = highs.getSolution()
    reduced_costs, duals = (
        np.where(np.abs(values) > _ZERO_DUAL, values, 0.0) / scale
        for values in (np.array(found.col_dual), np.array(found.row_dual))
    )
    basic = highs.getBasicVariables()[1]  # row r is written as -1 - r
    basic = np.sort(np.where(basic < 0, len(objective) - 1 - basic, basic))
    return Solution(np.maximum(np.array(found.col_value), 0.0), reduced_costs, duals, basic)


def minimise(
    program: Program,
    objective: np.ndarray,
    time_limit: float,
    start: Solution | None = None,
    most_iterations: int | None = None,
) -> Solution:
    """`start` is the solution of a program of the same shape, to go on from with primal simplex."""
    basis = _basis(program, start) if start else None
    return watched(partial(_solve, program, objective, time_limit, basis, _PRIMAL, most_iterations))


def rough_duals(program: Program, objective: np.ndarray, time_limit: float) -> np.ndarray:
    """From an interior point near the optimum: good enough to guess by, and proof of nothing."""

    def solve(watch: Watch) -> np.ndarray:
        _refuse_absurd_numbers(program, objective)
        scale = _scale(objective)
        highs = _load(program, objective * scale, time_limit)
        for option in [("solver", "ipx"), ("run_crossover", "off"), ("ipm_optimality_tolerance", 1e-4)]:
            highs.setOptionValue(*option)
        watch.run(highs)
        # Without crossover it may say unknown.
        if highs.getModelStatus() not in (_STATUS.kOptimal, _STATUS.kUnknown):
            raise NoFeasiblePlan
        return np.resize(highs.getSolution().row_dual, len(program.row_lower)) / scale

    return watched(solve)


def _iterations_a_trial(program: Program) -> int:
    return max(_WORK_A_TRIAL // sum(program.matrix.shape), 1)


def is_large(program: Program) -> bool:
    """Too large to follow a change of coefficients far: that takes about 2,000 iterations."""
    return _iterations_a_trial(program) < 2000


def cheapest_after(
    changed: Sequence[Program], program: Program, start: Solution, time_limit: float
) -> AbstractContextManager[Callable[[], list[Trial]]]:
    """The cheapest plan of each slightly changed program, from the optimum of `program`; solved in the background.

    Each may take a number of iterations that falls with the program's size. That bounds the time, and unlike a
    clock gives the same answer on every machine.
    """
    basis = _basis(program, start)
    most_iterations = _iterations_a_trial(program)

    def solve(each: Program, watch: Watch) -> Trial:
        ways = [(_DUAL_DEVEX, most_iterations // 10)]  # enough for most changes
        if each.matrix is program.matrix:
            ways.append((_DUAL if np.array_equal(each.cost, program.cost) else _PRIMAL, most_iterations))
        elif not is_large(program):  # new coefficients can send dual simplex thousands of iterations astray
            ways.append((_PRIMAL, most_iterations))
        for simplex, iterations in ways:
            try:
                x = _solve(each, each.cost, time_limit, basis, simplex, iterations, watch).x
            except NoFeasiblePlan:
                return Trial()
            except OutOfWork:
                continue
            return Trial(x, float(each.cost @ x))
        return Trial(given_up=True)

    return running([partial(solve, each) for each in changed])
