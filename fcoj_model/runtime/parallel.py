"""Solving several plans at once, each worker paying for its imports once."""

import multiprocessing
import os
import signal
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor, as_completed
from concurrent.futures.process import BrokenProcessPool
from multiprocessing.connection import Connection, wait
from typing import TypeVar

from fcoj_model.errors import FcojError
from fcoj_model.runtime.tuning import tune_process

Item = TypeVar("Item")
Outcome = TypeVar("Outcome")
_GRACE = 10  # seconds for a stopped worker to record that it was stopped


class _Worker:
    """The state of a worker's process."""

    busy = stopped = False

    @classmethod
    def start(cls, lifeline: Connection) -> None:
        """It stops on Ctrl-C, or when the parent lets go of the other end, by choice or by dying."""

        def stop_with_the_parent() -> None:
            wait([lifeline])
            os.kill(os.getpid(), signal.SIGINT)
            time.sleep(_GRACE)
            os._exit(1)

        tune_process()
        signal.signal(signal.SIGINT, cls._stop)
        threading.Thread(target=stop_with_the_parent, daemon=True).start()

    @classmethod
    def _stop(cls, *_: object) -> None:
        first, cls.stopped = not cls.stopped, True
        if first and cls.busy:  # an idle worker would die with a traceback
            raise KeyboardInterrupt

    @classmethod
    def do(cls, work: Callable[[Item], Outcome], item: Item) -> Outcome:
        cls.busy = True
        try:
            if cls.stopped:
                raise KeyboardInterrupt
            return work(item)
        finally:
            cls.busy = False


def in_parallel(
    work: Callable[[Item], Outcome],
    items: Sequence[Item],
    jobs: int,
    lost: Callable[[Item, FcojError], Outcome],
) -> Iterator[Outcome]:
    """Outcomes as they come. `lost` gives that of an item whose worker died."""
    if min(jobs, len(items)) <= 1:
        yield from map(work, items)
        return
    # Spawned, since a forked child hangs if its parent has run HiGHS.
    spawn = multiprocessing.get_context("spawn")
    lifeline, held = spawn.Pipe(duplex=False)
    pool = ProcessPoolExecutor(jobs, spawn, _Worker.start, (lifeline,))
    try:
        futures = {pool.submit(_Worker.do, work, item): item for item in items}
        for future in as_completed(futures):
            try:
                yield future.result()
            except BrokenProcessPool:
                yield lost(futures[future], FcojError("A worker was killed. Run again, with fewer --jobs."))
        pool.shutdown()
    finally:
        held.close()
        pool.shutdown(cancel_futures=True)
