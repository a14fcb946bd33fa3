"""Why the cost moved, like for like: revised inputs, work not done as planned, and the rest.

Between the two plans stands a third, which is never published: the later position under the earlier inputs. The step
from it to the later plan is what the revisions did. The step to it from the earlier plan would be nil if the work
had gone as planned, since what is left of a cheapest plan is still a cheapest plan.
"""

import logging
from dataclasses import dataclass

import pandas as pd

from fcoj_model.inputs import staging
from fcoj_model.inputs.snapshot import Snapshot
from fcoj_model.inputs.spelling import declared_names, respelt
from fcoj_model.model import stages
from fcoj_model.model.audit import audit
from fcoj_model.model.plan import assemble
from fcoj_model.report.formats import DUST
from fcoj_model.report.movement import POSITION, Movement
from fcoj_model.report.work_done import WorkDone
from fcoj_model.schema.analyses import ANALYSES
from fcoj_model.schema.tables import Tables
from fcoj_model.topics import LOGS, STAGED
from fcoj_model.warehouse.plan_folders import PlanFolder

REVISED, WORK, BOTH, REST = (
    "revised inputs",
    "work not done as planned",
    "revised inputs and work",
    "the rest",
)
_QUICK = 1_000  # rows of `availability` and `stock`: such a season solves in about a second
_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Causes:
    amounts: dict[str, float]  # they sum to the change like for like
    work: WorkDone

    @property
    def table(self) -> pd.DataFrame:
        return pd.DataFrame(self.amounts.items(), columns=ANALYSES["cost_causes"].names)


def is_quick_to_solve(plan: PlanFolder) -> bool:
    """By size and not by the clock, so that the same plans always give the same page."""
    return len(plan["availability"]) + len(plan["stock"]) <= _QUICK


def _knows_every_name(tables: Tables) -> bool:
    """The model would pass over the stock of a product that is new since, and so seem to lose it."""
    kinds = {"item": "item", "product": "product", "site": "site", "origin": "site", "destination": "site"}
    return all(
        tables[name][column].dropna().isin(declared_names(tables, kind)).all()
        for name in ("stock", *LOGS)
        for column, kind in kinds.items()
        if column in tables.get(name, ())
    )


def _unrevised(earlier: PlanFolder, later: PlanFolder) -> PlanFolder | None:
    """The later plan as it would be had no input been revised. None if there is no such plan."""
    from fcoj_model.model.program import build  # Pyomo, which most reports have no use for

    old = {
        name: earlier[f"inputs/{name}"] for name in STAGED if name not in POSITION and earlier.was_given(name)
    }
    position = {name: later[f"inputs/{name}"] for name in POSITION if later.was_given(name)}
    tables, was, now = old | respelt(position, like=old), earlier.manifest, later.manifest
    if not _knows_every_name(tables):
        return None
    with staging.in_memory(Snapshot(was.season, now.as_of, was.settings, tables, drops=was.drops)) as staged:
        season = staged.season(was.settings).with_settings(on_infeasible="relax")
    program = build(season)
    first = stages.cost_stage(season, program)
    if first.bends.any() and was.status != "relaxed":  # what a bent limit saves is not in the cost
        return None
    plan = assemble(season, program, first, stages.goal_stage(program, first, season.settings))
    if audit(season, plan.tables, plan.figures):
        return None
    return PlanFolder(now.model_copy(update={"figures": plan.figures}), later.folder, dict(plan.tables))


def _unrevised_if_possible(earlier: PlanFolder, later: PlanFolder) -> PlanFolder | None:
    try:
        return _unrevised(earlier, later)
    except Exception as cause:  # these tables were never checked together, and must not hold up a sound plan
        _log.info("The later position cannot be planned under the earlier inputs: %s", cause)
        return None


def _on_goals(plan: PlanFolder) -> float:
    return plan.manifest.figures.cost - plan.manifest.figures.min_cost


def _named(moved: Movement, work: WorkDone, solve: bool) -> dict[str, float]:
    earlier, later, total = work.earlier, work.later, moved.cost.by
    revised = bool(moved.inputs or moved.settings)
    if moved.starts[0] == moved.starts[1]:
        return {REVISED: total if revised else 0.0, WORK: 0.0}
    between = later if not revised else _unrevised_if_possible(earlier, later) if solve else None
    if between is None:
        return {BOTH: total}
    unrevised = Movement(earlier, between).cost.by if revised else total
    on_goals = _on_goals(between) - _on_goals(earlier)
    return {REVISED: total - unrevised, WORK: 0.0 if work.as_planned else unrevised - on_goals}


def causes(moved: Movement, solve: bool) -> Causes:
    """Of plans that are comparable. Without `solve`, revisions are not told apart from the work in between."""
    backwards = moved.before.manifest.plan_from > moved.after.manifest.plan_from
    forwards = Movement(moved.after, moved.before) if backwards else moved
    work, total = WorkDone(forwards.before, forwards.after), moved.cost.by
    dust = DUST + 1e-8 * sum(abs(part.before) for part in moved.costs)
    amounts = {
        cause: float(-amount if backwards else amount) if abs(amount) > dust else 0.0
        for cause, amount in _named(forwards, work, solve).items()
    }
    rest = float(total - sum(amounts.values()))
    largest = max(amounts, key=lambda cause: abs(amounts[cause]))
    if abs(rest) <= dust and amounts[largest]:  # the solver's rounding is no cause
        amounts[largest], rest = amounts[largest] + rest, 0.0
    return Causes(amounts | {REST: rest}, work)
