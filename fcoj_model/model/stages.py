"""The objectives in their order: frozen boxes, cost, ratio deviation, boxes changed. The middle two are (19)."""

from collections.abc import Mapping
from dataclasses import dataclass, fields, replace

import numpy as np
from scipy import sparse

from fcoj_model.errors import Infeasible, Unpublishable
from fcoj_model.model import relax, shortlist
from fcoj_model.model.conflict import diagnose
from fcoj_model.model.extending import with_rows
from fcoj_model.model.highs import NoFeasiblePlan, minimise, optimal_face
from fcoj_model.schema.noise import DUST
from fcoj_model.schema.program import Program, Solution
from fcoj_model.schema.season import Season
from fcoj_model.schema.settings import Settings

_BOUNDS = ("row_lower", "row_upper", "upper")


@dataclass(frozen=True)
class CostStage:
    solution: Solution
    bends: np.ndarray  # how far each row had to give; all 0 unless the plan is relaxed
    # With those bends, and narrowed to the plans that change frozen periods least.
    bounds: dict[str, np.ndarray]

    def within(self, program: Program) -> Program:
        """The program that `solution` solves."""
        lower, upper, of_columns = (self.bounds[name] for name in _BOUNDS)
        return replace(program, row_lower=lower, row_upper=upper, upper=of_columns)

    def frozen_change(self, program: Program) -> float | None:
        frozen = program.objectives.get("frozen")
        return None if frozen is None else float(frozen @ self.solution.x)

    def arrays(self) -> dict[str, np.ndarray]:
        """To save, for a goal stage in another process."""
        return {"bends": self.bends, **self.bounds, **vars(self.solution)}

    @classmethod
    def of(cls, arrays: Mapping[str, np.ndarray]) -> "CostStage":
        solution = Solution(*(arrays[f.name] for f in fields(Solution)))
        return cls(solution, arrays["bends"], {name: arrays[name] for name in _BOUNDS})


def _least_unfrozen(program: Program, seconds: float) -> Program:
    """Only the plans that change the frozen periods as little as any can."""
    frozen = program.objectives["frozen"]
    least = minimise(program, frozen, seconds)
    if frozen @ least.x > DUST:
        return optimal_face(program, least)
    # The same plans, without tying down limits whose duals are only degenerate: their marginal values stay true.
    return replace(program, upper=np.where(frozen > 0, 0.0, program.upper))


def cost_stage_with_bends(program: Program, bends: np.ndarray, seconds: float) -> CostStage:
    """Raises NoFeasiblePlan if they are not enough."""
    program = program.loosened(bends)
    if "frozen" in program.objectives:
        program = _least_unfrozen(program, seconds)
    return CostStage(shortlist.cheapest(program, seconds), bends, {x: getattr(program, x) for x in _BOUNDS})


def cost_stage(season: Season, program: Program) -> CostStage:
    seconds = season.settings.time_limit
    try:
        return cost_stage_with_bends(program, np.zeros(len(program.row_lower)), seconds)
    except NoFeasiblePlan:
        bent = relax.least_bent(season, program)
    if season.settings.on_infeasible == "fail":
        raise Infeasible(diagnose(season, program, bent))
    return cost_stage_with_bends(program, bent.bends, seconds)


def _capped(program: Program, coefficients: np.ndarray, limit: float) -> Program:
    """With one more row, last: coefficients · x ≤ limit."""
    return with_rows(program, sparse.csr_array(coefficients[None, :]), -np.inf, limit)


def _without_more_shortage(program: Program, cheapest: Solution) -> Program:
    """Else a plan with money to spend would centre its ratios by making less."""
    shortage = program.objectives["shortage"]
    return _capped(program, shortage, float(shortage @ cheapest.x))


def _typical(coefficients: np.ndarray) -> float:
    return float(np.median(coefficients[coefficients > 0])) if (coefficients > 0).any() else 1.0


def _within_budget(program: Program, cheapest: Solution, settings: Settings) -> tuple[Program, Solution]:
    cost = program.cost / _typical(program.cost)
    least = float(cost @ cheapest.x)  # below zero where closing stock is worth more than the season costs
    budget = least * (1 + np.sign(least) * settings.cost_slack)
    capped = _capped(_without_more_shortage(program, cheapest), cost, budget)
    # Interior point stalls on deviation alone, which leaves most columns unpriced. A little of the cost
    # cures that, and is a constant among the plans that spend the whole budget: then the optimum is the same.
    centred = minimise(capped, program.deviation + _typical(program.deviation) * cost, settings.time_limit)
    if centred.duals[-1] == 0:
        centred = minimise(capped, program.deviation, settings.time_limit, start=centred)
    if centred.duals[-1] != 0:
        return capped, centred
    # The budget is more than centring can use: spend only what it takes.
    tied = optimal_face(capped, centred)
    return tied, minimise(tied, program.cost, settings.time_limit)


def _centred(program: Program, cheapest: Solution, settings: Settings) -> tuple[Program, Solution]:
    """The last program solved for the ratios, and its solution."""
    if settings.cost_slack > 0:
        return _within_budget(program, cheapest, settings)
    best, seconds = cheapest, settings.time_limit
    if settings.goal_price:
        best = minimise(program, program.cost + settings.goal_price * program.deviation, seconds)
    tied = optimal_face(program, best)
    return tied, minimise(tied, program.deviation, seconds)


def goal_stage(program: Program, first: CostStage, settings: Settings) -> np.ndarray:
    """The plan's values. They depend on the arguments alone, so any process finds the same among ties."""
    try:
        last, centred = _centred(first.within(program), first.solution, settings)
        if "change" not in program.objectives:
            return centred.x
        return minimise(optimal_face(last, centred), program.objectives["change"], settings.time_limit).x
    except NoFeasiblePlan:
        raise Unpublishable(
            "The goal stage lost the cost stage's plan to rounding. Check the inputs' units."
        ) from None
