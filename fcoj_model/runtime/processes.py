"""Work in other processes: several plans at once, or a job beside a command's own work.

This imports nothing heavy, so that a command can start its second process before it loads the libraries.
"""

import logging
import multiprocessing
import os
import signal
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future, ProcessPoolExecutor, as_completed
from concurrent.futures.process import BrokenProcessPool
from contextlib import ExitStack, contextmanager
from contextvars import ContextVar
from functools import partial
from multiprocessing.connection import Connection, wait
from typing import Any, TypeVar

from fcoj_model.errors import FcojError, UsageError
from fcoj_model.runtime.tuning import tune_process

Item = TypeVar("Item")
Outcome = TypeVar("Outcome")
_GRACE = 10  # seconds for a stopped worker to record that it was stopped
_CANNOT_START = (
    "A worker process could not start; its own error is printed above. Each begins by importing the calling script, "
    'so the script must be a file that makes its calls under `if __name__ == "__main__":`. Or pass jobs=1.'
)
_second: ContextVar[ProcessPoolExecutor | None] = ContextVar("second process", default=None)
_chores: ContextVar[Iterator[Callable[[], object]]] = ContextVar("chores")
log = logging.getLogger(__name__)


def _hold_back_ctrl_c(held: bool) -> None:
    if hasattr(signal, "pthread_sigmask"):  # Windows has none
        signal.pthread_sigmask(signal.SIG_BLOCK if held else signal.SIG_UNBLOCK, [signal.SIGINT])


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
        _hold_back_ctrl_c(False)
        threading.Thread(target=stop_with_the_parent, daemon=True).start()

    @classmethod
    def _stop(cls, *_: object) -> None:
        first, cls.stopped = not cls.stopped, True
        if first and cls.busy:  # an idle worker would die with a traceback
            raise KeyboardInterrupt

    @classmethod
    def do(cls, job: Callable[..., Outcome], *arguments: Any) -> Outcome:
        cls.busy = True
        try:
            if cls.stopped:
                raise KeyboardInterrupt
            return job(*arguments)
        finally:
            cls.busy = False


@contextmanager
def _pool(workers: int) -> Iterator[ProcessPoolExecutor]:
    """A worker starts only once there is a job for it. On the way out, any job that still runs is stopped."""
    # Spawned, since a forked child hangs if its parent has run HiGHS.
    spawn = multiprocessing.get_context("spawn")
    lifeline, held = spawn.Pipe(duplex=False)
    pool = ProcessPoolExecutor(workers, spawn, _Worker.start, (lifeline,))
    try:
        yield pool
    finally:
        held.close()
        pool.shutdown(cancel_futures=True)


def _submit(pool: ProcessPoolExecutor, job: Callable[..., Outcome], *arguments: Any) -> Future[Outcome]:
    """A worker that starts here hears no Ctrl-C until it is ready for one, or it would die with a traceback."""
    _hold_back_ctrl_c(True)
    try:
        return pool.submit(_Worker.do, job, *arguments)
    finally:
        _hold_back_ctrl_c(False)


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
    others = set(multiprocessing.active_children())
    with _pool(jobs) as pool:
        futures = {_submit(pool, work, item): item for item in items}
        workers = set(multiprocessing.active_children()) - others
        for future in as_completed(futures):
            try:
                yield future.result()
            except BrokenProcessPool:
                pool.shutdown()  # after which every worker has its status, a negative one if it was killed
                if any((worker.exitcode or 0) > 0 for worker in workers):
                    raise UsageError(_CANNOT_START) from None
                yield lost(futures[future], FcojError("A worker was killed. Run again, with fewer --jobs."))


@contextmanager
def second_process(chores: Sequence[Callable[[], object]] = ()) -> Iterator[None]:
    """Inside, this thread's calls of `begin` go to a second process, if the machine can run one.

    Rather than wait idle for a job or a solve, this thread does the next of the `chores`. Some may never be done.
    """
    with ExitStack() as stack:
        stack.callback(_chores.reset, _chores.set(iter(chores)))
        try:
            if (os.cpu_count() or 1) > 1:
                stack.callback(_second.reset, _second.set(stack.enter_context(_pool(1))))
        except (OSError, NotImplementedError) as cause:  # as in a container without /dev/shm
            log.info("There will be no second process: %s", cause)
        yield


def do_chores_until(is_over: Callable[[], bool]) -> None:
    """Those of `second_process`, for a thread that is about to wait."""
    while not is_over() and (chore := next(_chores.get(iter(())), None)):
        chore()


def begin(job: Callable[..., Outcome], *arguments: Any) -> Callable[[], Outcome]:
    """Gives a function that returns what `job(*arguments)` returns, or raises what it raises.

    The second process starts on the job at once. Without one, that function does the job when it is called.
    """

    def done_here(cause: Exception) -> Outcome:
        _second.set(None)
        log.warning("The second process was lost, so this one does its work. %s", cause)
        return job(*arguments)

    if (pool := _second.get()) is None:
        return partial(job, *arguments)
    try:
        future = _submit(pool, job, *arguments)
    except (BrokenProcessPool, OSError) as cause:
        return partial(done_here, cause)

    def outcome() -> Outcome:
        do_chores_until(future.done)
        try:
            return future.result()
        except BrokenProcessPool as cause:
            return done_here(cause)

    return outcome
