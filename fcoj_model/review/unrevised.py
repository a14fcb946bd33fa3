"""The later position planned under the earlier inputs, which parts revised inputs from work not done as planned."""

import logging

from fcoj_model.inputs import staging
from fcoj_model.inputs.snapshot import Snapshot
from fcoj_model.inputs.spelling import declared_names, respelt
from fcoj_model.model import stages
from fcoj_model.model.audit import audit
from fcoj_model.model.plan import assemble
from fcoj_model.report.movement import POSITION
from fcoj_model.schema.tables import Tables
from fcoj_model.topics import LOGS, STAGED
from fcoj_model.warehouse.plan_folders import PlanFolder

_QUICK = 1_000  # rows of `availability` and `stock`: such a season solves in about a second
_log = logging.getLogger(__name__)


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


def _solved(earlier: PlanFolder, later: PlanFolder) -> PlanFolder | None:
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


def unrevised(earlier: PlanFolder, later: PlanFolder) -> PlanFolder | None:
    """The later plan as it would be had no input been revised. None if there is no such plan."""
    try:
        return _solved(earlier, later)
    except Exception as cause:  # these tables were never checked together, and must not hold up a sound plan
        _log.info("The later position cannot be planned under the earlier inputs: %s", cause)
        return None
