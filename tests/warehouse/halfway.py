"""Parts of a run, for tests that are about one step."""

import shutil

from fcoj_model import steps
from fcoj_model.inputs.request import Request
from fcoj_model.review.approval import reasons_to_hold
from fcoj_model.warehouse import history, publishing
from fcoj_model.warehouse.home import Home
from fcoj_model.warehouse.plan_folders import PlanFolder
from fcoj_model.warehouse.result import result_of
from fcoj_model.warehouse.runs import Run
from tests.monitoring.seasons import quarter


def up_to_publishing(run, request):
    """Every step but the last. Gives the run's model."""
    steps.pull(run, request.snapshot)
    steps.validate(run)
    model = steps.Model(run)
    for step in (steps.solve, steps.goal, steps.schedule):
        step(run, model)
    return model


def solved(home, day, source=None):
    """A run that has only to publish."""
    run = Run.start(Home(home), "test")
    up_to_publishing(run, Request(source or quarter(), day, as_of=day))
    return run


def promoted(like, origin="cli", trial=False, **other):
    """The end of a run that gave a published plan again, or with `other` fields of plan.json a plan like it."""
    run = Run.start(home := Home.at(), origin)
    manifest = history.manifest(home, like).model_copy(update=other | {"run_id": run.run_id})
    prepared = shutil.copytree(home.plans / like, run.work / "prepared")
    record = run.load().model_copy(update={"trial": trial, "plan_id": manifest.plan_id})
    run.save(record)
    held_for = reasons_to_hold(home, PlanFolder(manifest, prepared), record)
    finished = record.model_copy(update={"status": "optimal", "finished_at": record.started_at})
    publishing.promote(run, prepared, manifest, held_for, lambda: run.save(finished))
    return result_of(run)
