"""All that the release offered is still offered. More is welcome."""

from datetime import date

import pytest

from fcoj_model import steps
from fcoj_model.inputs.request import Request
from fcoj_model.warehouse.runs import Run
from tests.release import surface
from tests.release.stored import PLAN_IDS, lost
from tests.support import case


def test_python_names_and_arguments():
    assert lost("python", surface.python_names()) == []


def test_commands_and_flags():
    assert lost("commands", surface.commands()) == []


def test_routes():
    assert lost("routes", surface.routes()) == []


@pytest.mark.system
def test_dags_with_their_tasks_and_parameters(tmp_path):
    assert lost("dags", surface.dags(tmp_path)) == []


@pytest.mark.parametrize(
    "pinned", PLAN_IDS, ids=lambda pinned: " ".join([pinned["case"], *pinned["settings"]])
)
def test_the_same_inputs_keep_their_plan_id(pinned):
    with Run.scratch() as run:
        steps.pull(run, Request(case(pinned["case"]), date(2030, 1, 1), settings=pinned["settings"]).snapshot)
        assert run.load().plan_id == pinned["plan_id"]
