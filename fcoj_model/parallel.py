"""Solving several plans at once, each worker paying for its imports once."""

import multiprocessing
import signal
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor, as_completed
from concurrent.futures.process import BrokenProcessPool
from typing import TypeVar

from fcoj_model.errors import FcojError

Item = TypeVar("Item")
Outcome = TypeVar("Outcome")


def _leave_ctrl_c_to_the_parent() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)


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
    pool = ProcessPoolExecutor(jobs, multiprocessing.get_context("spawn"), _leave_ctrl_c_to_the_parent)
    try:
        futures = {pool.submit(work, item): item for item in items}
        for future in as_completed(futures):
            try:
                yield future.result()
            except BrokenProcessPool:
                yield lost(futures[future], FcojError("A worker was killed. Run again, with fewer --jobs."))
    finally:
        pool.shutdown(cancel_futures=True)
