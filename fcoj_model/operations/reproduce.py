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
    """In a temporary HOME, so that nothing is published."""
    folder = home.plans / plan.plan_id
    with Run.scratch() as run:
        steps.pull(run, lambda: catalog.stored_snapshot(home, plan), plan.scenario)
        result = steps.after_pull(run)
        again, published = catalog.find(run.home, result.plan_id), parquet.read_tables(folder)
        audited = audit(steps.load_season(run), published, plan.figures)
        other_tables = [name for name in DECISIONS if not _same(published[name], result.table(name))]
    faults = [
        f"{name} was {was:,.2f} and is now {now:,.2f}"
        for name in ("min_cost", "cost", "ratio_deviation")
        for was, now in [(getattr(plan.figures, name), getattr(again.figures, name))]
        if not isclose(was, now, rel_tol=1e-6, abs_tol=1e-4)
    ]
    faults += [f"in the published tables, {fault}" for fault in audited[:5]]
    if again.plan_id != plan.plan_id and again.versions["model"] == plan.versions["model"]:
        faults.append(f"the stored inputs give the id {again.plan_id}, so they have been changed")
    other_versions = [
        f"{name} {was} → {again.versions.get(name)}"
        for name, was in plan.versions.items()
        if was != again.versions.get(name)
    ]
    return Reproduction(faults, other_tables, other_versions)
