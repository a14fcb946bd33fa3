"""Running a command's suites in a second process, which imports Great Expectations while the first reads the season.

That import is the longest part of a small plan. This module itself imports nothing heavy, so it can start first.
"""

import atexit
import os
import pickle
import subprocess
import sys
from collections.abc import Callable
from contextlib import suppress
from threading import Thread
from typing import Any

from fcoj_model.gc_tuning import tune_collector

_waiting: list[subprocess.Popen[bytes]] = []  # each serves one validation


def start() -> None:
    if (os.cpu_count() or 1) < 2:
        return
    with suppress(OSError):
        # It ends when its input closes, so it cannot outlive this process by more than its imports.
        pipe, silence = subprocess.PIPE, subprocess.DEVNULL
        same_code = os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)}
        command = [sys.executable, "-P", "-m", __name__]
        process = subprocess.Popen(command, stdin=pipe, stdout=pipe, stderr=silence, env=same_code)
        atexit.register(process.kill)
        _waiting.append(process)


def begin(*arguments: Any) -> Callable[[Callable[[], object]], Any]:
    """A function that gives `run_suites(*arguments)`: from the second process if there is one, else from this.

    It takes work to do while it waits. If that process fails in any way, this one runs the suites, and so raises
    whatever is wrong in its own words.
    """
    from fcoj_model.validation.suites import run_suites

    if not _waiting:
        return lambda meanwhile: run_suites(*arguments)
    process, question, answers = _waiting.pop(), pickle.dumps(arguments), []
    asking = Thread(target=lambda: answers.append(process.communicate(question)[0]), daemon=True)
    asking.start()

    def outcome(meanwhile: Callable[[], object]) -> Any:
        meanwhile()
        asking.join()
        return pickle.loads(answers[0]) if answers and process.returncode == 0 else run_suites(*arguments)

    return outcome


def _serve() -> None:
    answer, sys.stdout = sys.stdout.buffer, sys.stderr
    tune_collector()
    from fcoj_model.validation import suites

    suites.warm_up()
    answer.write(pickle.dumps(suites.run_suites(*pickle.load(sys.stdin.buffer))))
    answer.flush()
    os._exit(0)  # the other process is waiting, and there is nothing here to clean up


if __name__ == "__main__":
    _serve()
