"""Solving a published plan again from the inputs kept in its folder."""

from dataclasses import dataclass
from math import isclose

import pandas as pd

from fcoj_model import steps
from fcoj_model.model.audit import audit
from fcoj_model.warehouse import catalog, parquet
from fcoj_model.warehouse.home import Home
from fcoj_model.warehouse.records import Manifest
from fcoj_model.warehouse.runs import Run

DECISIONS = ("harvest", "blend", "stock")


@dataclass(frozen=True)
class Reproduction:
    faults: list[str]  # a plan_id or an optimum that differs, or published tables that fail the audit
    other_tables: list[str]  # tables that differ; with no fault, another of several equally good plans
    other_versions: list[str]


def _same(one: pd.DataFrame, other: pd.DataFrame) -> bool:
    try:
        pd.testing.assert_frame_equal(one, other, rtol=1e-6, atol=1e-6)
    except AssertionError:
        return False
    return True


def reproduce(home: Home, plan: Manifest) -> Reproduction:
    """In a temporary HOME, and only as far as the plan's tables."""
    published, versions = parquet.read_tables(home.plans / plan.plan_id), steps.versions()
    with Run.scratch() as run:
        steps.pull(run, lambda: catalog.stored_snapshot(home, plan), plan.scenario)
        steps.validate(run)
        model = steps.Model(run)
        steps.solve(run, model)
        steps.goal(run, model)
        again, tables = run.load(), parquet.read_tables(run.work / "plan")
    faults = []
    for name in ("min_cost", "cost", "ratio_deviation"):
        was, now = getattr(plan.figures, name), getattr(again.figures, name)
        if not isclose(was, now, rel_tol=1e-6, abs_tol=1e-4):
            faults.append(f"{name} was {was:,.2f} and is now {now:,.2f}")
    faults += [
        f"in the published tables, {fault}" for fault in audit(model.season, published, plan.figures)[:5]
    ]
    if again.plan_id != plan.plan_id and versions["model"] == plan.versions["model"]:
        faults.append(f"the stored inputs give the id {again.plan_id}, so they have been changed")
    other_tables = [name for name in DECISIONS if not _same(published[name], tables[name])]
    other_versions = [
        f"{name} {was} → {versions.get(name)}"
        for name, was in plan.versions.items()
        if was != versions.get(name)
    ]
    return Reproduction(faults, other_tables, other_versions)
