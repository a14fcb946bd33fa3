import json
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest

from fcoj_model import plan
from tests.support import case

KEYS = {"status", "plan_id", "season", "as_of", "plan_from", "min_cost", "cost", "ratio_deviation"}
KEYS |= {"ratio_deviation_at_min_cost", "folder", "findings", "seconds"}


@pytest.fixture(scope="module")
def real_process(tmp_path_factory):
    command = [sys.executable, "-m", "fcoj_model", "plan", case("paper-1"), "--json"]
    command += ["--home", tmp_path_factory.mktemp("real")]
    return subprocess.run(command, capture_output=True, text=True, check=True)


@pytest.mark.system
def test_json_is_all_that_a_real_process_prints(real_process):
    answer = json.loads(real_process.stdout)
    assert set(answer) >= KEYS
    assert (answer["status"], answer["as_of"], real_process.stderr) == ("optimal", "2025-07-01", "")
    steps = ["pull", "validate", "build", "cost", "goal", "explain", "schedule", "publish"]
    assert list(answer["seconds"]) == steps


@pytest.mark.system
def test_with_its_second_process_it_publishes_what_one_process_does(real_process):
    by_two, by_one = Path(json.loads(real_process.stdout)["folder"]), plan(case("paper-1")).folder
    for table in by_one.glob("*.parquet"):
        assert (by_two / table.name).read_bytes() == table.read_bytes()
    one, two = (
        pd.read_excel(each / "plan.xlsx", sheet_name=None, engine="openpyxl") for each in (by_one, by_two)
    )
    assert list(one) == list(two)
    assert len(one["harvest"]) and one["harvest"].equals(two["harvest"])


@pytest.mark.system
def test_the_summary_and_the_reasons(fcoj):
    text = fcoj("plan", case("paper-1")).out
    for words in ("177,184,785.39", "18,827 after", "Shortages", "plans"):
        assert words in text
    assert text.splitlines()[-1] == f"Report: {fcoj('report', '--json').json['report']}"
    assert "would save" in fcoj("explain").out


@pytest.mark.system
@pytest.mark.parametrize(
    ("arguments", "code", "status", "words"),
    [
        ([case("paper-1"), "--set", "time_limit=0.000001"], 1, "failed", "time_limit"),
        ([case("paper-1"), "--set", "brix"], 2, "failed", "NAME=VALUE"),
        ([case("paper-1"), "--as-of", "soon"], 2, "failed", "2025-09-10"),
        ([case("paper-1"), "--colour"], 2, "failed", "--colour"),
        ([case("paper-1"), "--set", "comitment=each"], 3, "invalid", "Did you mean 'commitment'"),
        ([case("paper-1"), "--as-of", "2026-08-01"], 3, "invalid", "ended on 2026-06-30"),
        (["[red]nowhere"], 3, "invalid", "[red]nowhere does not exist"),
        ([case("too-much-fruit")], 4, "infeasible", "No plan"),
    ],
)
def test_each_failure_has_its_status_and_cause(fcoj, arguments, code, status, words):
    answer = fcoj("plan", *arguments, "--json")
    assert (answer.code, answer.json["status"]) == (code, status)
    assert set(answer.json) >= KEYS
    assert words in answer.json["findings"][0]["message"]
    plain = fcoj("plan", *arguments)
    assert (plain.code, plain.out) == (code, "")
    assert words in plain.err


def test_a_home_that_cannot_be_written_is_named(fcoj, tmp_path):
    (tmp_path / "file").touch()
    answer = fcoj("plan", case("paper-1"), "--home", tmp_path / "file")
    assert answer.code == 1
    assert str(tmp_path / "file") in answer.err


def test_help_imports_nothing_heavy():
    code = (
        "import sys; from fcoj_model import cli; cli.run(['--help'])\n"
        "sys.exit(sorted({'pandas', 'pyomo', 'airflow', 'great_expectations', 'duckdb'} & set(sys.modules)) or 0)"
    )
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, "")
    assert "backfill" in done.stdout


@pytest.mark.system
def test_a_crash_points_only_to_a_traceback_that_is_kept(fcoj, home, monkeypatch):
    monkeypatch.setattr("fcoj_model.validation.gate.validate", lambda *_: 1 / 0)
    assert "FCOJ_DEBUG=1 shows where" in fcoj("check", case("paper-1")).err
    told = fcoj("plan", case("paper-1")).err
    (trace,) = home.glob("runs/*/traceback.txt")
    assert str(trace) in told
    assert "ZeroDivisionError" in trace.read_text()
