"""What is said when a worker is lost, and what a solve leaves in its thread."""

import signal
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import highspy
import pytest

from fcoj_model.model.progress import Watch
from fcoj_model.runtime.processes import in_parallel
from fcoj_model.topics.schedule.small_program import SmallProgram

UNGUARDED = """
from fcoj_model.runtime.processes import in_parallel
print(list(in_parallel(abs, [1, 2], 2, lambda item, failure: str(failure))))
"""


@pytest.mark.parametrize("script", ["script.py", "-"])
def test_a_script_that_workers_cannot_import_is_told_so(tmp_path, script):
    (tmp_path / "script.py").write_text(UNGUARDED)
    ran = subprocess.run(
        [sys.executable, script], input=UNGUARDED, cwd=tmp_path, capture_output=True, text=True, timeout=120
    )
    assert (ran.returncode, ran.stdout) == (1, "")
    assert 'under `if __name__ == "__main__":`' in ran.stderr.splitlines()[-1]


def test_a_worker_that_was_killed_is_said_to_be():
    lost = in_parallel(signal.raise_signal, [signal.SIGKILL] * 2, 2, lambda _, failure: str(failure))
    assert ["A worker was killed" in each for each in lost] == [True, True]


def test_a_solve_leaves_no_scheduler_of_highs_in_its_thread():
    def threads_after(solve):
        highs, small = highspy.Highs(), SmallProgram()
        highs.silent()
        highs.addVariable()
        small.column()
        solve(highs, small)
        return highspy.Highs.getThreadSchedulerNumThreads()

    solves = [
        lambda highs, _: highs.run(),
        lambda highs, _: Watch().run(highs),
        lambda _, small: small.solve(),
    ]
    with ThreadPoolExecutor(1) as thread:
        assert [count > 0 for count in thread.map(threads_after, solves)] == [True, False, False]
