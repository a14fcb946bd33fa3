"""`fcoj airflow`, with its real scheduler: scheduled, manual and backfill runs, and the consumer."""

import json
import os
import signal
import socket
import subprocess
import sys
import time
from datetime import UTC, datetime, timedelta

import httpx
import pandas as pd
import psutil
import pytest

import fcoj_model
from tests.support import copy_case, query

pytestmark = pytest.mark.system
PATIENCE = 600


def season_around(today, folder):
    """The paper's example, moved so that it began 60 days ago."""
    periods = pd.read_csv(copy_case("paper-1", folder) / "periods.csv", parse_dates=["start", "end"])
    periods[["start", "end"]] += pd.Timestamp(today - timedelta(60)) - periods["start"].min()
    periods.to_csv(folder / "periods.csv", index=False)
    return folder


def until(condition, server):
    deadline = time.monotonic() + PATIENCE
    while not (found := condition()):
        assert server.poll() is None, "fcoj airflow stopped"
        assert time.monotonic() < deadline
        time.sleep(1)
    return found


def test_scheduled_manual_and_backfill_runs_all_publish_rightly(tmp_path, home, fcoj):
    # The last tick was three days ago and the next is days away, whenever the test runs.
    today = datetime.now(UTC).date()
    tick = today - timedelta(3)
    source = season_around(today, tmp_path / "season")
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    url, said = f"http://127.0.0.1:{port}", tmp_path / "said.txt"
    settings = {"FCOJ_SCHEDULE": f"0 6 * * {tick.isoweekday() % 7}", "FCOJ_TIMEZONE": "UTC"}
    with said.open("w") as output:
        server = subprocess.Popen(
            [sys.executable, "-m", "fcoj_model", "airflow", "--source", source, "--port", str(port)],
            env=os.environ | settings | {"PATH": os.defpath},  # the environment is not activated
            stdout=output,
            stderr=subprocess.STDOUT,
        )
    try:
        until(lambda: f"ready at {url}" in said.read_text(), server)
        passwords = home / "airflow" / "passwords.json"
        assert str(passwords) in said.read_text()
        password = json.loads(passwords.read_text())["admin"]
        api = httpx.Client(base_url=f"{url}/api/v2", timeout=120, trust_env=False)
        assert api.get("/dags").status_code == 401
        token = api.post(f"{url}/auth/token", json={"username": "admin", "password": password})
        api.headers["Authorization"] = f"Bearer {token.json()['access_token']}"

        def runs(dag):
            return api.get(f"/dags/{dag}/dagRuns").raise_for_status().json()["dag_runs"]

        def ended(dag, at_least):
            found = runs(dag)
            return len(found) >= at_least and all(run["end_date"] for run in found) and found

        manual = api.post("/dags/fcoj_plan/dagRuns", json={"logical_date": None}).raise_for_status().json()
        asked_on = datetime.fromisoformat(manual["run_after"]).date()
        until(lambda: ended("fcoj_plan", 2), server)

        # Its range takes in the scheduled run's week, which it does again.
        backfill = (
            '. "$1" && airflow backfill create --dag-id fcoj_plan --from-date "$2" --to-date "$3" '
            "--max-active-runs 3 --run-backwards --reprocess-behavior completed"
        )
        days = [tick - timedelta(14), tick - timedelta(7), tick]
        scheduled = [run["dag_run_id"] for run in runs("fcoj_plan") if run["run_type"] == "scheduled"]
        arguments = [home / "airflow" / "env.sh", str(days[0]), f"{tick}T23:59"]
        subprocess.run(["sh", "-c", backfill, "sh", *arguments], check=True, timeout=PATIENCE)

        def announced():
            return api.get("/assets/events").raise_for_status().json()["asset_events"]

        until(lambda: len(announced()) == 5, server)
        assert [run["state"] for run in until(lambda: ended("fcoj_plan", 4), server)] == ["success"] * 4
        until(lambda: all(event["created_dagruns"] for event in announced()), server)
        assert {run["state"] for run in until(lambda: ended("fcoj_picking_list", 1), server)} == {"success"}
        events = [event["extra"] for event in announced()]

        second = fcoj("airflow", "--port", port)
        assert (second.code, "already running" in second.err) == (2, True)
        processes = psutil.Process(server.pid).children(recursive=True)
        listening = {
            each.laddr
            for each in psutil.net_connections()
            if each.status == "LISTEN" and each.pid in {process.pid for process in processes}
        }
        assert listening == {("127.0.0.1", port)}
    finally:
        server.send_signal(signal.SIGTERM)
        server.wait(PATIENCE)

    assert server.returncode == 0
    _, alive = psutil.wait_procs(processes, timeout=10)
    assert [process for process in alive if process.status() != "zombie"] == []
    logs = [said, *(home / "airflow" / "logs").rglob("*.log")]
    assert not any(password in log.read_text() for log in logs)

    expected = {
        day: fcoj_model.plan(source, as_of=day, home=tmp_path / "other").plan_id for day in [*days, asked_on]
    }
    assert query(home, "SELECT as_of, plan_id FROM plans ORDER BY as_of") == list(expected.items())
    assert query(home, "SELECT plan_id FROM current_plans") == [(expected[asked_on],)]
    assert scheduled == [f"scheduled__{tick}T06:00:00+00:00"]
    assert sorted((event["as_of"], event["new"]) for event in events) == sorted(
        [(str(day), True) for day in expected] + [(str(tick), False)]
    )
    assert not any(event["current"] for event in events if event["as_of"] < str(tick) or not event["new"])
    picking = pd.read_csv(home / "picking_lists" / "season.csv", dtype={"plan_id": str})
    assert set(picking["plan_id"]) == {expected[asked_on]}
