"""Readers see the old state or the new, whatever happens to a publisher."""

import subprocess
import sys
from datetime import date
from pathlib import Path

import pandas as pd
import pytest

from fcoj_model import FcojError, steps
from fcoj_model.inputs.request import Request
from fcoj_model.warehouse.home import Home
from fcoj_model.warehouse.runs import Run
from tests.monitoring.seasons import quarter
from tests.support import query
from tests.warehouse.halfway import solved

STATE = """SELECT plan_id, is_current, (SELECT count(*) FROM plan_stock s WHERE s.plan_id = p.plan_id)
    FROM plans p ORDER BY as_of"""
ROWS = 2 * 3  # of stock: two items in three months


@pytest.mark.system
@pytest.mark.parametrize(
    ("how", "every"), [("kill", 1), ("full", 3), pytest.param("full", 1, marks=pytest.mark.sweep)]
)
def test_stopped_at_each_write_point(home, next_week, how, every):
    old, run = next_week.old, next_week.run
    before, after = [(old, True, ROWS)], [(old, False, ROWS), (next_week.new, True, ROWS)]
    crash = [sys.executable, Path(__file__).with_name("crash.py")]
    subprocess.run([*crash, home, run.run_id, how, str(every)], check=True)

    copies = list(home.parent.glob("home-*"))
    assert len(copies) >= 8 / every
    states, model = [], steps.Model(run)
    for copy in copies:
        states.append(query(copy, STATE))
        assert states[-1] in (before, after)
        assert all((folder / "plan.json").exists() for folder in (copy / "plans").iterdir())
        steps.publish(Run(Home(copy), run.run_id), model)
        assert query(copy, STATE) == after
    assert before in states
    assert after in states


@pytest.mark.system
def test_concurrent_publishers_lose_nothing(home):
    runs = [solved(home, date(2025, 7, day)) for day in (3, 2, 1, 1)]
    publishers = [sys.executable, Path(__file__).with_name("publishers.py")]
    subprocess.run([*publishers, *(run.run_id for run in runs)], check=True)
    assert query(home, STATE) == [(runs[n].load().plan_id, n == 0, ROWS) for n in (2, 1, 0)]
    assert query(home, "SELECT status, count(*) FROM runs GROUP BY ALL") == [("optimal", 4)]


@pytest.mark.system
def test_a_plan_that_fails_the_audit_is_not_published(home):
    run = solved(home, date(2025, 7, 1))
    path = run.work / "plan" / "blend.parquet"
    pd.read_parquet(path).eval("tonnes = tonnes * 1.001").to_parquet(path)
    with pytest.raises(FcojError, match="The audit refused"):
        steps.publish(run)
    assert not list((home / "plans").iterdir())
    assert query(home, "SELECT status FROM runs") == [("failed",)]


def test_no_step_runs_after_one_that_failed(home):
    run = Run.start(Home(home), "test")
    steps.pull(run, Request(quarter(), date(2025, 7, 1), settings={"brix": 0}).snapshot)
    with pytest.raises(FcojError, match="brix"):
        steps.validate(run)
    with pytest.raises(FcojError, match=r"validate step .* failed"):
        steps.solve(run)
