"""What cleaning removes, and above all what it leaves."""

import os
import time
from datetime import UTC, datetime, timedelta

from fcoj_model.monitoring import outbox
from fcoj_model.operations import cleaning
from fcoj_model.warehouse.home import Home
from fcoj_model.warehouse.runs import Run

MONTH = timedelta(30)


def laid(top, days, *names):
    """Files of that age, in folders of that age."""
    then = time.time() - days * 86400
    for name in names:
        (top / name).parent.mkdir(parents=True, exist_ok=True)
        (top / name).write_text("x")
        for path in [top / name, *(each for each in (top / name).parents if each.is_relative_to(top))]:
            os.utime(path, (then, then))
    return set(names)


def files(top):
    return {path.relative_to(top).as_posix() for path in top.rglob("*") if path.is_file()}


def test_old_logs_and_views_go_and_nothing_else_does(home, fcoj):
    logs = "airflow/logs"
    kept = laid(
        home,
        4000,
        *(
            "plans/a/plan.json",
            "analyses/a/report.html",
            "marks/a.json",
            "runs/a/run.json",
            "anything/new.json",
        ),
        *("airflow/airflow.db", f"{logs}/scheduler.log", f"{logs}/dag_id=fcoj_plan/run_id=cleared/first.log"),
    )
    laid(home, 366, "alerts/old.json", "alerts/old.lock")
    laid(
        home,
        31,
        *(
            "views/a/report.html",
            "airflow-runs/a.log",
            "airflow-runs/killed/airflow.db",
            ".backup-a/store.json",
        ),
        f"{logs}/dag_id=fcoj_watch/run_id=a/task_id=check/attempt=1.log",
        f"{logs}/dag_processor/2025-01-01/dags-folder/fcoj_plan.py.log",
        "runs/a/work/run.duckdb",  # its record is damaged
    )
    kept |= laid(home, 364, "alerts/younger.json")
    kept |= laid(home, 29, "airflow-runs/b.log", f"{logs}/dag_id=fcoj_plan/run_id=cleared/second.log")
    assert "Nothing is removed" in fcoj("clean").out  # it may be any program's folder
    Home(home).create()
    kept.add("store.json")
    assert "1 run, 1 view, 4 logs and 1 alert" in fcoj("clean").out
    assert files(home) == kept
    assert not list((home / logs / "dag_processor").iterdir())


def test_the_command_keeps_what_the_watch_would(home, fcoj, monkeypatch):
    Home(home).create()
    [log] = laid(home, 40, "airflow-runs/a.log")
    for days, options, stays in [("60", [], True), ("none", [], True), ("none", ["--older-than", 30], False)]:
        monkeypatch.setenv("FCOJ_KEEP_DAYS", days)
        assert (fcoj("clean", *options).code, (home / log).exists()) == (0, stays)


def test_in_another_airflow_only_our_own_logs_go_and_a_recent_view_stays(home, tmp_path):
    logs = tmp_path / "logs"
    theirs = laid(
        logs, 99, "dag_id=fcoj_theirs/run_id=a/1.log", "parsing/2025-01-01/bundle/payroll.py.log", "b.log"
    )
    laid(logs, 99, "dag_id=fcoj_plan/run_id=a/1.log", "parsing/2025-01-01/bundle/fcoj_plan.py.log")
    view = laid(home, 29, "views/a/report.html")
    cleaning.clean(Home(home), MONTH, MONTH, (logs, logs / "parsing"))
    assert (files(logs), files(home)) == (theirs, view)


def test_a_run_that_may_be_going_keeps_its_files_for_a_day(home):
    going, killed = (Run.start(Home(home), "cli") for _ in range(2))
    killed.save(killed.load().model_copy(update={"started_at": datetime.now(UTC) - timedelta(hours=25)}))
    cleaning.clean(Home(home), timedelta(0), timedelta(0))
    assert (going.work.exists(), killed.work.exists(), killed.load().status) == (True, False, "running")


def test_an_alert_whose_cause_lasts_is_not_raised_again(home):
    lasting, over = (outbox.Alert(key=key, kind="late", subject="", detail="", url="") for key in "ab")
    for alert in (lasting, over):
        outbox.post(Home(home), alert, {})
    for path in home.glob("alerts/*.json"):
        os.utime(path, (0, 0))
    outbox.post(Home(home), lasting, {})
    cleaning.clean(Home(home), MONTH, MONTH)
    assert [outbox.post(Home(home), alert, {}) for alert in (lasting, over)] == [False, True]


def test_a_servers_log_is_cut_while_it_is_open(home, monkeypatch):
    monkeypatch.setattr(cleaning, "SERVER_LOG_BYTES", 8)
    laid(home, 0, "airflow/logs/scheduler.log")
    log = home / "airflow/logs/scheduler.log"
    with log.open("ab", buffering=0) as server:
        server.write(b"one\ntwo\nsix\n")
        cleaning.clean(Home(home), MONTH, MONTH)
        server.write(b"ten\n")
    assert (log.with_name("scheduler.log.1").read_text(), log.read_text()) == ("two\nsix\n", "ten\n")
