"""Health on given days. The plans are real; the runs' records are written here, to give them those days."""

import json
import os
import shutil
from datetime import date, datetime, timedelta
from itertools import count
from types import SimpleNamespace

import pytest

import fcoj_model
from fcoj_model.findings import doubt, error
from fcoj_model.monitoring import health, run_records
from fcoj_model.review import approval
from fcoj_model.warehouse import index, marks
from fcoj_model.warehouse.home import Home
from fcoj_model.warehouse.records import Mark, RunRecord
from fcoj_model.warehouse.runs import Run
from tests.monitoring.seasons import quarter

pytestmark = pytest.mark.system  # each plans several times

# In the order of publishing. A stage is the warehouse as it stood after that plan. Every date is a Monday.
STAGES = {
    "july": ("2025-07-28", quarter()),
    "as foreseen": ("2025-08-04", quarter(picked_in_july=25_000)),
    "dearer": ("2025-08-11", quarter(picked_in_july=25_000, price=12)),
    "rained off": ("2025-08-18", quarter(picked_in_july=0, price=12)),
    "short": ("2025-08-25", quarter(picked_in_july=0, price=12, boxes=74_000)),
    "next season": ("2026-07-06", quarter(2026, boxes=400_000)),  # more than the plant's 300,000
}


def at(moment):
    return datetime.fromisoformat(f"{moment}-03:00")


@pytest.fixture(scope="module")
def stages(tmp_path_factory):
    folder, made = tmp_path_factory.mktemp("stages"), {}
    for name, (as_of, tables) in STAGES.items():
        relax = {"on_infeasible": "relax"}
        plan = fcoj_model.plan(tables, season=as_of[:4], as_of=as_of, settings=relax, home=folder / "home")
        made[name] = plan.plan_id, shutil.copy(folder / "home" / "warehouse.duckdb", folder / name)
    return made


@pytest.fixture
def world(stages, home, monkeypatch):
    for name in ("SCHEDULE", "TIMEZONE", "LATE_HOURS", "COST_JUMP_PERCENT"):
        monkeypatch.delenv(f"FCOJ_{name}", raising=False)
    monkeypatch.setenv("FCOJ_STALE_DAYS", "none")  # test_freshness.py has that
    store, numbers = Home.at(home), count()
    store.create()

    def stage(name):
        shutil.copy(stages[name][1], store.warehouse)
        for plan_id, warehouse in list(stages.values())[: list(stages).index(name) + 1]:
            plans = warehouse.parent / "home" / "plans"
            shutil.copytree(plans / plan_id, store.plans / plan_id, dirs_exist_ok=True)
        return stages[name][0]

    def ran(started, status, origin="cli", season="2025", **more):
        run = Run(store, f"run-{next(numbers)}")
        run.folder.mkdir()
        given = {"season": season, "as_of": season and started[:10]} | more
        findings = {"pull": [error("It broke.")]} if status in ("failed", "invalid", "infeasible") else {}
        run.save(
            RunRecord(
                run_id=run.run_id,
                origin=origin,
                started_at=at(started),
                status=status,
                findings_by_step=findings,
                **given,
            )
        )
        os.utime(run.folder / "run.json", (at(started).timestamp(),) * 2)
        return run

    def check(now):
        return health.check(store, at(now))

    def kinds(now):
        return [problem.kind for problem in check(now).problems]

    return SimpleNamespace(stage=stage, ran=ran, check=check, kinds=kinds, store=store)


@pytest.mark.parametrize(
    ("now", "kinds"),
    [
        ("2025-08-03T23:00", []),
        ("2025-08-04T11:59", []),
        ("2025-08-04T12:00", ["late"]),  # six hours after Monday's 06:00
        ("2025-10-06T11:59", ["late"]),  # 29 September was in the season
        ("2025-10-06T12:00", []),
    ],
)
def test_a_plan_is_late_after_the_grace_until_its_season_ends(world, now, kinds):
    world.stage("july")
    assert world.kinds(now) == kinds


def test_lateness_follows_the_configuration(world, monkeypatch):
    world.stage("july")
    monkeypatch.setenv("FCOJ_LATE_HOURS", "1.5")
    [problem] = world.check("2025-08-04T07:30").problems
    assert problem.subject == "The plan due on 2025-08-04 at 06:00 is late"
    assert "of 2025 is as of 2025-07-28" in problem.detail
    monkeypatch.setenv("FCOJ_SCHEDULE", "none")
    assert world.kinds("2025-09-01T20:00") == []


@pytest.mark.parametrize(
    ("origin", "kinds"),
    [
        ("cli", []),
        ("manual__2025-08-04", []),
        ("backfill", ["late"]),
        ("backfill__2025-07-28", ["late"]),
        ("scheduled__2025-07-28", ["late"]),  # last week's run, cleared
        ("scenario", ["late"]),
    ],
)
def test_only_a_live_run_that_gives_the_same_plan_keeps_it_fresh(world, origin, kinds):
    world.ran("2025-08-04T09:00", "optimal", origin, as_of="2025-07-28", plan_id=world.stage("july"))
    assert world.kinds("2025-08-05T09:00") == kinds
    assert world.kinds("2025-08-12T09:00") == ["late"]


def test_with_no_plan_at_all_the_first_monday_counts(world):
    os.utime(world.store.root / "store.json", (at("2025-07-30T10:00").timestamp(),) * 2)
    assert world.check("2025-08-01T10:00").status == "empty"
    assert world.kinds("2025-08-05T10:00") == ["late"]
    world.ran("2025-08-04T06:00", "skipped", "scheduled__2025-08-04", season=None)
    assert world.kinds("2025-08-05T10:00") == []


@pytest.mark.parametrize(
    ("run", "kinds"),
    [
        ({}, ["failed"]),
        ({"season": None}, ["failed"]),
        ({"origin": "backfill"}, []),
        ({"origin": "backfill of scheduled__2025-07-21", "season": None}, []),
        ({"origin": "scenario"}, []),
        ({"as_of": "2025-07-14"}, []),  # it could not have become current
    ],
)
def test_only_a_live_runs_failure_counts(world, run, kinds):
    world.stage("july")
    world.ran("2025-07-30T09:00", "invalid", **run)
    assert world.kinds("2025-07-30T10:00") == kinds


def test_a_failure_stands_until_its_own_season_is_planned(world):
    plan_id = world.stage("july")
    world.ran("2025-07-30T09:00", "infeasible")
    world.ran("2025-07-30T09:10", "optimal", season="another")
    world.ran("2025-07-30T09:20", "optimal", "backfill", as_of="2025-07-07")
    world.ran("2025-07-30T09:30", "running")
    [problem] = world.check("2025-07-30T10:00").problems
    assert (problem.exit_code, problem.detail) == (4, "Run run-0: It broke.")
    world.ran("2025-07-30T09:40", "optimal", as_of="2025-07-28", plan_id=plan_id)
    assert world.kinds("2025-07-30T10:00") == []


def test_a_backfill_of_the_failed_week_mends_it(world):
    world.stage("july")
    world.ran("2025-08-04T06:00", "failed", "scheduled__2025-08-04", season=None)
    assert world.kinds("2025-08-04T13:00") == ["failed", "late"]
    world.stage("as foreseen")
    assert world.kinds("2025-08-04T13:00") == []


def test_a_killed_run_is_failed_after_a_long_silence(world):
    world.stage("july")
    world.ran("2025-07-30T09:00", "running", seconds={"pull": 1, "validate": 2, "build": 1})
    assert world.kinds("2025-07-30T13:00") == []
    [problem] = world.check("2025-07-30T14:01").problems
    assert "stopped in the solve step. Its process was killed" in problem.detail


def test_airflow_closes_only_its_own_unfinished_run(world):
    runs = [
        world.ran("2025-07-30T09:00", *run) for run in [("running", "a"), ("running", "b"), ("invalid", "a")]
    ]
    for run in runs:
        (run.folder / "run.json").touch()
    run_records.close(world.store, "a")
    assert [run.load().status for run in runs] == ["failed", "running", "invalid"]


@pytest.mark.parametrize(
    ("stage", "cost", "change", "kinds"),
    [
        ("july", 750_000, None, []),
        ("as foreseen", 500_000, 0, []),  # a third less, as a third is picked
        ("dearer", 600_000, 0.2, ["cost_jump"]),
        ("rained off", 900_000, 0, ["doubt"]),  # half as many boxes again, since the log lost July's
        ("short", 908_000, 8 / 900, ["shortage"]),  # 74,000 boxes at 12, and 4 t short at 5,000
    ],
)
def test_cost_is_compared_like_with_like(world, stage, cost, change, kinds):
    world.stage(stage)
    found = world.check(f"{STAGES[stage][0]}T13:00")
    [plan] = found.plans
    assert (plan.cost, plan.cost_change) == pytest.approx((cost, change), abs=1e-6)
    assert [problem.kind for problem in found.problems] == kinds


@pytest.mark.parametrize(("percent", "kinds"), [("19.9", ["cost_jump"]), ("20", [])])
def test_the_jump_has_a_threshold(world, monkeypatch, percent, kinds):
    world.stage("dearer")
    monkeypatch.setenv("FCOJ_COST_JUMP_PERCENT", percent)
    assert world.kinds("2025-08-11T13:00") == kinds


def test_a_new_season_is_not_compared_with_the_last_whose_shortage_is_history(world):
    world.stage("next season")
    found = world.check("2026-07-08T13:00")
    assert [(plan.season, plan.cost_change is None) for plan in found.plans] == [
        ("2026", True),
        ("2025", False),
    ]
    assert [problem.subject for problem in found.problems] == ["The plan of 2026 is relaxed"]
    assert [found.age(plan) for plan in found.plans] == ["2 days old", "317 days old, season ended"]


def test_a_plan_for_next_season_does_not_hide_that_this_one_is_late(world):
    world.stage("next season")
    assert world.kinds("2025-09-02T13:00")[0] == "late"


@pytest.mark.parametrize("state", ["withdrawn", "rejected", "held"])
def test_an_ended_season_does_not_hide_that_the_running_one_has_no_plan(world, monkeypatch, state):
    plan_id, store = world.stage("next season"), world.store
    os.utime(store.root / "store.json", (at("2025-07-01T10:00").timestamp(),) * 2)
    if state == "withdrawn":
        approval.withdraw(store, plan_id, by="Ana")
    else:
        marks.write(store, plan_id, Mark(run_id="run", held=True, held_for=["it bends limits"]))
        if state == "rejected":
            approval.decide(store, plan_id, approve=False, by="Ana")
        else:
            index.sync(store)
    found = world.check("2026-07-08T13:00")
    assert (found.status, found.problems[0].subject) == ("error", "Season 2026 has no current plan")
    assert ("waits for approval" if state == "held" else f"{plan_id}, was {state}") in found.problems[
        0
    ].detail
    assert "late" not in world.kinds("2026-10-08T13:00")
    monkeypatch.setenv("FCOJ_SCHEDULE", "none")
    assert world.check("2026-07-08T13:00").status == "warning"


@pytest.mark.parametrize(("sees_until", "kinds"), [("2025-07-28", ["failed", "late"]), ("2025-08-04", [])])
def test_planning_an_old_date_again_mends_nothing(world, sees_until, kinds):
    plan_id = world.stage("july")
    world.ran("2025-08-04T06:00", "invalid", "scheduled__2025-08-04")
    world.ran("2025-08-04T09:00", "optimal", as_of="2025-07-28", plan_id=plan_id, sees_until=sees_until)
    assert world.kinds("2025-08-05T09:00") == kinds


def test_a_plan_dated_ahead_is_pointed_out(world):
    world.stage("as foreseen")
    assert world.kinds("2025-07-15T13:00") == ["future"]


def test_a_backfilled_plan_of_an_old_week_warns_of_nothing(world):
    world.ran("2025-12-01T09:00", "optimal", "backfill", as_of="2025-08-25", plan_id=world.stage("short"))
    assert world.kinds("2025-12-01T13:00") == []


def test_a_damaged_record_hides_no_other(world):
    (world.ran("2025-07-30T09:00", "optimal").folder / "run.json").write_text("{")
    world.ran("2025-07-30T08:00", "failed")
    assert world.kinds("2025-07-30T10:00") == ["failed"]


def test_status_on_an_empty_home_writes_nothing(fcoj, home):
    told = fcoj("status", "--json")
    assert (told.code, told.json["status"], told.json["plans"]) == (0, "empty", [])
    assert "No plans in" in fcoj("status").out
    assert (fcoj("status", "--strict").code, home.exists()) == (1, False)


@pytest.mark.parametrize(
    ("status", "code"), [("optimal", 0), ("failed", 1), ("invalid", 3), ("infeasible", 4)]
)
def test_status_exits_as_the_last_run_did(world, fcoj, status, code):
    plan_id = world.stage("july")
    world.ran("2025-08-04T06:00", status, seconds={"pull": 1.5})
    told, said = fcoj("status", "--json"), fcoj("status")
    assert (told.code, said.code, told.json["status"]) == (code, code, "error" if code else "ok")
    assert [(plan["plan_id"], plan["cost"]) for plan in told.json["plans"]] == [(plan_id, 750_000)]
    assert told.json["runs"][0]["seconds"] == {"pull": 1.5}
    assert ("It broke." in said.out, "It broke." in json.dumps(told.json["problems"])) == (bool(code),) * 2
    assert f"2025-08-04 06:00  {status}" in said.out


def test_a_warning_fails_status_only_when_strict(world, fcoj):
    world.ran(
        f"{date.today() + timedelta(1)}T00:00", "optimal", as_of="2025-08-25", plan_id=world.stage("short")
    )
    told = fcoj("status")
    assert (told.code, fcoj("status", "--strict").code) == (0, 1)
    assert "short of up to 4 t of product" in told.out


@pytest.mark.parametrize("name", ["SCHEDULE", "TIMEZONE", "LATE_HOURS", "COST_JUMP_PERCENT"])
def test_a_wrong_variable_is_named(fcoj, monkeypatch, name):
    monkeypatch.setenv(f"FCOJ_{name}", "nan")
    told = fcoj("status")
    assert (told.code, f"FCOJ_{name}: 'nan'" in told.err) == (2, True)


def test_an_infeasible_run_is_told_with_its_doubts_first(world):
    run = world.ran("2025-07-30T09:00", "infeasible")
    record = run.load()
    record.findings_by_step["validate"] = [doubt("stalled", "The log ends early.")]
    run.save(record)
    assert world.check("2025-07-30T10:00").problems[0].detail == "Run run-0: The log ends early. It broke."
