"""`fcoj plan` runs its suites in a second process."""

import json
import multiprocessing
import os
import signal
import subprocess
import sys
import time

import pytest

from fcoj_model.runtime import processes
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
    monkeypatch.setattr(os, "cpu_count", lambda: 2)
    with processes.second_process():
        yield


def test_it_starts_with_the_first_job_and_outlives_one_that_fails(second, tmp_path):
    assert not multiprocessing.active_children()
    pid = processes.begin(os.getpid)()
    with pytest.raises(FileNotFoundError, match="where"):
        processes.begin(os.mkdir, tmp_path / "no" / "where")()
    assert processes.begin(os.getpid)() == pid != os.getpid()


def test_if_that_process_dies_that_is_said_and_the_suites_still_run(second, caplog):
    os.kill(processes.begin(os.getpid)(), signal.SIGKILL)
    frame = tables(yields="*,*,5")["yields"].assign(_file="yields.csv", _row=2)
    findings, _ = processes.begin(run_suites, {"yields": frame}, {})()
    assert "boxes_per_tonne is 5" in findings[0].message
    assert processes.begin(os.getpid)() == os.getpid()
    assert caplog.text.count("The second process was lost") == 1


def test_a_chore_is_done_once_and_while_waiting_for_it(monkeypatch, tmp_path):
    monkeypatch.setattr(os, "cpu_count", lambda: 2)
    os.mkfifo(pipe := tmp_path / "pipe")
    done = []

    def let_the_job_end():
        pipe.write_text("first")
        done.append("first")

    with processes.second_process([let_the_job_end]):
        outcome = processes.begin(pipe.read_text)
        assert done == []
        assert outcome() == "first"
        assert processes.begin(os.getpid)() != os.getpid()
    assert done == ["first"]


def test_ctrl_c_while_it_starts_stops_the_job_without_a_traceback(second, capfd):
    outcome = processes.begin(time.sleep, 3600)
    [worker] = multiprocessing.active_children()
    os.kill(worker.pid, signal.SIGINT)
    with pytest.raises(KeyboardInterrupt):
        outcome()
    assert capfd.readouterr().err == ""


def test_a_command_that_ends_does_not_wait_for_a_job_that_nobody_needs(monkeypatch):
    monkeypatch.setattr(os, "cpu_count", lambda: 2)
    with processes.second_process():
        processes.begin(os.getpid)()
        processes.begin(time.sleep, 3600)
    assert not multiprocessing.active_children()
