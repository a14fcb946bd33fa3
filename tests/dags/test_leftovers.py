"""After `kill -9` of `fcoj airflow`. Small processes stand in for Airflow's servers, and are started as those are."""

import os
import socket
import subprocess
import sys
import time
from contextlib import ExitStack, contextmanager, suppress

import psutil
import pytest

from fcoj_model.orchestration import leftovers

COMMAND = """
import subprocess, sys, time
from pathlib import Path
from fcoj_model.orchestration.local import ended_with_this_process
log = Path(sys.argv[1])
with ended_with_this_process([log]):
    subprocess.Popen(["sh", "-c", sys.argv[2]], stdout=log.open("ab"), start_new_session=True)
    time.sleep(600)
"""
SERVER = "sleep 600 >/dev/null 2>&1 & echo $$ $!; wait"  # with a task, whose output goes elsewhere


def until(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.05)


def gone(process):
    with suppress(psutil.NoSuchProcess):
        return process.status() == psutil.STATUS_ZOMBIE
    return True


@contextmanager
def killed_afterwards(*processes):
    try:
        yield processes
    finally:
        for process in processes:
            with suppress(psutil.NoSuchProcess):
                process.kill()


def named_in(log):
    until(lambda: log.exists() and log.read_text().endswith("\n"))
    return killed_afterwards(*(psutil.Process(int(pid)) for pid in log.read_text().split()))


@pytest.fixture
def log(home):
    (home / "airflow" / "logs").mkdir(parents=True)
    return home / "airflow" / "logs" / "scheduler.log"


def test_the_servers_and_their_tasks_end_when_the_command_is_killed(log):
    with killed_afterwards(psutil.Popen([sys.executable, "-c", COMMAND, log, SERVER])) as [command]:
        with named_in(log) as started:
            assert [gone(process) for process in started] == [False, False]
            command.kill()
            until(lambda: all(map(gone, started)))
        command.wait()


def test_the_next_start_ends_what_is_left_and_spares_one_who_reads_the_log(log, fcoj, monkeypatch):
    monkeypatch.setattr(leftovers, "SECONDS_TO_STOP", 0.5)
    with ExitStack() as stack:
        subprocess.Popen(["sh", "-c", f"trap '' TERM; {SERVER}"], stdout=stack.enter_context(log.open("ab")))
        left = stack.enter_context(named_in(log))
        tail = psutil.Popen(["sleep", "600"], stdin=stack.enter_context(log.open()))
        stack.enter_context(killed_afterwards(tail))
        port = stack.enter_context(socket.create_server(("127.0.0.1", 0))).getsockname()[1]
        assert "cannot be used" in fcoj("airflow", "--port", port).err  # so it got no further
        assert [gone(process) for process in (*left, tail)] == [True, True, False]


def test_no_second_scheduler_starts_beside_one_that_cannot_be_ended(log, fcoj, monkeypatch):
    monkeypatch.setattr(leftovers, "end", lambda _: [os.getpid()])
    ran = fcoj("airflow")
    assert (ran.code, f"could not be ended ({os.getpid()})" in ran.err) == (2, True)
    assert not list(log.parent.iterdir())
