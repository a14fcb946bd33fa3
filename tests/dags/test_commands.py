"""`fcoj run`, and what `fcoj airflow` refuses before it starts anything."""

import os
import platform
import socket
from pathlib import Path

import pandas as pd
import pytest

from fcoj_model.warehouse.result import read_table
from tests.support import case, copy_case, edit


@pytest.mark.system
def test_run_publishes_what_plan_does(fcoj, tmp_path, monkeypatch):
    home = tmp_path / "My%20plans #1 & 100% {é} [a] $HOME"
    monkeypatch.setenv("FCOJ_HOME", str(home))
    monkeypatch.setenv("PATH", os.defpath)  # the environment is not activated
    monkeypatch.delenv("FCOJ_SOURCE", raising=False)
    monkeypatch.setenv("AIRFLOW__DATABASE__SQL_ALCHEMY_CONN", f"sqlite:///{tmp_path}/theirs.db")
    options = ("--as-of", "2025-07-07", "--set", "commitment=each", "--json")
    ran = fcoj("run", *options)
    planned = fcoj("plan", case("paper-1"), "--home", tmp_path / "other", *options).json

    assert (ran.code, ran.json["plan_id"]) == (0, planned["plan_id"])
    for table in ("harvest", "production", "blend", "quality", "stock", "costs"):
        pd.testing.assert_frame_equal(*(read_table(Path(r["folder"]), table) for r in (ran.json, planned)))
    [log] = (home / "airflow-runs").iterdir()
    assert str(log) in ran.err
    assert "task_id=publish" in log.read_text()
    assert not (tmp_path / "theirs.db").exists()


@pytest.mark.system
def test_run_reports_bad_data_as_plan_does(fcoj, tmp_path):
    source = copy_case("paper-1", tmp_path / "bad")
    edit(source, "demand", "PA11,2025-07,1500", "PA11,2025-07,-1500")
    ran = fcoj("run", source, "--json")
    assert (ran.code, ran.json["status"], ran.json["season"]) == (3, "invalid", "bad")
    assert ("demand.csv", 2) in [(each.get("file"), each.get("row")) for each in ran.json["findings"]]


@pytest.mark.system
def test_a_wrong_schedule_is_named(fcoj, monkeypatch):
    monkeypatch.setenv("FCOJ_SCHEDULE", "mondays")
    ran = fcoj("run")
    assert (ran.code, "FCOJ_SCHEDULE" in ran.err) == (2, True)


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("FCOJ_TIMEZONE", "Brazil/Araraquara"),
        ("FCOJ_ALERT_PLAN_READY", "weekly"),
        ("FCOJ_APPROVAL", "yes"),
        ("FCOJ_REPLAN_AFTER_MINUTES", "soon"),
        ("FCOJ_KEEP_DAYS", "0"),
    ],
)
def test_a_wrong_variable_is_named(fcoj, monkeypatch, name, value):
    monkeypatch.setenv(name, value)
    ran = fcoj("run")
    assert (ran.code, name in ran.err) == (2, True)


@pytest.mark.parametrize("command", [["run"], ["airflow"], ["plan", case("paper-1")]])
def test_a_home_that_duckdb_cannot_take_is_refused_before_anything_is_written(fcoj, tmp_path, command):
    ran = fcoj(*command, "--home", tmp_path / "why?")
    assert (ran.code, "has a '?'" in ran.err, list(tmp_path.iterdir())) == (2, True, [])


def test_a_port_in_use_is_named(fcoj):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        ran = fcoj("airflow", "--port", port)
    assert ran.code == 2
    assert f"Port {port} cannot be used" in ran.err


@pytest.mark.parametrize("command", ["run", "airflow"])
def test_on_windows_they_say_to_use_wsl(fcoj, home, monkeypatch, command):
    monkeypatch.setattr(platform, "system", lambda: "Windows")
    ran = fcoj(command)
    assert (ran.code, "WSL" in ran.err, home.exists()) == (2, True, False)
