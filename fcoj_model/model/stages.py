"""The two stages of (19): least cost, then least ratio deviation at that cost."""

from collections.abc import Mapping
from dataclasses import dataclass, fields, replace

import numpy as np
from scipy import sparse

from fcoj_model.errors import Infeasible, Unpublishable
from fcoj_model.model import relax
from fcoj_model.model.conflict import diagnose
from fcoj_model.model.highs import NoFeasiblePlan, minimise, optimal_face
from fcoj_model.schema.program import Program, Solution
from fcoj_model.schema.season import Season
from fcoj_model.schema.settings import Settings


@dataclass(frozen=True)
class CostStage:
    solution: Solution  # of the program loosened by `bends`
    bends: np.ndarray  # how far each row had to give; all 0 unless the plan is relaxed

    def within(self, program: Program) -> Program:
        """The program that `solution` solves."""
        return program.loosened(self.bends)

    def arrays(self) -> dict[str, np.ndarray]:
        """To save, for a goal stage in another process."""
        return {"bends": self.bends, **vars(self.solution)}

    @classmethod
    def of(cls, arrays: Mapping[str, np.ndarray]) -> "CostStage":
        return cls(Solution(*(arrays[f.name] for f in fields(Solution))), arrays["bends"])


def cost_stage(season: Season, program: Program) -> CostStage:
    seconds = season.settings.time_limit
    try:
        return CostStage(minimise(program, program.cost, seconds), np.zeros(len(program.row_lower)))
    except NoFeasiblePlan:
        bent = relax.least_bent(season, program)
    if season.settings.on_infeasible == "fail":
        raise Infeasible(diagnose(season, program, bent))
    return CostStage(minimise(program.loosened(bent.bends), program.cost, seconds), bent.bends)


def _capped(program: Program, coefficients: np.ndarray, limit: float) -> Program:
    """With one more row, last: coefficients · x ≤ limit."""
    return replace(
        program,
        matrix=sparse.vstack([program.matrix, sparse.csr_array(coefficients[None, :])], format="csc"),
        row_lower=np.append(program.row_lower, -np.inf),
        row_upper=np.append(program.row_upper, limit),
    )


def _without_more_shortage(program: Program, cheapest: Solution) -> Program:
    """Else a plan with money to spend would centre its ratios by making less."""
    shortage = np.zeros(len(program.cost))
    shortage[program.columns["shortage"].at] = 1
    return _capped(program, shortage, float(shortage @ cheapest.x))


def _typical(coefficients: np.ndarray) -> float:
    return float(np.median(coefficients[coefficients > 0])) if coefficients.any() else 1.0


def _within_budget(program: Program, cheapest: Solution, settings: Settings) -> np.ndarray:
    cost = program.cost / _typical(program.cost)
    least = float(cost @ cheapest.x)
    budget = least * (1 + np.sign(least) * settings.cost_slack)
    capped = _capped(_without_more_shortage(program, cheapest), cost, budget)
    # Interior point stalls on deviation alone, which leaves most columns unpriced. A little of the cost
    # cures that, and is a constant among the plans that spend the whole budget: then the optimum is the same.
    centred = minimise(capped, program.deviation + _typical(program.deviation) * cost, settings.time_limit)
    if centred.duals[-1] == 0:
        centred = minimise(capped, program.deviation, settings.time_limit, start=centred)
    if centred.duals[-1] != 0:
        return centred.x
    # The budget is more than centring can use: spend only what it takes.
    return minimise(optimal_face(capped, centred), program.cost, settings.time_limit).x


def goal_stage(program: Program, first: CostStage, settings: Settings) -> np.ndarray:
    """The plan's values. They depend on the arguments alone, so any process finds the same among ties."""
    program, seconds = first.within(program), settings.time_limit
    try:
        if settings.cost_slack > 0:
            return _within_budget(program, first.solution, settings)
        best = first.solution
        if settings.goal_price:
            best = minimise(program, program.cost + settings.goal_price * program.deviation, seconds)
        return minimise(optimal_face(program, best), program.deviation, seconds).x
    except NoFeasiblePlan:
        raise Unpublishable(
            "The goal stage lost the cost stage's plan to rounding. Check the inputs' units."
        ) from None
