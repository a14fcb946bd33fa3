"""Ctrl-C in the middle of a long solve, as a terminal sends it: to every process of the command."""

import json
import os
import re
import signal
import subprocess
import sys
import time
from contextlib import contextmanager, suppress
from dataclasses import replace
from functools import partial

import psutil
import pytest

from benchmarks import seasons

pytestmark = pytest.mark.system
EAGER = "import fcoj_model.cli, fcoj_model.model.progress as w; w.PROGRESS_EVERY = 0.2; fcoj_model.cli.main()"


@pytest.fixture(scope="module")
def season(tmp_path_factory):
    folder = tmp_path_factory.mktemp("long") / "season"
    seasons.write(folder, replace(seasons.SIZES["company"], products=40), seed=1)
    return folder


@contextmanager
def started(*arguments):
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    # Tests that run in a shell's background ignore SIGINT, and their children would inherit that.
    as_in_a_terminal = {
        "start_new_session": True,
        "preexec_fn": partial(signal.signal, signal.SIGINT, signal.SIG_DFL),
    }
    with subprocess.Popen([sys.executable, *arguments], **as_in_a_terminal, **pipes) as command:
        try:
            yield command
        finally:
            with suppress(ProcessLookupError):
                os.killpg(command.pid, signal.SIGKILL)


def runs(home):
    return [json.loads(path.read_text()) for path in home.glob("runs/*/run.json")]


def until(condition):
    deadline = time.monotonic() + 240
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.1)


def test_a_long_solve_shows_progress_and_stops_on_ctrl_c(season, home):
    with started("-c", EAGER, "plan", season, "--json") as command:
        assert any(re.match(r"Solving for \d+ s, iteration [1-9]", line) for line in command.stderr)
        os.killpg(command.pid, signal.SIGINT)
        out, err = command.communicate(timeout=120)
    assert (command.returncode, json.loads(out)["status"]) == (1, "failed")
    assert "Traceback" not in err
    (run,) = runs(home)
    assert "Stopped in the solve step" in run["findings_by_step"]["cost"][0]["message"]
    assert not list(home.glob("plans/*"))


@pytest.mark.parametrize("stop", ["ctrl-c", "kill"])
def test_a_stopped_backfill_leaves_no_worker_solving(season, home, stop):
    weeks = ["--from", "2025-07-01", "--to", "2025-08-31", "--jobs", "2"]
    with started("-m", "fcoj_model", "backfill", season, *weeks) as command:
        until(lambda: len(runs(home)) == 2 and any("build" in run["seconds"] for run in runs(home)))
        workers = psutil.Process(command.pid).children()
        if stop == "kill":
            command.kill()
        else:
            os.killpg(command.pid, signal.SIGINT)
        _, err = command.communicate(timeout=120)  # the workers hold its pipes until they end
        assert len(workers) >= 2
    assert "Traceback" not in err
    assert [run["status"] for run in runs(home)] == ["failed", "failed"]
    assert not list(home.glob("plans/*"))
