import json
from types import SimpleNamespace

import pytest
from hypothesis import settings

from fcoj_model import cli
from fcoj_model.runtime.tuning import tune_process

tune_process()  # as the command does
settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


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
