"""Publishes one run again and again, each time in a fresh copy of HOME, stopping at the next write point.

Run as `crash.py HOME RUN_ID kill|full EVERY`. With EVERY 1 it leaves HOME-0, HOME-1, ... for the test to look at.
"""

import errno
import itertools
import os
import shutil
import signal
import sys
from pathlib import Path

from fcoj_model import FcojError, steps
from fcoj_model.review import views
from fcoj_model.runtime.tuning import tune_process
from fcoj_model.warehouse import catalog, index, parquet
from fcoj_model.warehouse.home import Home
from fcoj_model.warehouse.runs import Run

WRITES = [
    (parquet, "write_tables"),
    (Path, "write_text"),
    (Path, "rename"),
    (Path, "replace"),
    (shutil, "copyfile"),
    (index, "_sync_runs"),  # inside the warehouse's transaction
]


def publish(home, run_id, model, how, stop_at):
    """0 if it got through, 1 if it reported a failure."""
    passed = itertools.count()

    def point():
        if next(passed) >= stop_at:  # a full disk stays full
            if how == "kill":
                os.kill(os.getpid(), signal.SIGKILL)
            raise OSError(errno.ENOSPC, "No space left on device")

    def guarded(write):
        def call(*args, **kwargs):
            if how == "full" and write.__name__ == "rename" and "plans" in args[0].parts[-2:]:
                return write(*args, **kwargs)  # taking the folder back needs no space
            point()
            result = write(*args, **kwargs)
            if how == "kill" and write.__name__ in ("rename", "replace"):
                point()
            return result

        return call

    for owner, name in WRITES:
        setattr(owner, name, guarded(getattr(owner, name)))
    try:
        steps.publish(Run(Home(home), run_id), model)
    except FcojError as failure:
        return 1 if "No space left" in str(failure) else 2
    return 0


def warmed_up(run):
    """Reads the season and loads the libraries and templates, once before the forks. A solve would hang them."""
    model, old = steps.Model(run), catalog.find(run.home, "current")
    assert model.program
    views.report(run.home, old, old.settings.reader, may_solve=False)
    views.workbook(run.home, old, old.settings.reader)
    return model


if __name__ == "__main__":
    original, run_id, how, every = sys.argv[1:]
    tune_process()
    model = warmed_up(Run(Home(Path(original)), run_id))
    for stop_at in range(0, 50, int(every)):
        home = Path(shutil.copytree(original, f"{original}-{stop_at}"))
        if (child := os.fork()) == 0:
            os._exit(publish(home, run_id, model, how, stop_at))
        code = os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
        if code != (1 if how == "full" else -signal.SIGKILL):
            sys.exit(code)
    sys.exit("publishing never got through")
