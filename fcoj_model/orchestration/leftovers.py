"""Ending the processes of a local Airflow whose command was killed, and so could not end them itself.

They are known by their output, which goes to that Airflow's logs. A process id would not do: it may be reused.
Run as a program with those logs, this waits until its parent lets go of its input, by choice or by dying.
"""

import sys
import time
from collections.abc import Callable, Iterable
from contextlib import suppress
from pathlib import Path

import psutil

SECONDS_TO_STOP = 20


def _writing_to(logs: Iterable[Path]) -> set[psutil.Process]:
    paths, found = {str(log.resolve()) for log in logs}, set()
    for process in psutil.process_iter():
        with suppress(psutil.Error):
            if any(file.fd in (1, 2) and file.path in paths for file in process.open_files()):
                found.add(process)
    return found


def _alive(processes: Iterable[psutil.Process]) -> set[psutil.Process]:
    """With their descendants, since a task's output goes elsewhere."""
    found = set()
    for process in processes:
        with suppress(psutil.Error):
            if process.is_running():
                family = [process, *process.children(recursive=True)]
                for each in family:
                    with suppress(psutil.Error):
                        if each.status() != psutil.STATUS_ZOMBIE:
                            found.add(each)
    return found


def _signalled(left: set[psutil.Process], send: Callable[[psutil.Process], None]) -> set[psutil.Process]:
    """Those that outlive the signal."""
    for process in left:
        with suppress(psutil.Error):
            send(process)
    deadline = time.monotonic() + SECONDS_TO_STOP
    while (left := _alive(left)) and time.monotonic() < deadline:
        time.sleep(0.2)
    return left


def end(logs: Iterable[Path]) -> list[int]:
    """Returns the ids of any that could not be ended."""
    left = _alive(_writing_to(logs))
    for send in (psutil.Process.terminate, psutil.Process.kill):
        left = _signalled(left, send)
    return sorted(process.pid for process in left)


if __name__ == "__main__":
    sys.stdin.read()
    end(map(Path, sys.argv[1:]))
