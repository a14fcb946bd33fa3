"""A command's second process, which works beside the first: it runs the suites, and later writes the workbook.

It imports Great Expectations, the longest part of a small plan, while the first reads the season. This module itself
imports nothing heavy, so that it can start first.
"""

import atexit
import gc
import os
import pickle
import subprocess
import sys
from collections.abc import Callable
from contextlib import suppress
from importlib import import_module
from threading import Thread
from typing import Any, TypeVar

from fcoj_model.runtime.tuning import tune_process

T = TypeVar("T")
_idle: list[subprocess.Popen[bytes]] = []  # the process, while it has no work


def _end(process: subprocess.Popen[bytes]) -> None:
    process.kill()
    process.wait()


def start(*ahead: str) -> None:
    """`ahead` names a module for each job to come. Each is imported, and its `warm_up` called, before that job."""
    if (os.cpu_count() or 1) < 2:
        return
    with suppress(OSError):
        # It ends when its input closes, so it cannot outlive this process by more than its current work.
        pipe, silence = subprocess.PIPE, subprocess.DEVNULL
        same_code = os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)}
        command = [sys.executable, "-P", "-m", __name__, *ahead]
        process = subprocess.Popen(command, stdin=pipe, stdout=pipe, stderr=silence, env=same_code)
        atexit.register(_end, process)
        _idle.append(process)


def is_idle() -> bool:
    return bool(_idle)


def begin(job: Callable[..., T], *arguments: Any) -> Callable[[], T]:
    """Gives a function for the outcome of `job(*arguments)`: from the second process if there is one, else from this.

    If that process fails in any way, this one does the job, and so raises whatever is wrong in its own words.
    """
    if not _idle:
        return lambda: job(*arguments)
    process, question, answers = _idle.pop(), pickle.dumps((job, arguments)), []

    def ask() -> None:
        assert process.stdin and process.stdout
        try:
            process.stdin.write(question)
            process.stdin.flush()
            answers.append(pickle.load(process.stdout))
            _idle.append(process)
        except Exception:
            _end(process)

    asking = Thread(target=ask, daemon=True)
    asking.start()

    def outcome() -> T:
        asking.join()
        return answers[0] if answers else job(*arguments)

    return outcome


def _serve(ahead: list[str]) -> None:
    answers, sys.stdout = sys.stdout.buffer, sys.stderr
    tune_process()
    # Great Expectations imports these wherever they are installed, and does without them where they are not.
    sys.modules.update(dict.fromkeys(["sqlalchemy", "boto3", "botocore"]))  # type: ignore[arg-type]
    while True:
        if ahead:
            gc.disable()  # what is imported stays, so there is nothing to collect
            getattr(import_module(ahead.pop(0)), "warm_up", tuple)()
            gc.freeze()
            gc.enable()
        job, arguments = pickle.load(sys.stdin.buffer)
        answers.write(pickle.dumps(job(*arguments)))
        answers.flush()


if __name__ == "__main__":
    _serve(sys.argv[1:])
