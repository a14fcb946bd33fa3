"""Solves run in threads, since Python hears Ctrl-C, and can say how far they are, only outside HiGHS."""

import logging
import os
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import contextmanager
from threading import Lock
from typing import Any, TypeVar

import highspy

from fcoj_model.runtime.processes import do_chores_until

Outcome = TypeVar("Outcome")
PROGRESS_EVERY = 5.0  # seconds
_THREADS = min(os.cpu_count() or 1, 4)  # each holds a copy of the model
log = logging.getLogger("fcoj_model.progress")


class Watch:
    """HiGHS calls back at every iteration, and each call waits for Python's lock. So none is asked for until needed."""

    def __init__(self) -> None:
        self.iterations, self._stopped, self._listening = 0, False, False
        self._solving: list[highspy.Highs] = []
        self._lock = Lock()

    def run(self, highs: highspy.Highs) -> None:
        with self._lock:
            self._solving.append(highs)
            if self._listening:
                self._follow(highs)
        highs.run()
        # As highspy does after a solve in a thread, whose end could otherwise hang on Windows.
        highspy.Highs.resetThreadScheduler(False)
        with self._lock:
            self._solving.remove(highs)

    def listen(self) -> None:
        with self._lock:
            self._listening = True
            for highs in self._solving:
                self._follow(highs)

    def stop(self) -> None:
        self._stopped = True
        self.listen()

    def _follow(self, highs: highspy.Highs) -> None:
        highs.cbSimplexInterrupt += self._on_iteration
        highs.cbIpmInterrupt += self._on_iteration

    def _on_iteration(self, event: Any) -> None:
        told = event.data_out
        if (count := max(told.simplex_iteration_count, told.ipm_iteration_count)) >= 0:  # most calls say -1
            self.iterations = count
        if self._stopped:
            event.interrupt()


@contextmanager
def running(solves: Sequence[Callable[[Watch], Outcome]]) -> Iterator[Callable[[], list[Outcome]]]:
    """Starts them, and gives a function that waits for their outcomes, in order. None is left running after."""
    watch, began = Watch(), time.monotonic()
    pool = ThreadPoolExecutor(_THREADS)

    def outcomes() -> list[Outcome]:
        do_chores_until(lambda: all(future.done() for future in futures))
        pause = PROGRESS_EVERY / 2
        if wait(futures, pause).not_done:
            watch.listen()
        while left := wait(futures, pause).not_done:
            pause = PROGRESS_EVERY
            where = f"iteration {watch.iterations:,}" if len(solves) == 1 else f"{len(left)} solves left"
            log.info("Solving for %.0f s, %s.", time.monotonic() - began, where)
        return [future.result() for future in futures]

    try:
        futures = [pool.submit(solve, watch) for solve in solves]
        yield outcomes
    finally:
        watch.stop()
        pool.shutdown(cancel_futures=True)


def watched(solve: Callable[[Watch], Outcome]) -> Outcome:
    with running([solve]) as outcomes:
        return outcomes()[0]
