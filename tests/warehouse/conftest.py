import shutil
from datetime import date
from types import SimpleNamespace

import pytest

from fcoj_model import plan
from fcoj_model.warehouse.home import Home
from fcoj_model.warehouse.runs import Run
from tests.monitoring.seasons import quarter
from tests.warehouse.halfway import solved


@pytest.fixture(scope="session")
def _before_a_publish(tmp_path_factory):
    home = tmp_path_factory.mktemp("before a publish")
    return home, plan(quarter(), home=home).plan_id, solved(home, date(2025, 7, 8)).run_id


@pytest.fixture
def next_week(_before_a_publish, home):
    """This test's HOME has the plan `old`, and a `run` that has only to publish the plan `new` of a week later."""
    original, old, run_id = _before_a_publish
    run = Run(Home(shutil.copytree(original, home)), run_id)
    return SimpleNamespace(old=old, run=run, new=run.load().plan_id)
