"""The DAGs in a real Airflow with no server. driver.py makes the runs; these tests read what it saw."""

import json
import os
import re
import sqlite3
from contextlib import ExitStack, closing
from datetime import date
from pathlib import Path
from types import SimpleNamespace

import pandas as pd
import pytest

import fcoj_model
from fcoj_model.orchestration.local import LocalAirflow
from fcoj_model.warehouse.home import Home
from tests.receivers import TOKEN, lineage_receiver, statsd_receiver, webhook_receiver
from tests.support import case, copy_case, edit, query

pytestmark = pytest.mark.system

TASKS = ["pull", "validate", "solve", "goal", "schedule", "publish"]
PASSWORD = "made-up/Pa55"


@pytest.fixture(scope="module")
def seen(tmp_path_factory):
    folder = tmp_path_factory.mktemp("dags")
    bad, erp, down = (copy_case("paper-1", folder / name) for name in ("bad", "erp", "down"))
    edit(bad, "demand", "PA11,2025-07,1500", "PA11,2025-07,-1500")
    with closing(sqlite3.connect(folder / "erp.db")) as database:
        pd.read_csv(erp / "demand.csv").to_sql("orders", database, index=False)
    for season in (erp, down):
        (season / "demand.csv").unlink()
        (season / "demand.sql").write_text(f"-- connection: {season.name}\nSELECT * FROM orders")
    unknown = copy_case("paper-1", folder / "unknown")
    (unknown / "shipped.sql").write_text("-- connection: nowhere\nSELECT 1")

    paper, refused = str(case("paper-1")), {"source": str(bad)}
    runs = {
        # 01:30 UTC is still the day before in São Paulo.
        "logical date": {"conf": refused, "logical_date": "2025-09-09T01:30Z"},
        "no date": {"conf": refused, "run_after": "2025-10-02T01:30Z"},
        "parameter": {"conf": refused | {"as_of": "2025-08-04"}, "logical_date": "2025-11-03T12:00Z"},
        "trigger form": {"conf": refused, "logical_date": "2030-01-07T11:59Z"},
        "too late": {"conf": {"source": paper}, "logical_date": "2029-01-01T12:00Z"},
        "database": {"conf": {"source": str(erp), "settings": {"schedule_days": 7}}},
        "outage": {"conf": {"source": str(down)}},
        "unknown connection": {"conf": {"source": str(unknown)}},
    }
    home = Home.at(folder / "home")
    airflow = LocalAirflow(home, folder / "airflow", f"ftp://planner:{PASSWORD}@127.0.0.1/never-read")
    airflow.folder.mkdir()
    answer, log = folder / "seen.json", folder / "airflow.log"
    with pytest.MonkeyPatch.context() as patch, ExitStack() as stack:
        receivers = (webhook_receiver(), webhook_receiver(), lineage_receiver(), statsd_receiver())
        hook, chat, lineage, statsd = map(stack.enter_context, receivers)
        for name, value in (lineage.variables | statsd.variables).items():
            patch.setenv(name, value)
        patch.setenv("FCOJ_ALERT_PLAN_READY", "yes")
        patch.delenv("FCOJ_ALERT_CHAT", raising=False)
        patch.setenv(
            "AIRFLOW_CONN_FCOJ_ALERT_CHAT", json.dumps({"conn_type": "generic", "password": chat.chat_url})
        )
        patch.setenv("PYTHONPATH", os.pathsep.join(str(Path(__file__).parents[up]) for up in (0, 2)))
        patch.delenv("FCOJ_SCHEDULE", raising=False)
        patch.delenv("FCOJ_TIMEZONE", raising=False)
        patch.setenv("AIRFLOW_CONN_ERP", json.dumps({"conn_type": "sqlite", "host": str(folder / "erp.db")}))
        # A socket folder that no PostgreSQL listens in.
        outage = {"conn_type": "postgres", "login": "u", "password": PASSWORD, "extra": {"host": str(folder)}}
        patch.setenv("AIRFLOW_CONN_DOWN", json.dumps(outage))
        patch.delenv("FCOJ_ALERT_WEBHOOK", raising=False)
        patch.delenv("FCOJ_ALERT_EMAIL", raising=False)
        patch.setenv(
            "AIRFLOW_CONN_FCOJ_ALERT_WEBHOOK", json.dumps({"conn_type": "generic", "password": hook.url})
        )
        with airflow.started("driver", [str(answer), json.dumps(runs)], log) as process:
            assert process.wait(600) == 0, log.read_text()[-3000:]
    told = json.loads(answer.read_text())
    got = {"alerts": hook.got, "chat": chat.got, "lineage": lineage.got, "metrics": statsd.got}
    return SimpleNamespace(**told, **got, home=home.root, log=log.read_text(), erp=erp)


def recorded(seen, name, columns):
    return query(seen.home, f"SELECT {columns} FROM runs WHERE origin = '{seen.runs[name]['run_id']}'")


def test_parsing_is_clean_and_light(seen):
    assert seen.import_errors == {}
    assert "fcoj_model" in seen.imported
    assert not {"pandas", "pyomo", "highspy", "duckdb", "great_expectations"} & set(seen.imported)


def test_operating_rules(seen):
    assert {"fcoj_plan", "fcoj_picking_list"} <= set(seen.dags)
    for dag in seen.dags.values():
        assert dag["page"] and not dag["catchup"]
        assert dag["on_failure"] == "RunFailed"
        for task in dag["tasks"].values():
            assert "RunFailed" in task["on_failure"]
            assert task["retries"] >= 1 and task["timeout"]
            assert task["pool"] == "default_pool"  # a missing pool waits for ever
            assert not task["depends_on_past"]  # one bad old week would block the live run
    plan = seen.dags["fcoj_plan"]
    assert plan["schedule"] == "CronTriggerTimetable"
    assert [plan["tasks"][name]["after"] for name in TASKS] == [[], *([name] for name in TASKS[:-1])]


@pytest.mark.parametrize(
    ("run", "as_of"),
    [
        ("logical date", "2025-09-08"),
        ("no date", "2025-10-01"),
        ("parameter", "2025-08-04"),
        ("trigger form", "2025-07-01"),
    ],
)
def test_the_as_of_date_comes_from_the_run(seen, run, as_of):
    assert recorded(seen, run, "as_of::VARCHAR") == [(as_of,)]


def test_bad_data_fails_at_once_and_says_where(seen):
    run = seen.runs["no date"]
    assert (run["state"], run["events"]) == ("failed", [])
    assert run["tasks"]["validate"] == ["failed", 1]
    assert run["tasks"]["solve"][0] == "upstream_failed"
    assert "not retried:\ndemand.csv, row 2, tonnes" in seen.log


def test_a_date_with_no_season_is_skipped_with_the_reason(seen):
    assert {state for state, _ in seen.runs["too late"]["tasks"].values()} == {"skipped"}
    assert recorded(seen, "too late", "status") == [("skipped",)]
    assert "No season to plan on 2029-01-01" in seen.log


def test_a_query_through_a_connection_gives_the_plan_of_the_csv_file(seen, tmp_path):
    direct = fcoj_model.plan(copy_case("paper-1", tmp_path / "erp"), settings={"schedule_days": 7})
    run = seen.runs["database"]
    assert run["events"] == [
        {
            "plan_id": direct.plan_id,
            "season": "erp",
            "as_of": "2025-07-01",
            "status": "optimal",
            "current": True,
            "new": True,
            "folder": str(seen.home / "plans" / direct.plan_id),
        }
    ]
    assert set(run["handed_on"]) == {None, *recorded(seen, "database", "run_id")[0]}


def test_an_outage_is_retried_and_an_unknown_connection_is_not(seen):
    assert seen.runs["outage"]["tasks"]["pull"] == ["failed", 4]
    assert "The database 'down' (demand.sql) could not be read" in seen.log
    assert seen.runs["unknown connection"]["tasks"]["validate"] == ["failed", 1]
    assert "No database 'nowhere' is known" in seen.log


def test_the_deployments_missing_source_is_retried_and_a_mistyped_one_is_not(seen):
    assert [seen.runs[name]["tasks"]["pull"] for name in ("share", "typo")] == [["failed", 4], ["failed", 1]]
    assert "check that this is mounted" in alerts_of(seen, "share")[0]["detail"]


def test_the_watch_notices_a_source_that_cannot_be_read(seen):
    assert "The source cannot be read. ftp://127.0.0.1/never-read cannot be opened" in seen.log


def test_the_request_says_why(seen):
    assert "It is held because it has shortages." in seen.request


def alerts_of(seen, name):
    return [alert for alert in seen.alerts if f"Run {seen.runs[name]['run_id']}: " in alert["detail"]]


def test_a_run_alerts_once_after_its_last_try_and_only_if_it_fails(seen):
    counts = {name: len(alerts_of(seen, name)) for name in ("outage", "no date", "too late", "database")}
    assert counts == {"outage": 1, "no date": 1, "too late": 0, "database": 0}
    [alert] = alerts_of(seen, "outage")
    assert alert["subject"] == "fcoj_plan failed in pull"
    assert "The database 'down' (demand.sql) could not be read" in alert["detail"]


def test_a_home_that_cannot_be_written_does_not_stop_the_alert(seen):
    assert "NotADirectoryError" in alerts_of(seen, "no home")[0]["detail"]


def test_each_task_says_what_it_did(seen):
    [(plan_id,)] = recorded(seen, "database", "plan_id")
    [(boxes, trucks)] = query(seen.home, "SELECT sum(boxes), sum(trucks) FROM current_schedule")
    assert seen.log.count("Season erp as of 2025-07-01") == len(TASKS)
    for said in [
        "Table demand, from demand.sql: 48 rows.",
        "Table products, from products.csv: 4 rows.",
        "Settings: schedule_days=7.",
        "The least cost is 177,184,785.39, and the plan costs 177,184,785.39.",
        f"Scheduled {boxes:,.0f} boxes on {trucks:,.0f} trucks, from 2025-07-01 to 2025-07-",
        f"Plan {plan_id} passed the audit and is published: optimal",
        "It is the current plan of erp.",
    ]:
        assert said in seen.log
    assert re.search(r"Ran the suites of \d+ tables: ([1-9]\d+) of \1 expectations were met", seen.log)
    assert re.search(r"The model has [\d,]{3,} variables and [\d,]{3,} constraints", seen.log)
    assert "summary could not be written" not in seen.log


def test_a_trial_and_a_held_plan_are_not_current_and_say_why(seen, fcoj):
    home = Path(f"{seen.home}-held")
    [[trial], [held]] = (seen.runs[name]["events"] for name in ("trial", "held"))
    assert (trial["plan_id"], trial["current"], held["current"]) == (held["plan_id"], False, False)
    assert seen.log.count("The run was a trial, which changes nothing") == 1
    assert seen.log.count("It is held for approval: it has shortages.") == 1

    # The lists' DAG found no current plan. An approval that sends no event must still reach them.
    assert (seen.lists, list(home.glob("picking_lists/*"))) == ("success", [])
    assert fcoj("approve", held["plan_id"], "--by", "ana", "--home", home).code == 0
    assert held["plan_id"] in (home / "picking_lists" / "paper.csv").read_text()


def test_a_late_answer_does_not_reverse_a_decision(seen):
    assert "was already rejected by ana, so the answer of bia is not recorded" in seen.late_answer


def test_bad_data_says_that_pull_must_be_cleared(seen):
    assert re.search(r"demand.csv, row 2, tonnes.*\nAfter mending the data, clear the task pull", seen.log)


def test_lineage_leads_from_the_source_to_the_tables(seen):
    def datasets(task, side):
        [event] = [
            event
            for event in seen.lineage
            if (event["job"]["name"], event["eventType"]) == (f"fcoj_plan.{task}", "COMPLETE")
            and event["run"]["facets"]["airflow"]["dagRun"]["run_id"] == seen.runs["database"]["run_id"]
        ]
        return {(each["namespace"], each["name"]) for each in event[side]}

    names = ["harvest", "orchard", "production", "blend", "quality", "stock", "costs"]
    tables = [f"{seen.home}/warehouse.duckdb/plan_{name}" for name in names]
    assert datasets("pull", "inputs") == datasets("publish", "inputs") == {("ftp", "127.0.0.1/never-read")}
    assert datasets("publish", "outputs") == {("file", table) for table in tables}

    [(plan_id,)] = recorded(seen, "database", "plan_id")
    assert seen.dags["fcoj_plan"]["tasks"]["pull"]["inlets"] == ["ftp://127.0.0.1/never-read"]
    assert seen.runs["database"]["table_events"] == {
        f"file://{table}": {"plan_id": plan_id} for table in tables
    }
    for name in names:
        assert query(seen.home, f"SELECT DISTINCT plan_id FROM plan_{name}") == [(plan_id,)]


def test_metrics_reach_statsd(seen):
    def sent(name, unit="|g"):
        return [float(value.removesuffix(unit)) for value in seen.metrics[f"airflow.fcoj.{name}"]]

    assert sent("plan.erp.cost") == [pytest.approx(177_184_785.39)] * 2
    assert sent("plan.erp.age_days")[0] == pytest.approx((date.today() - date(2025, 7, 1)).days, abs=1)
    assert [(sent("plan.erp.product_shortage")[0],)] == query(seen.home, "SELECT product_shortage FROM plans")
    assert sent("findings.errors")[:5] == [1, 1, 1, 1, 0]  # four runs with a wrong cell, then the sound one
    [(run_id,)] = recorded(seen, "database", "run_id")
    seconds = json.loads((seen.home / "runs" / run_id / "run.json").read_text())["seconds"]
    assert sent("step.cost", "|ms")[0] == pytest.approx(1000 * seconds["cost"], abs=0.01)
    assert all(sent(f"step.{step}", "|ms") for step in seconds)


def test_the_chat_hears_what_the_webhook_does_and_of_a_ready_plan_once(seen):
    assert seen.watches == ["success"] * 2
    assert [each["title"] for each in seen.chat] == [each["subject"] for each in seen.alerts]
    [(plan_id,)] = recorded(seen, "database", "plan_id")
    [ready] = [each for each in seen.chat if each["title"] == "The plan of erp as of 2025-07-01 is ready"]
    assert ready["message"].endswith(f"http://127.0.0.1:8080/fcoj/plans/{plan_id}/report.html")


def test_no_password_is_logged_or_shown(seen):
    assert "Pa55" not in seen.log + json.dumps([seen.alerts, seen.chat, seen.lineage])
    assert TOKEN not in seen.log
    assert seen.dags["fcoj_plan"]["defaults"]["source"] == "ftp://127.0.0.1/never-read"
