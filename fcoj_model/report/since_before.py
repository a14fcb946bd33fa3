"""What has changed since the plan before: the inputs that were revised, and what moved the cost."""

from dataclasses import dataclass, replace

from pyarrow import ArrowException

from fcoj_model.report.causes import REVISED, Causes, PlanBetween, causes
from fcoj_model.report.movement import Movement
from fcoj_model.report.revisions.telling import Revision, revised_since
from fcoj_model.warehouse.history import before_at_publishing
from fcoj_model.warehouse.home import Home
from fcoj_model.warehouse.plan_folders import PlanFolder
from fcoj_model.warehouse.records import Manifest


@dataclass(frozen=True)
class SinceBefore:
    """A part is None where there is no plan before, or the two cannot be compared."""

    last: Manifest | None = None
    revised: list[Revision] | None = None
    moved: Movement | None = None
    why: Causes | None = None


def _causes(moved: Movement, plan_between: PlanBetween | None) -> Causes:
    """A published plan has them in its manifest, so that no later view of it needs a solve."""
    plan = moved.after.manifest
    if plan.causes is not None and plan.plan_before == moved.before.manifest.plan_id:
        return replace(causes(moved, None), amounts=plan.causes)
    return causes(moved, plan_between)


def since_before(home: Home, plan: PlanFolder, plan_between: PlanBetween | None = None) -> SinceBefore:
    if not (last := before_at_publishing(home, plan.manifest)):
        return SinceBefore()
    moved = Movement(PlanFolder.of(home, last), plan)
    revised = revised_since(moved.before, plan)
    try:
        why = _causes(moved, plan_between) if moved.comparable else None
    except (OSError, ArrowException):  # damage to an old plan's folder must not hold up a new plan
        return SinceBefore(last, revised)
    if why and REVISED in why.amounts and revised and len(revised) == 1:
        # A solved figure is better than an estimate. But the solve takes a corrected log for work, not for a revision.
        [only] = revised
        if only.effect and only.table in moved.inputs:
            revised = [replace(only, effect=why.amounts[REVISED])]
    return SinceBefore(last, revised, moved, why)
