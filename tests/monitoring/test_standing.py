"""What is asked, shown and sent about plans that are not in use. The HOME is a release's, with a plan in each state.

Its season is 1 to 30 July 2025. In order of date its plans are: first day, mid-season (approved, and current), a
trial, one rejected, one withdrawn and one held.
"""

import errno
import os
import re
import shutil
from contextlib import suppress
from dataclasses import replace
from datetime import UTC, datetime, timedelta
from io import BytesIO

import openpyxl
import pytest
from fastapi.testclient import TestClient
from fsspec.implementations.local import LocalFileSystem

import fcoj_model
from fcoj_model.errors import SourceDown
from fcoj_model.inputs.request import Request
from fcoj_model.inputs.store import Store
from fcoj_model.language.reader import Reader, writing_for
from fcoj_model.monitoring import health, outbox, outdated, site, source_state, updates
from fcoj_model.review import approval
from fcoj_model.review.standing import asked_about, standing_of
from fcoj_model.warehouse import catalog, history, marks
from fcoj_model.warehouse.home import Home
from fcoj_model.warehouse.records import Withdrawal
from fcoj_model.warehouse.runs import Run
from tests.inputs.small_season import season, write
from tests.release.stored import NETWORK
from tests.warehouse.test_opening import AUGUST

FIRST, MID, TRIAL, REJECTED, WITHDRAWN, HELD = (
    NETWORK.plans[name] for name in ("first day", "mid-season", "trial", "rejected", "withdrawn", "held")
)
NOON = datetime.fromisoformat("2025-07-15T12:00-03:00")


@pytest.fixture(scope="module")
def upgraded(tmp_path_factory):
    home = NETWORK.unpack(tmp_path_factory.mktemp("release"))
    catalog.plans(Home(home))
    return home.parent


@pytest.fixture
def store(upgraded, home, monkeypatch):
    for name in ("SCHEDULE", "TIMEZONE", "LATE_HOURS", "APPROVAL", "ALERT_PLAN_READY"):
        monkeypatch.delenv(f"FCOJ_{name}", raising=False)
    shutil.copytree(upgraded, home.parent, dirs_exist_ok=True)
    return Home(home)


def remark(store, plan_id, **changes):
    marks.write(store, plan_id, marks.of(store, history.manifest(store, plan_id)).model_copy(update=changes))


def problems(store, kind, now=NOON):
    return [problem for problem in health.check(store, now).problems if problem.kind == kind]


def test_each_plans_standing(store):
    states = {name: standing_of(store, plan_id).state for name, plan_id in NETWORK.plans.items()}
    assert states == {name: name for name in states} | {"first day": "overtaken", "mid-season": "current"}
    assert standing_of(store, FIRST).current == MID
    sentence = standing_of(store, REJECTED).sentence
    with writing_for(Reader("pt-BR")):
        assert sentence.again().endswith(f"“Too soon”. O plano vigente de July é {MID}, de 14/07/2025.")


@pytest.mark.parametrize("refusal", ["reject", "withdraw"])
def test_a_refusal_brings_up_no_older_held_plan(store, fcoj, refusal):
    remark(store, REJECTED, held=True, decisions=[])
    remark(store, TRIAL, held=True, trial=False, backfill=True, turn=90)
    assert asked_about(store, "july").plan["plan_id"] == HELD
    assert fcoj(refusal, HELD, "--by", "Ana").code == 0
    assert asked_about(store, "July") is None
    assert standing_of(store, REJECTED).state == "overtaken"
    assert f"plan {HELD} has overtaken it" in standing_of(store, TRIAL).sentence
    # The refused plan may have had a mistyped date, so one that is planned after it is asked about.
    remark(store, REJECTED, turn=91)
    assert asked_about(store, "July").plan["plan_id"] == REJECTED


def test_a_withdrawal_keeps_who_and_why_and_is_dated_in_the_planners_zone(store, fcoj):
    late_evening = datetime(2025, 7, 16, 1, 30, tzinfo=UTC)
    catalog.withdraw(store, MID, record=Withdrawal(undo=False, by="Ana", at=late_evening, reason="Old count"))
    again = fcoj("withdraw", MID, "--by", "Rui", "--json").json
    assert (again["withdrawn_by"], again["withdrawal_reason"], again["current"]) == (
        "Ana",
        "Old count",
        FIRST,
    )
    assert "withdrawn by Ana on 2025-07-15: Old count" in fcoj("plans").out
    told = fcoj("report", MID, "--json")
    assert (told.json["standing"], "withdrawn by Ana on 2025-07-15" in told.err) == ("withdrawn", True)
    back = approval.withdraw(store, MID, by="Rui", undo=True)
    assert (back["is_current"], back["withdrawn_by"], back["decided_by"]) == (True, None, "planner")


def test_served_pages_show_todays_standing_and_no_stored_file_changes(store, monkeypatch, tmp_path):
    monkeypatch.setenv("FCOJ_HOME", str(tmp_path / "another"))
    client, stored = TestClient(site.create(lambda: None, store)), store.plans / MID
    files = {path: path.read_bytes() for path in stored.rglob("*.*")}
    orders = min(stored.glob("orders/*"))
    link = f"/plans/{MID}/orders/{orders.name}"
    assert "needed approval" in orders.read_text()
    approved = client.get(link).text
    assert "needed approval" not in approved and "It was approved by planner" in approved

    approval.withdraw(store, MID, by="Ana", reason="<b>Old</b> count")
    for path, up in [(link, "../.."), (f"/plans/{MID}/report.html", "..")]:
        [notice] = re.findall(r'<body>\s*<p id="standing".*?</p>', client.get(path).text)
        assert "Not in use" in notice and "withdrawn by Ana" in notice and "&lt;b&gt;Old" in notice
        assert f'href="{up}/{FIRST}/report.html"' in notice
    assert "retirado por Ana" in client.get(link, params={"language": "pt"}).text
    book = client.get(f"/plans/{MID}/plan.xlsx")
    assert f'filename="plan-{MID}.withdrawn.xlsx"' in book.headers["Content-Disposition"]
    first_rows = str(list(openpyxl.load_workbook(BytesIO(book.content), read_only=True).active.values)[:5])
    assert "not in use" in first_rows and "withdrawn by Ana" in first_rows
    picks = client.get(f"/plans/{MID}/picking-list.csv")
    assert (picks.status_code, "withdrawn by Ana" in picks.text) == (404, True)
    assert {path: path.read_bytes() for path in files} == files


def test_a_run_that_a_problem_names_is_shown_however_old(store, fcoj, monkeypatch):
    monkeypatch.setattr(site, "MOST_RUNS", 1)
    failed = Run.start(store, "cli")
    failed.save(failed.load().model_copy(update={"status": "failed"}))
    Run.start(store, "backfill")
    for text in (TestClient(site.create(lambda: None)).get("/").text, fcoj("status", "--runs", 1).out):
        assert failed.run_id in text.partition("Recent runs")[2]


@pytest.mark.system
def test_a_held_plans_reasons_then_an_old_date_then_a_lost_season(home, fcoj, tmp_path):
    source = season(tmp_path / "seasons" / "July")
    before = fcoj_model.plan(source.parent, as_of="2025-07-14")
    fcoj("plans", "--approval", "flagged")
    write(
        source,
        fruit_prices="supplier,fruit,period,price;*,*,*,20",
        stock="date,item,tonnes;2025-07-11,Mid,0",
        harvested="date,supplier,fruit,boxes",
    )
    held = fcoj_model.plan(source, as_of="2025-07-15")
    why, *doubts = asked_about(Home(home), "July").reasons
    assert f"more than the plan before ({before.plan_id}, as of 2025-07-14), like for like" in why
    assert doubts[0] == str(next(each for each in held.findings if each.doubt))
    assert doubts[0] in problems(Home(home), "held")[0].detail
    with writing_for(Reader("pt-BR")):
        assert why.again().startswith("Está retido porque seus números estão em dúvida")

    # Last week's date, planned again after the next plan was due, has not looked at this week.
    fcoj_model.plan(season(tmp_path / "again" / "July"), as_of="2025-07-14")
    [late] = problems(Home(home), "late", NOON.replace(day=22))
    assert "is as of 2025-07-14" in late.detail

    season(source.with_name("August"), periods=AUGUST)
    for lose in (shutil.rmtree, os.mkdir):  # a share that is not mounted leaves an empty folder
        lose(source)
        outdated.look(Home(home), str(source.parent), NOON)
        assert "Season July is no longer in" in problems(Home(home), "outdated")[0].detail


def test_one_damaged_run_record_stops_no_decision(store):
    (Run.start(store, "cli").folder / "run.json").write_text("{")
    assert approval.decide(store, HELD, approve=True, by="Ana")["is_current"]


def test_with_only_ended_seasons_status_says_what_it_cannot_know(store, fcoj):
    approval.decide(store, HELD, approve=False, by="Ana")
    assert "Every planned season has ended" in fcoj("status").out


def test_a_damaged_policy_needs_attention(store):
    (store.root / "approval.json").write_text("{")
    assert problems(store, "held")[0].subject == "Every new plan is held"


def test_a_source_that_is_gone_or_hangs_needs_attention_until_it_is_back(store):
    source, hour = store.root.with_name("July"), timedelta(hours=1)
    away = source.rename(source.with_name("away"))
    for now, settling in [(NOON, True), (NOON + hour, False)]:
        with pytest.raises(fcoj_model.BadInput):
            outdated.look(store, str(source), now)
        [lost] = source_state.problems(store, now)
        assert (lost.settling, "First seen on 2025-07-15 at 12:00" in lost.detail) == (settling, True)
    assert problems(store, "outdated") == [replace(lost, settling=True)]
    away.rename(source)
    outdated.look(store, str(source), NOON + 2 * hour)
    assert list(source_state.problems(store, NOON + 2 * hour)) == []
    with pytest.raises(KeyboardInterrupt), source_state.looking(store, NOON):
        assert list(source_state.problems(store, NOON)) == []
        raise KeyboardInterrupt
    assert "never ended" in next(source_state.problems(store, NOON + hour)).detail


def test_no_part_of_a_password_is_kept_with_the_sources_fault(store):
    with pytest.raises(fcoj_model.BadInput, match="cannot be opened"):  # the slash makes it no URL
        outdated.look(store, "ftp://planner:made-up/Pa55@127.0.0.1/never-read", NOON)
    assert not re.search("made-up|Pa55", source_state.remembered(store).fault)


def test_a_file_that_vanishes_and_a_share_that_fails_are_outages(tmp_path, monkeypatch):
    files = Store(str(season(tmp_path / "July")))
    first, second, *_ = files.children(files.root)
    (tmp_path / "July" / first.name).unlink()
    with pytest.raises(SourceDown, match=f"{first.name} vanished"):
        files.read(first)

    def stale(*_):
        raise OSError(errno.ESTALE, "Stale file handle")

    monkeypatch.setattr(LocalFileSystem, "cat_file", stale)
    with pytest.raises(SourceDown, match="3 tries"):
        files.read(second)


@pytest.mark.parametrize("missing", ["July/demand.csv", "July/2025-07-02", "July", "database"])
def test_a_link_or_database_file_that_is_not_there_is_an_outage(tmp_path, monkeypatch, missing):
    source = season(tmp_path / "seasons" / "July").parent
    if missing == "database":
        (source / "July/demand.csv").unlink()
        (source / "July/demand.sql").write_text("-- connection: erp\nSELECT 1")
        monkeypatch.setenv("FCOJ_DB_ERP", f"sqlite:///{tmp_path}/share/erp.db")
    else:
        with suppress(FileNotFoundError):
            (source / missing).rename(tmp_path / "away")
        (source / missing).symlink_to(tmp_path / "share")
    with pytest.raises(SourceDown, match=r"share.*check that this is mounted"):
        Request(source, NOON.date(), as_of=NOON.date()).snapshot_or_outage()


def test_a_season_in_the_source_with_no_plan_is_missed_beside_one_that_has_ended(
    store, tmp_path, monkeypatch
):
    source, now = (
        season(tmp_path / "August", periods=AUGUST),
        datetime.fromisoformat("2025-08-12T12:00-03:00"),
    )
    assert problems(store, "late", now) == []
    outdated.look(store, str(source), now)
    [missed] = problems(store, "late", now)
    assert (missed.subject, missed.severity) == ("Season August has no current plan", "warning")
    os.utime(store.root / "store.json", (NOON.timestamp(),) * 2)  # HOME was there when the plan was due
    assert problems(store, "late", now)[0].severity == "error"
    assert problems(store, "late", now.replace(month=10)) == []


@pytest.fixture
def watch(store):
    """Each call gives what the watch sends that it has not sent before. The release's decisions are told first."""
    seen = set()

    def new(now=NOON):
        updates.post(store, health.check(store, now), {}, str)
        fresh = [alert for alert in outbox.raised(store) if alert.key not in seen]
        seen.update(alert.key for alert in fresh)
        return fresh

    return new


def subjects(alerts):
    return [alert.subject.removeprefix("The plan of July as of 2025-07-") for alert in alerts]


def test_every_decision_is_told_once_even_if_it_was_undone_before_the_watch_came(store, watch, fcoj):
    assert subjects(watch()) == ["14 was approved", "16 was rejected"]
    fcoj("withdraw", MID, "--by", "Ana", "--reason", "Old count")
    approval.withdraw(store, MID, by="Rui", undo=True)
    approval.decide(store, HELD, approve=False, by="Bia")
    told = watch(NOON + timedelta(days=3000))
    assert subjects(told) == ["14 was withdrawn", "14 was put back", "21 was rejected"]
    assert "by Ana" in told[0].detail and "“Old count”" in told[0].detail
    assert all(f"The current plan of July is {MID}" in alert.detail for alert in told)
    shutil.rmtree(store.root / "alerts")  # as cleaning may
    assert (watch(), outbox.raised(store)) == ([], [])
    # A withdrawal that was killed after its record was written did not happen.
    remark(store, FIRST, withdrawals=[Withdrawal(undo=False, by="Ana", at=datetime.now(UTC), reason="")])
    assert watch() == []


@pytest.mark.system
def test_the_last_message_names_the_plan_in_use(store, watch, monkeypatch):
    monkeypatch.setenv("FCOJ_ALERT_PLAN_READY", "yes")
    assert subjects(watch()) == ["14 is ready", "16 was rejected"]
    approval.decide(store, HELD, approve=True, by="Ana")
    [ready] = watch()
    assert (subjects([ready]), "was approved by Ana" in ready.detail) == (["21 is ready"], True)
    approval.withdraw(store, HELD, by="Ana")
    [back] = watch()
    assert (
        f"The current plan of July is {MID}" in back.detail and "The rest of the season costs" in back.detail
    )
    # With no decision on record, as when an earlier plan's inputs are planned again.
    catalog.withdraw(store, HELD, undo=True)
    assert subjects(watch()) == ["21 is ready"]
    assert watch() == []


def test_an_unsent_announcement_is_dropped_once_its_plan_is_out_of_use(store, watch):
    for key, kind in [(f"ready {MID} 2", "ready"), (f"ready {FIRST}", "ready"), (f"doubt {FIRST}", "doubt")]:
        outbox.post(store, outbox.Alert(key=key, kind=kind, subject="", detail="", url=""), {"chat": None})
    watch()
    assert [alert.key for alert in outbox.undelivered(store, NOON)] == [f"ready {MID} 2", f"doubt {FIRST}"]


@pytest.mark.system
def test_the_end_of_a_failure_or_an_outage_is_told_once(store, watch):
    watch()
    for kind, subject in [
        ("failed", "fcoj_plan failed in pull"),
        ("failed", "fcoj_postgres failed"),
        ("outdated", source_state.UNREADABLE),
    ]:
        outbox.post(store, outbox.Alert(key=subject, kind=kind, subject=subject, detail="", url=""), {})
    with pytest.raises(fcoj_model.BadInput):
        outdated.look(store, str(store.root / "nowhere"), NOON)
    assert [alert.kind for alert in watch()] == ["failed", "failed", "outdated"]
    outdated.look(store, str(store.root.with_name("July")), NOON)
    assert subjects(watch()) == ["Resolved: The source cannot be read"]
    run = Run.start(store, "cli")
    run.save(run.load().model_copy(update={"status": "optimal", "finished_at": datetime.now(UTC)}))
    assert subjects(watch()) == ["Resolved: fcoj_plan failed in pull"]
    assert watch() == []
