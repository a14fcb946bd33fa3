import json
import os
from types import SimpleNamespace

import pytest
from hypothesis import settings

from fcoj_model import cli
from fcoj_model.runtime.tuning import tune_process

tune_process()  # as the command does
settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")

# These run Airflow's servers, and take turns in one worker: two Airflows at once would not answer in time.
SERVERS = ["system/test_scheduler.py", "deployment/test_cluster.py", "system/test_page_with_fab.py"]
# The next longest, which must not be left for last while the other workers idle.
LONG = [
    *("analysis/", "example/", "dags/", "release/", "warehouse/", "system/", "docs/", "overriding/", "desk/"),
    *("report/", "inputs/", "language/", "benchmarks/", "model/", "cli/", "monitoring/"),
]
# Each of these groups stays in one worker. The examples are then generated once, and the large cases read once.
GROUPS = {
    "servers": SERVERS,
    "examples": ["example/"],
    "cases": ["model/test_cases.py", "model/test_matrix.py"],
}
NICENESS = 5


def file_of(item):
    return item.nodeid.removeprefix("tests/").partition("::")[0]


def group_of(file):
    return next((name for name, starts in GROUPS.items() if file.startswith(tuple(starts))), file)


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """A file's tests stay in one worker, since they share its fixtures."""

    def turn(item):
        return [*map(file_of(item).startswith, SERVERS + LONG), True].index(True)

    items.sort(key=turn)
    for item in items:
        item.add_marker(pytest.mark.xdist_group(group_of(file_of(item))))


def pytest_runtest_setup(item):
    """The other workers give way to the one with the servers, whose tests would otherwise end last."""
    if "PYTEST_XDIST_WORKER" in os.environ and file_of(item) not in SERVERS and os.nice(0) < NICENESS:
        os.setpriority(os.PRIO_PROCESS, 0, NICENESS)


@pytest.fixture(autouse=True)
def home(tmp_path, monkeypatch):
    """Every test has its own FCOJ_HOME."""
    monkeypatch.setenv("FCOJ_HOME", str(tmp_path / "home"))
    return tmp_path / "home"


@pytest.fixture
def fcoj(capsys):
    """Runs the command line in this process: `fcoj("plan", path, "--json").json`."""

    def run(*arguments):
        code = cli.run([str(argument) for argument in arguments])
        out, err = capsys.readouterr()
        return SimpleNamespace(
            code=code, out=out, err=err, json=json.loads(out) if "--json" in arguments else None
        )

    return run
