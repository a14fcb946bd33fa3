"""`fcoj plan` runs its suites in a second process, and builds the model before they have answered."""

import json
import os
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest

import fcoj_model
from fcoj_model.runtime import side_process
from fcoj_model.validation.suites import run_suites
from tests.model.tiny import tables
from tests.support import copy_case, edit


@pytest.mark.system
def test_a_value_that_would_break_the_model_is_blamed_on_its_cell_and_nothing_else_is_printed(tmp_path, home):
    folder = copy_case("paper-1", tmp_path / "season")
    edit(folder, "early_limits", "0.15", "-1e300")
    (folder / "yields.csv").write_text("base,period,boxes_per_tonne\n*,*,0\n")
    done = subprocess.run(
        [sys.executable, "-m", "fcoj_model", "plan", folder, "--json"], capture_output=True, text=True
    )
    assert (done.returncode, done.stderr) == (3, "")
    errors = [found for found in json.loads(done.stdout)["findings"] if found["severity"] == "error"]
    assert {(found["table"], found["row"]) for found in errors} == {("early_limits", 2), ("yields", 2)}
    assert not list(home.glob("plans/*"))


@pytest.fixture
def second(monkeypatch):
    monkeypatch.setattr(side_process, "_idle", [])
    monkeypatch.setattr(os, "cpu_count", lambda: 2)
    side_process.start()
    [process] = side_process._idle
    yield process
    side_process._end(process)


def test_it_does_one_job_after_another(second):
    assert [side_process.begin(os.getpid)() for _ in range(2)] == [second.pid] * 2


def test_a_job_that_fails_there_raises_its_own_error_here(second, tmp_path):
    with pytest.raises(FileNotFoundError):
        side_process.begin(os.mkdir, tmp_path / "no" / "where")()
    assert side_process.begin(os.getpid)() == os.getpid()


def test_if_that_process_dies_the_suites_still_run(second):
    second.kill()
    frame = tables(yields="*,*,5")["yields"].assign(_file="yields.csv", _row=2)
    findings, _ = side_process.begin(run_suites, {"yields": frame}, {})()
    assert "boxes_per_tonne is 5" in findings[0].message


@pytest.mark.system
def test_the_command_publishes_what_one_process_does(tmp_path):
    folder = copy_case("paper-1", tmp_path / "season")
    command = [sys.executable, "-m", "fcoj_model", "plan", folder, "--json"]
    by_two = Path(json.loads(subprocess.run(command, capture_output=True, check=True).stdout)["folder"])
    by_one = fcoj_model.plan(folder, home=tmp_path / "other").folder
    for table in by_one.glob("*.parquet"):
        assert (by_two / table.name).read_bytes() == table.read_bytes()
    one, two = (
        pd.read_excel(each / "plan.xlsx", sheet_name=None, engine="openpyxl") for each in (by_one, by_two)
    )
    assert list(one) == list(two)
    assert len(one["harvest"]) and one["harvest"].equals(two["harvest"])
