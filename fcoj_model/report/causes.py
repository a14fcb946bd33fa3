"""Why the cost moved, like for like: revised inputs, work not done as planned, and the rest.

Between the two plans stands a third, which is never published: the later position under the earlier inputs. The step
from it to the later plan is what the revisions did. The step to it from the earlier plan would be nil if the work
had gone as planned, since what is left of a cheapest plan is still a cheapest plan.
"""

from collections.abc import Callable
from dataclasses import dataclass

import pandas as pd

from fcoj_model.language.messages import to_say
from fcoj_model.report.movement import Movement
from fcoj_model.report.work_done import WorkDone
from fcoj_model.schema.analyses import ANALYSES
from fcoj_model.schema.noise import DUST
from fcoj_model.warehouse.plan_folders import PlanFolder

REVISED = to_say("revised inputs")
WORK = to_say("work not done as planned")
BOTH = to_say("revised inputs and work")
REST = to_say("the rest")
# Of an earlier and a later plan, the plan between them. None if there is no such plan.
PlanBetween = Callable[[PlanFolder, PlanFolder], PlanFolder | None]


@dataclass(frozen=True)
class Causes:
    amounts: dict[str, float]  # they sum to the change like for like
    work: WorkDone

    @property
    def table(self) -> pd.DataFrame:
        return pd.DataFrame(self.amounts.items(), columns=ANALYSES["cost_causes"].names)


def _on_goals(plan: PlanFolder) -> float:
    return plan.manifest.figures.cost - plan.manifest.figures.min_cost


def _named(moved: Movement, work: WorkDone, plan_between: PlanBetween | None) -> dict[str, float]:
    earlier, later, total = work.earlier, work.later, moved.cost.by
    revised = bool(moved.inputs or moved.settings)
    if moved.starts[0] == moved.starts[1]:
        return {REVISED: total if revised else 0.0, WORK: 0.0}
    between: PlanFolder | None = later
    if revised:
        between = plan_between(earlier, later) if plan_between else None
    if between is None:
        return {BOTH: total}
    unrevised = Movement(earlier, between).cost.by if revised else total
    on_goals = _on_goals(between) - _on_goals(earlier)
    return {REVISED: total - unrevised, WORK: 0.0 if work.as_planned else unrevised - on_goals}


def causes(moved: Movement, plan_between: PlanBetween | None) -> Causes:
    """Of plans that are comparable. Without `plan_between`, revisions are not told apart from the work."""
    backwards = moved.before.manifest.plan_from > moved.after.manifest.plan_from
    forwards = Movement(moved.after, moved.before) if backwards else moved
    work, total = WorkDone(forwards.before, forwards.after), moved.cost.by
    dust = DUST + 1e-8 * sum(abs(part.before) for part in moved.costs)
    amounts = {
        cause: float(-amount if backwards else amount) if abs(amount) > dust else 0.0
        for cause, amount in _named(forwards, work, plan_between).items()
    }
    rest = float(total - sum(amounts.values()))
    largest = max(amounts, key=lambda cause: abs(amounts[cause]))
    if abs(rest) <= dust and amounts[largest]:  # the solver's rounding is no cause
        amounts[largest], rest = amounts[largest] + rest, 0.0
    return Causes(amounts | {REST: rest}, work)
