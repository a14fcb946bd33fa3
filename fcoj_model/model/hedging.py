"""Several programs as one, with some decisions the same in all: a two-stage stochastic program.

Nothing here knows what the decisions are. Each program comes with a matrix that reads them off its columns.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from fcoj_model.model.extending import at_most, with_columns, with_rows
from fcoj_model.model.highs import NoFeasiblePlan, minimise, optimal_face
from fcoj_model.schema.noise import DUST
from fcoj_model.schema.program import Program

_NUDGE = 0.01  # in the solver's units: far above its tolerance, and far below any real limit


@dataclass(frozen=True)
class Copy:
    """One outlook's program."""

    program: Program
    chance: float
    decisions: sparse.csr_array  # a row for each shared decision; empty where this copy cannot take it
    own: np.ndarray  # its cheapest plan, were it alone

    def cost(self, x: np.ndarray) -> float:
        return float(self.program.cost @ x)


@dataclass(frozen=True)
class Aversion:
    """What is minimised: (1 − risk) × the mean cost + risk × the mean cost of the worst `tail` of the chances."""

    risk: float
    tail: float

    def of(self, costs: np.ndarray, chances: np.ndarray) -> float:
        worst_first = np.argsort(-costs)
        in_tail = np.diff(np.minimum(np.cumsum(chances[worst_first]), self.tail), prepend=0.0)
        return float((1 - self.risk) * chances @ costs + self.risk * in_tail @ costs[worst_first] / self.tail)


def _tied(copies: Sequence[Copy]) -> Program:
    """Each copy's columns, then the decisions. Each copy's rows, then those that tie it to the decisions."""
    programs, count = [copy.program for copy in copies], copies[0].decisions.shape[0]
    apart = Program(
        matrix=sparse.block_diag([each.matrix for each in programs], format="csc"),
        row_lower=np.concatenate([each.row_lower for each in programs]),
        row_upper=np.concatenate([each.row_upper for each in programs]),
        upper=np.concatenate([each.upper for each in programs]),
        objectives={"cost": np.concatenate([copy.chance * copy.program.cost for copy in copies])},
        columns={},
        rows={},
    )
    shared = with_columns(apart, sparse.csc_array((len(apart.row_lower), count)))
    taken = sparse.block_diag([copy.decisions for copy in copies])
    ties = sparse.hstack([taken, sparse.vstack([-sparse.eye_array(count)] * len(copies))])
    return with_rows(shared, ties, 0.0, 0.0)


def stacked(copies: Sequence[Copy], aversion: Aversion) -> Program:
    """The tail's mean is Rockafellar and Uryasev's: the least of threshold + Σ chance × excess over it / tail."""
    program = _tied(copies)
    if not aversion.risk:
        return program
    count, rates = len(copies), np.abs(copies[0].program.cost)
    unit = float(np.median(rates[rates > 0])) if rates.any() else 1.0  # of money, to keep the rows in scale
    # A column is never below 0, and a cost may be. So the threshold counts from the least that any copy can cost.
    least = min(copy.cost(copy.own) for copy in copies)
    costs = sparse.block_diag([sparse.csr_array(copy.program.cost[None, :] / unit) for copy in copies])
    undecided = sparse.csr_array((count, len(program.upper) - costs.shape[1]))
    excesses = sparse.hstack(
        [costs, undecided, sparse.csr_array(-np.ones((count, 1))), -sparse.eye_array(count)]
    )
    of_tail = unit * np.array([1.0, *(copy.chance / aversion.tail for copy in copies)])
    cost = np.append((1 - aversion.risk) * program.cost, aversion.risk * of_tail)
    program = with_columns(program, sparse.csc_array((len(program.row_lower), 1 + count)))
    return replace(with_rows(program, excesses, -np.inf, least / unit), objectives={"cost": cost})


def hedged(copies: Sequence[Copy], aversion: Aversion, seconds: float) -> list[np.ndarray]:
    """Each copy's plan. Raises NoFeasiblePlan if no decisions suit them all."""
    if len(copies) == 1 or not copies[0].decisions.shape[0]:
        return [copy.own for copy in copies]
    program = stacked(copies, aversion)
    x = minimise(program, program.cost, seconds).x
    return np.split(x, np.cumsum([len(copy.own) for copy in copies]))[:-1]


def holding(copy: Copy, decided: np.ndarray) -> Program:
    """With a row for each decision, last."""
    return with_rows(copy.program, copy.decisions, decided, decided)


def _in_last_rows(program: Program, count: int) -> sparse.csc_array:
    """A column for each of the last rows."""
    rows = len(program.row_lower)
    return sparse.eye_array(rows, count, k=count - rows, format="csc")


def straying(program: Program, weights: np.ndarray) -> tuple[Program, np.ndarray]:
    """Its last rows may be missed, either way. The objective is how far, each row by its weight."""
    slack = _in_last_rows(program, len(weights))
    distance = np.concatenate([np.zeros(len(program.upper)), weights, weights])
    return with_columns(program, sparse.hstack([slack, -slack])), distance


def nearest(copy: Copy, decided: np.ndarray, weights: np.ndarray, seconds: float) -> np.ndarray:
    """The plan that keeps as near to those decisions as it can, and then costs least."""
    if np.allclose(copy.decisions @ copy.own, decided, rtol=0, atol=DUST / 1000):
        return copy.own
    held = holding(copy, decided)
    try:
        return minimise(held, held.cost, seconds).x
    except NoFeasiblePlan:
        loose, distance = straying(held, weights)
    closest = optimal_face(loose, minimise(loose, distance, seconds))
    return minimise(closest, closest.cost, seconds).x[: len(copy.own)]


def nudging(copy: Copy, x: np.ndarray, asked: np.ndarray) -> tuple[Program, np.ndarray]:
    """Each decision that is `asked` may be a little above the plan's. The objective is that as many as can be are."""
    held = holding(copy, copy.decisions @ x)
    # The plan keeps its rows only to the solver's tolerance. Each bound moves that far, so that it surely is a plan.
    activity = held.matrix @ x
    missed = activity - np.clip(activity, held.row_lower, held.row_upper)
    held = replace(held, row_lower=held.row_lower + missed, row_upper=held.row_upper + missed)
    program = with_columns(held, -_in_last_rows(held, len(asked))[:, np.flatnonzero(asked)])
    extra = np.arange(len(x), len(program.upper))
    objective = np.append(np.zeros(len(x)), -np.ones(len(extra)))
    return at_most(program, extra, np.full(len(extra), _NUDGE)), objective


def wanted(copies: Sequence[Copy], plans: Sequence[np.ndarray]) -> np.ndarray:
    """For each copy and decision, whether it would take more if it were alone."""
    return np.array([each.decisions @ (each.own - x) > _NUDGE for each, x in zip(copies, plans, strict=True)])


def caps(copies: Sequence[Copy], plans: Sequence[np.ndarray], seconds: float) -> np.ndarray:
    """For each copy and decision, whether it can take no more although another copy could and would."""
    wants = wanted(copies, plans)
    asked, room = np.asarray(wants.any(axis=0)), np.ones_like(wants)
    for at in range(len(copies) if asked.any() else 0):
        nudged = minimise(*nudging(copies[at], plans[at], asked), seconds)
        room[at, asked] = nudged.x[len(plans[at]) :] > _NUDGE / 2
    return ~room & (room & wants).any(axis=0)


def _disagreement(
    copies: Sequence[Copy], weights: np.ndarray, seconds: float
) -> tuple[np.ndarray, np.ndarray]:
    """The least by which the copies must differ in each decision, weighted, and which copies have a part in that."""
    loose, distance = straying(_tied(copies), np.tile(weights, len(copies)))
    least, ties = minimise(loose, distance, seconds), len(copies) * len(weights)
    gaps = (least.x * distance)[-2 * ties :].reshape(-1, len(weights)).sum(axis=0)
    return gaps, np.asarray(least.duals[-ties:].reshape(len(copies), -1).any(axis=1))


def at_odds(copies: Sequence[Copy], weights: np.ndarray, seconds: float) -> tuple[list[int], np.ndarray]:
    """Where no decisions suit all: some copies that cannot agree, none of them idly, and their gap in each decision."""
    gaps, has_part = _disagreement(copies, weights, seconds)
    blamed = np.flatnonzero(has_part).tolist()
    for at in list(blamed):
        if len(rest := [other for other in blamed if other != at]) > 1:
            without, _ = _disagreement([copies[other] for other in rest], weights, seconds)
            if without.sum() > DUST:
                blamed, gaps = rest, without
    return blamed, gaps
