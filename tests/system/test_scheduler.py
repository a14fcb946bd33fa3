"""One `fcoj airflow` with its real scheduler: runs of every kind, the consumer, alerts, approval and the page."""

import json
import os
import signal
import sqlite3
import subprocess
import sys
import time
from contextlib import closing, contextmanager
from datetime import UTC, datetime, timedelta
from types import SimpleNamespace

import httpx
import pandas as pd
import psutil
import pytest
from playwright.sync_api import expect

import fcoj_model
from fcoj_model.monitoring import health
from fcoj_model.orchestration.server import free_port
from fcoj_model.warehouse.home import Home
from tests.deployment.stack import CHECKOUT
from tests.desk import flows
from tests.inputs.small_season import pulled, season
from tests.receivers import TOKEN, mail_receiver, webhook_receiver
from tests.servers import PARSED_ONCE, PRELOADING
from tests.support import copy_case, edit, query
from tests.system import pages
from tests.warehouse.test_opening import AUGUST, PLANNED

pytestmark = pytest.mark.system
PATIENCE = 600
MARKUP = "<b>{{ 7*7 }}"


def season_around(today, folder):
    """The paper's example, moved so that it began 60 days ago."""
    periods = pd.read_csv(copy_case("paper-1", folder) / "periods.csv", parse_dates=["start", "end"])
    periods[["start", "end"]] += pd.Timestamp(today - timedelta(60)) - periods["start"].min()
    periods.to_csv(folder / "periods.csv", index=False)
    return folder


class Running(SimpleNamespace):
    def until(self, condition):
        deadline = time.monotonic() + PATIENCE
        while not (found := condition()):
            assert self.server.poll() is None, "fcoj airflow stopped"
            assert time.monotonic() < deadline
            time.sleep(1)
        return found

    def get(self, path):
        return self.api.get(path).raise_for_status().json()

    def runs(self, dag):
        return self.get(f"/dags/{dag}/dagRuns")["dag_runs"]

    def ended(self, dag, at_least=1):
        def over():
            found = self.runs(dag)
            return len(found) >= at_least and all(run["end_date"] for run in found) and found

        return self.until(over)

    def trigger(self, dag, run_id=None, **conf):
        order = {"logical_date": None, "dag_run_id": run_id, "conf": conf}
        return self.api.post(f"/dags/{dag}/dagRuns", json=order).raise_for_status().json()

    def watch(self):
        self.trigger("fcoj_watch")
        assert {run["state"] for run in self.ended("fcoj_watch")} == {"success"}

    @contextmanager
    def paused(self):
        self.api.patch("/dags/fcoj_plan", json={"is_paused": True}).raise_for_status()
        yield
        self.api.patch("/dags/fcoj_plan", json={"is_paused": False}).raise_for_status()

    def backfill(self, first, last, *options):
        command = '. "$1" && shift && airflow backfill create --dag-id fcoj_plan --max-active-runs 3 "$@"'
        arguments = [self.home / "airflow" / "env.sh", f"--from-date={first}", f"--to-date={last}T23:59"]
        subprocess.run(["sh", "-c", command, "sh", *arguments, *options], check=True, timeout=PATIENCE)

    def asking(self, plan_id, number=1):
        """Waits for a plan's request for approval. Returns its run's path."""
        run = f"/dags/fcoj_approval/dagRuns/plan_{plan_id}__{number}"

        def pause():
            task = self.api.get(f"{run}/taskInstances/ask").json()
            return task.get("state") == "awaiting_input" and (run, task["scheduled_when"])

        self.pauses_seen.setdefault(self.until(pause), time.monotonic())
        return run

    def let_the_scheduler_hear(self):
        """Airflow asks again if a task resumes before the scheduler has heard that it paused: up to six seconds."""
        time.sleep(max(0, max(self.pauses_seen.values()) + 12 - time.monotonic()))

    def wake_requests(self):
        """As ten minutes would."""
        self.let_the_scheduler_hear()
        with closing(sqlite3.connect(self.home / "airflow" / "airflow.db", timeout=60)) as db, db:
            db.execute("UPDATE task_instance SET trigger_timeout = start_date WHERE state = 'awaiting_input'")

    def states(self, run):
        self.until(lambda: self.get(run)["end_date"])
        return {task["task_id"]: task["state"] for task in self.get(f"{run}/taskInstances")["task_instances"]}

    def current(self):
        return query(self.home, "SELECT plan_id FROM current_plans WHERE season = 'season'")[0][0]

    def posted(self, text):
        """Without the messages that a problem is resolved, which quote other alerts."""
        alerts = (alert for alert in self.hook.got if not alert["subject"].startswith("Resolved: "))
        return [alert for alert in alerts if text in alert["text"]]

    def processes(self):
        return psutil.Process(self.server.pid).children(recursive=True)


@pytest.fixture(scope="module")
def started(tmp_path_factory):
    folder, port = tmp_path_factory.mktemp("scheduler"), free_port()
    # The last tick was three days ago and the next is days away, whenever the test runs.
    today = datetime.now(UTC).date()
    tick, source, home = today - timedelta(3), season_around(today, folder / "season"), folder / "home"
    url, said = f"http://127.0.0.1:{port}", folder / "said.txt"
    with webhook_receiver() as hook, mail_receiver() as mail, said.open("w") as output:
        settings = {
            "FCOJ_SCHEDULE": f"0 6 * * {tick.isoweekday() % 7}",
            "FCOJ_TIMEZONE": "UTC",
            "FCOJ_APPROVAL": "cost_jump",
            "FCOJ_REPLAN_AFTER_MINUTES": "0",
            "FCOJ_ALERT_WEBHOOK": hook.url,
            "FCOJ_ALERT_EMAIL": "ops@example.invalid, planner@example.invalid",
            "AIRFLOW_CONN_SMTP_DEFAULT": mail.connection,
            "FCOJ_DB_SLOW": f"sqlite:///{folder}/slow.db",
            "AIRFLOW__SCHEDULER__TRIGGER_TIMEOUT_CHECK_INTERVAL": "2",  # how soon a woken request is noticed
            "PATH": os.defpath,  # the environment is not activated
            "PYTHONPATH": os.pathsep.join([str(PRELOADING), str(CHECKOUT)]),
        }
        options = ["--source", source, "--port", str(port), "--home", home]
        server = subprocess.Popen(
            [sys.executable, "-m", "fcoj_model", "airflow", *options],
            env=os.environ | PARSED_ONCE | settings,
            stdout=output,
            stderr=subprocess.STDOUT,
        )
        airflow = Running(
            server=server,
            folder=folder,
            home=home,
            source=source,
            port=port,
            url=url,
            tick=tick,
            hook=hook,
            mail=mail,
            pauses_seen={},
        )
        try:
            airflow.until(lambda: f"ready at {url}" in said.read_text())
            passwords = home / "airflow" / "passwords.json"
            assert str(passwords) in said.read_text()
            airflow.password = json.loads(passwords.read_text())["admin"]
            airflow.api = httpx.Client(base_url=f"{url}/api/v2", timeout=120, trust_env=False)
            token = airflow.api.post(
                f"{url}/auth/token", json={"username": "admin", "password": airflow.password}
            )
            airflow.api.headers["Authorization"] = f"Bearer {token.json()['access_token']}"
            yield airflow
            processes = airflow.processes()
        finally:
            server.send_signal(signal.SIGTERM)
            server.wait(PATIENCE)

    # What can be checked only when it has stopped.
    assert server.returncode == 0
    _, alive = psutil.wait_procs(processes, timeout=10)
    assert [process for process in alive if process.status() != "zombie"] == []
    for file in [said, *(home / "airflow" / "logs").rglob("*.log"), *home.glob("alerts/*.json")]:
        assert airflow.password not in file.read_text() and TOKEN not in file.read_text(), file


@pytest.fixture(scope="module")
def airflow(started):
    """After a scheduled run, a manual one and a backfill. Only the tests of `held`, which come last, publish more."""
    started.hook.answer = 500
    manual = started.trigger("fcoj_plan", "by-hand")
    started.asked_on = datetime.fromisoformat(manual["run_after"]).date()
    started.first_runs = started.ended("fcoj_plan", 2)
    # Its range takes in the scheduled run's week, which it does again.
    again = ["--run-backwards", "--reprocess-behavior=completed"]
    started.backfill(started.tick - timedelta(14), started.tick, *again)

    def announced():
        # Airflow answers 500 while a consumer's run is queued.
        answer = started.api.get("/assets/events?limit=100")
        events = answer.json()["asset_events"] if answer.is_success else []
        events = [event for event in events if event["name"] == "fcoj_plans"]
        return len(events) == 5 and events

    events = started.until(announced)
    started.events = [event["extra"] for event in events]
    started.until(lambda: not started.get(f"/assets/{events[0]['asset_id']}/queuedEvents")["total_entries"])
    started.plan_runs = started.ended("fcoj_plan", 4)
    started.ended("fcoj_watch")
    started.problems = [problem.detail for problem in health.check(Home.at(started.home)).problems]
    started.hook.answer = 200
    started.watch()
    started.first_alerts = list(started.hook.got)
    return started


@pytest.fixture(scope="module")
def refused(airflow):
    """The id of a run with bad data, which fails while the webhook hangs."""
    source = season_around(airflow.asked_on, airflow.folder / "bad")
    edit(source, "demand", "PA11,2025-07,1500", f"{MARKUP},2025-07,1500")
    airflow.hook.answer = "trickle"
    airflow.trigger("fcoj_plan", "bad-data", source=str(source))
    airflow.until(lambda: any("bad-data" in str(mail.get_body().get_content()) for mail in airflow.mail.got))
    airflow.hook.answer = 200
    airflow.ended("fcoj_plan")
    return "bad-data"


def test_scheduled_manual_and_backfill_runs_all_publish_rightly(airflow):
    home, tick, asked_on, events = airflow.home, airflow.tick, airflow.asked_on, airflow.events
    days = [tick - timedelta(14), tick - timedelta(7), tick, asked_on]
    expected = {day: pulled(airflow.source, str(day))[0].plan_id for day in days}
    assert [run["state"] for run in airflow.plan_runs] == ["success"] * 4
    assert query(home, "SELECT as_of, plan_id FROM plans ORDER BY as_of") == list(expected.items())
    assert query(home, "SELECT plan_id FROM current_plans") == [(expected[asked_on],)]
    scheduled = f"scheduled__{tick}T06:00:00+00:00"
    assert {run["dag_run_id"] for run in airflow.first_runs} == {scheduled, "by-hand"}
    origins = query(home, f"SELECT origin FROM runs WHERE as_of = '{tick}' ORDER BY started_at")
    assert origins == [(scheduled,), (f"backfill of {scheduled}",)]
    assert sorted((event["as_of"], event["new"]) for event in events) == sorted(
        [(str(day), True) for day in expected] + [(str(tick), False)]
    )
    assert not any(event["current"] for event in events if event["as_of"] < str(tick) or not event["new"])

    assert {run["state"] for run in airflow.ended("fcoj_picking_list")} == {"success"}
    picking = pd.read_csv(home / "picking_lists" / "season.csv", dtype={"plan_id": str})
    assert set(picking["plan_id"]) == {expected[asked_on]}


def test_it_runs_once_and_listens_on_loopback_only(airflow, fcoj):
    second = fcoj("airflow", "--port", airflow.port, "--home", airflow.home)
    assert (second.code, "already running" in second.err) == (2, True)
    own = {process.pid for process in airflow.processes()}
    listening = {
        each.laddr for each in psutil.net_connections() if each.status == "LISTEN" and each.pid in own
    }
    assert [address.ip for address in listening] == ["127.0.0.1"] * 2  # the UI, and the API for tasks
    assert ("127.0.0.1", airflow.port) in listening


def test_a_shortage_is_told_once_for_the_live_plan_and_outlasts_a_broken_webhook(airflow):
    assert any("the receiver answered 500" in detail for detail in airflow.problems)
    told = [alert["key"] for alert in airflow.first_alerts if alert["kind"] == "shortage"]
    plans = query(airflow.home, "SELECT 'shortage ' || plan_id FROM plans ORDER BY as_of")
    # All four plans are short. The scheduled one was current for a moment, if it ended first.
    assert [(key,) for key in told] in (plans[-1:], plans[-2:])
    mails = [
        mail for mail in airflow.mail.got if mail["Subject"] == "[fcoj] The plan of season has shortages"
    ]
    assert [mail["To"] for mail in mails] == ["ops@example.invalid, planner@example.invalid"] * len(told)


def test_a_failure_is_told_once_with_its_cause_though_the_webhook_hung(airflow, refused):
    airflow.until(
        lambda: any("no answer in 8 s" in path.read_text() for path in airflow.home.glob("alerts/*.json"))
    )
    airflow.watch()
    [alert] = airflow.posted(refused)
    assert alert["subject"] == "fcoj_plan failed in validate"
    assert f"demand.csv, row 2, product: Unknown product '{MARKUP}'" in alert["detail"]
    assert alert["url"] == f"{airflow.url}/dags/fcoj_plan/runs/{refused}"
    [body] = [text for mail in airflow.mail.got if refused in (text := mail.get_body().get_content())]
    assert "&lt;b&gt;{{ 7*7 }}" in body


def test_a_killed_task_is_told_and_its_run_is_closed(airflow):
    source = copy_case("paper-1", airflow.folder / "slow")
    (source / "shipped.sql").write_text(
        "-- connection: slow\nWITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n) SELECT max(i) FROM n"
    )
    (airflow.folder / "slow.db").touch()
    with (
        airflow.paused(),
        closing(sqlite3.connect(airflow.home / "airflow" / "airflow.db", timeout=60)) as db,
    ):
        airflow.trigger("fcoj_plan", "doomed", source=str(source), as_of="2025-07-01")
        with db:  # its retries are five minutes apart
            db.execute("UPDATE task_instance SET max_tries = 0 WHERE run_id = 'doomed'")

    [record] = airflow.until(
        lambda: [p for p in airflow.home.glob("runs/*/run.json") if "doomed" in p.read_text()]
    )
    pid = airflow.get("/dags/fcoj_plan/dagRuns/doomed/taskInstances/pull")["pid"]
    [task] = [process for process in airflow.processes() if process.pid == pid]
    task.kill()
    [alert] = airflow.until(lambda: airflow.posted("Run doomed"))
    assert "A worker was killed" in alert["detail"]
    airflow.until(lambda: json.loads(record.read_text())["status"] == "failed")


def test_a_backfill_that_fails_every_week_is_told_once(airflow):
    before = len(airflow.runs("fcoj_plan"))
    nowhere = json.dumps({"source": str(airflow.folder / "nowhere")})
    airflow.backfill(airflow.tick - timedelta(35), airflow.tick - timedelta(21), f"--dag-run-conf={nowhere}")
    runs = airflow.ended("fcoj_plan", before + 3)
    assert [run["state"] for run in runs if "nowhere" in str(run["conf"])] == ["failed"] * 3
    airflow.watch()
    days = [alert["key"].split()[-1] for alert in airflow.posted("A backfill of fcoj_plan failed")]
    assert days and len(days) == len(set(days))  # two only if midnight fell between


def test_lateness_is_told_once_while_the_dag_is_paused(airflow, fcoj):
    recent = query(airflow.home, f"SELECT plan_id FROM plans WHERE as_of >= '{airflow.tick}'")
    with airflow.paused():
        for (plan_id,) in recent:
            fcoj("withdraw", plan_id, "--home", airflow.home)
        airflow.watch()
        airflow.watch()
        for (plan_id,) in recent:
            fcoj("withdraw", plan_id, "--undo", "--home", airflow.home)
    [alert] = [alert for alert in airflow.hook.got if alert["kind"] == "late"]
    assert sum(alert["subject"].endswith("was withdrawn") for alert in airflow.hook.got) == len(recent)
    assert alert["subject"] == f"The plan due on {airflow.tick} at 06:00 is late"
    assert f"is as of {airflow.tick - timedelta(7)}" in alert["detail"]


def test_nothing_is_open_to_anonymous(airflow):
    for route in ["/api/v2/dags", *pages.every_route(airflow.home)]:
        assert httpx.get(airflow.url + route, timeout=120, trust_env=False).status_code == 401, route


def test_the_page_the_tasks_links_and_the_log_in_the_browser(airflow, refused, tmp_path):
    with pages.logged_in(f"{airflow.url}/plugin/fcoj", "admin", airflow.password) as (page, faults):
        pages.tour(page, faults, tmp_path)

        def follow(run_id, task, link):
            page.goto(f"{airflow.url}/dags/fcoj_plan/runs/{run_id}/tasks/{task}/details")
            page.get_by_role("link", name=link, exact=True).click()

        follow("by-hand", "publish", "Report")
        page.wait_for_url(f"{airflow.url}/fcoj/plans/*/report.html")
        follow(refused, "validate", "Validation results")
        expect(page.locator("#findings")).to_contain_text(f"Unknown product '{MARKUP}'")
        page.screenshot(path=tmp_path / "validation.png")

        page.goto(f"{airflow.url}/dags/fcoj_plan/runs/{refused}/tasks/validate")
        last = page.get_by_text(f"ERROR - demand.csv, row 2, product: Unknown product '{MARKUP}'")
        expect(last).to_be_visible()
        assert last.bounding_box()["y"] > page.get_by_text("in as_task_outcome").bounding_box()["y"]
        page.screenshot(path=tmp_path / "log.png")


def raise_prices(source):
    prices = pd.read_csv(source / "fruit_prices.csv")
    prices.assign(price=prices["price"] * 2).to_csv(source / "fruit_prices.csv", index=False)


@pytest.fixture(scope="module")
def held(airflow):
    """Dearer fruit arrives after the week's run. The watch plans again, and the jump in cost holds that plan."""
    raise_prices(airflow.source)
    airflow.trigger("fcoj_watch")
    [(plan_id,)] = airflow.until(lambda: query(airflow.home, "SELECT plan_id FROM plans WHERE held"))
    airflow.asking(plan_id)
    return plan_id


def test_a_run_plans_both_live_seasons_while_a_plan_is_held(airflow, held):
    source = airflow.folder / "two"
    season(source / "July", stock_limits="item,period,min_tonnes;Mid,P3,20")
    season(source / "August", periods=AUGUST, settings=PLANNED)
    before = len(airflow.ended("fcoj_plan"))
    airflow.trigger("fcoj_plan", "both", source=str(source), as_of="2025-07-14")
    assert len(airflow.ended("fcoj_plan", before + 2)) == before + 2
    # August needs 240 t and opens with July's 20. The rest is 55,000 boxes: 50,000 at 10, and 5,000 at 12.
    august = query(airflow.home, "SELECT as_of::VARCHAR, cost FROM current_plans WHERE season = 'August'")
    assert august == [("2025-07-14", pytest.approx(560_000))]


def test_a_late_file_is_planned_once_and_its_plan_is_approved_in_the_browser(airflow, held, tmp_path):
    airflow.ended("fcoj_watch")
    assert sum(run["dag_run_id"].startswith("replan") for run in airflow.runs("fcoj_plan")) == 1
    assert (len(airflow.runs("fcoj_approval")), len(airflow.posted("waits for approval"))) == (1, 1)
    assert any(alert["subject"].startswith("Resolved: ") for alert in airflow.hook.got)
    assert not airflow.posted("has changed since its plan")  # it was in hand
    picking = airflow.home / "picking_lists" / "season.csv"
    assert airflow.current() != held and held not in picking.read_text()

    # Nobody has answered for ten minutes, and it goes on waiting.
    task = f"{airflow.asking(held)}/taskInstances/ask"
    queued = airflow.get(task)["scheduled_when"]
    airflow.wake_requests()
    airflow.until(lambda: airflow.get(task)["scheduled_when"] != queued)
    run = airflow.asking(held)

    with pages.logged_in(f"{airflow.url}/plugin/fcoj", "admin", airflow.password) as (page, _):
        expect(page.frame_locator("iframe").locator("body")).to_contain_text("waits for approval")
        page.screenshot(path=tmp_path / "held.png")
        page.goto(f"{airflow.url}{run.replace('dagRuns', 'runs')}/tasks/ask/required_actions")
        expect(page.get_by_role("link", name="Read its report")).to_be_visible()
        page.screenshot(path=tmp_path / "request.png")
        page.locator("[name=element_reason]").fill("Prices are right")
        airflow.let_the_scheduler_hear()
        with page.expect_response(lambda answer: answer.request.method == "PATCH"):
            page.get_by_role("button", name="Approve").click()
    assert airflow.states(run) == {"ask": "success", "record": "success"}
    decided = query(
        airflow.home, "SELECT plan_id, decided_by, decision_reason FROM plans WHERE decision = 'approved'"
    )
    assert decided == [(held, "admin", "Prices are right")]
    assert airflow.current() == held and held in picking.read_text()
    # The event was heard.
    airflow.until(lambda: airflow.posted(f"Plan {held}, as of {airflow.asked_on}, costs"))


def test_a_request_ends_when_it_is_overtaken_or_settled_and_no_older_plan_comes_up(
    airflow, held, fcoj, monkeypatch
):
    monkeypatch.setenv("FCOJ_APPROVAL", "always")
    current, source = airflow.current(), season_around(airflow.asked_on, airflow.folder / "copy" / "season")

    def held_by_hand():
        raise_prices(source)
        plan_id = fcoj_model.plan(source, as_of=airflow.asked_on, home=airflow.home).plan_id
        airflow.trigger("fcoj_watch")
        return plan_id, airflow.asking(plan_id)

    raise_prices(source)
    (first, overtaken), (second, settled) = held_by_hand(), held_by_hand()
    airflow.wake_requests()
    assert airflow.states(overtaken) == {"ask": "skipped", "record": "skipped"}
    airflow.asking(second)
    fcoj("reject", second, "--by", "ana", "--home", airflow.home)
    airflow.wake_requests()
    assert airflow.states(settled) == {"ask": "success", "record": "success"}

    # By the watch that the event woke.
    airflow.until(lambda: airflow.posted(f"Plan {second} was rejected by ana"))
    asked = [run["dag_run_id"] for run in airflow.runs("fcoj_approval") if first in run["dag_run_id"]]
    assert asked == [f"plan_{first}__1"]

    third, run = held_by_hand()
    answer = {"chosen_options": ["Reject"], "params_input": {"reason": None}}
    airflow.let_the_scheduler_hear()
    airflow.api.patch(f"{run}/taskInstances/ask/-1/hitlDetails", json=answer).raise_for_status()
    assert airflow.states(run) == {"ask": "success", "record": "success"}
    rejected = query(airflow.home, "SELECT plan_id, decided_by FROM plans WHERE decision = 'rejected'")
    assert (dict(rejected), airflow.current()) == ({second: "ana", third: "admin"}, current)


def test_the_desk_solves_in_runs_of_its_dag_and_records_the_login(airflow, held):
    with pages.logged_in(f"{airflow.url}/plugin/fcoj", "admin", airflow.password) as (page, faults):
        page.get_by_role("link", name="FCOJ plans").click()
        desk = page.frame_locator("iframe")
        desk.get_by_role("link", name="Planner's desk").click()
        expect(desk.locator("#current")).to_be_visible()
        faults.clear()  # of Airflow's own pages
        flows.press(desk, "A plant stops")
        desk.get_by_label("From").fill(str(airflow.asked_on))
        flows.press(desk, "Try it")
        flows.adopt(desk, MARKUP)
        flows.back(desk)
        expect(desk.locator("#overrides")).to_contain_text(MARKUP)
        assert faults == []
    tried, adopted = sorted(airflow.ended("fcoj_desk", 2), key=lambda run: run["run_after"])
    assert {tried["triggering_user_name"], adopted["triggering_user_name"]} == {"admin"}
    states = [airflow.states(f"/dags/fcoj_desk/dagRuns/{run['dag_run_id']}") for run in (tried, adopted)]
    assert states == [{"work": "success", "announce": "skipped"}, {"work": "success", "announce": "success"}]

    [override] = fcoj_model.overrides(home=airflow.home).to_dict("records")
    assert (override["by"], override["why"]) == ("admin", MARKUP)
    airflow.trigger("fcoj_desk", revoke=override["override_id"], why="By hand")
    assert {run["state"] for run in airflow.ended("fcoj_desk", 3)} == {"success"}
    assert fcoj_model.overrides(home=airflow.home)["revoked_by"].tolist() == ["admin"]
