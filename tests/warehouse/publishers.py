"""Publishes the runs that it is given all at once, each in a process of its own. Fails if any of them does."""

import multiprocessing
import sys

from fcoj_model import steps
from fcoj_model.runtime.tuning import tune_process
from fcoj_model.warehouse.home import Home
from fcoj_model.warehouse.runs import Run


def publish(run_id, all_ready):
    all_ready.wait()
    steps.publish(Run(Home.at(), run_id))


if __name__ == "__main__":
    tune_process()
    fork = multiprocessing.get_context("fork")  # so that the libraries are imported once
    ready = fork.Barrier(len(run_ids := sys.argv[1:]))
    processes = [fork.Process(target=publish, args=(run_id, ready)) for run_id in run_ids]
    for process in processes:
        process.start()
    for process in processes:
        process.join()
    assert [process.exitcode for process in processes] == [0] * len(run_ids)
