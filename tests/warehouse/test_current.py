"""Which plan is current after replanning, backfills, trials and approval, and what follows it."""

import json
from datetime import UTC, date, datetime

import pandas as pd
import pytest
from fastapi.testclient import TestClient

import fcoj_model
from fcoj_model import steps
from fcoj_model.inputs.request import Request
from fcoj_model.monitoring import health, site
from fcoj_model.warehouse import catalog, history, index, marks, picking_lists
from fcoj_model.warehouse.home import Home
from fcoj_model.warehouse.records import Mark
from fcoj_model.warehouse.runs import Run
from tests.monitoring.seasons import quarter
from tests.release.stored import PLANS, unpack
from tests.support import query
from tests.warehouse.halfway import promoted

NEXT_YEAR = date.today().year + 1


def plan(origin="cli", day="07-07", year=2025, trial=False, settings=None, **changes):
    as_of, run = date.fromisoformat(f"{year}-{day}"), Run.start(Home.at(), origin)
    request = Request(quarter(year, **changes), as_of, "s", as_of, settings or {})
    steps.pull(run, request.snapshot, trial=trial)
    return steps.after_pull(run)


def current(home):
    return [plan_id for (plan_id,) in query(home, "SELECT plan_id FROM current_plans")]


def listed(home):
    return list(pd.read_csv(home / "picking_lists" / "s.csv", dtype=str)["plan_id"].unique())


def problems(home, kind):
    return [each for each in health.check(Home(home), datetime.now(UTC)).problems if each.kind == kind]


def survives_a_rebuild(home, fcoj):
    before = query(home, "FROM plans ORDER BY sequence")
    return fcoj("rebuild").code == 0 and query(home, "FROM plans ORDER BY sequence") == before


@pytest.mark.system
def test_the_plan_last_planned_is_current_and_the_picking_list_follows(home, fcoj):
    right = plan()
    picking_lists.refresh(Home(home))
    files = {path: path.read_bytes() for path in right.folder.rglob("*.*")}
    wrong = promoted(right.plan_id, plan_id="a" * 16)
    assert current(home) == listed(home) == [wrong.plan_id]
    again = plan()
    assert (again.current, again.new) == (True, False)
    assert current(home) == listed(home) == [right.plan_id]
    assert {path: path.read_bytes() for path in right.folder.rglob("*.*")} == files

    backfilled = promoted(right.plan_id, "backfill", plan_id="b" * 16)
    assert not backfilled.current and not promoted(wrong.plan_id, "backfill__2025-07-07").current
    assert survives_a_rebuild(home, fcoj)
    fcoj("withdraw", right.plan_id)
    assert not promoted(right.plan_id).current
    assert current(home) == listed(home) == [wrong.plan_id]
    fcoj("withdraw", wrong.plan_id)
    assert current(home) == listed(home) == [backfilled.plan_id]
    # A backfill does correct a backfill.
    assert promoted(right.plan_id, "backfill", plan_id="c" * 16).current


@pytest.mark.system
def test_a_trial_is_never_current_until_it_is_planned_for_real(home, fcoj):
    first, trial = plan(), plan(day="07-14", trial=True)
    assert (trial.trial, trial.current, current(home)) == (True, False, [first.plan_id])
    assert history.plan_before(Home(home), "s", date(2025, 7, 21)).plan_id == first.plan_id
    assert "trial" in fcoj("plans").out and fcoj("approve", trial.plan_id).code == 3
    real = plan(day="07-14")
    assert (real.plan_id, real.trial, current(home)) == (trial.plan_id, False, [trial.plan_id])
    assert promoted(trial.plan_id, trial=True).current  # nor does it take a plan away
    with pytest.raises(fcoj_model.BadInput):
        plan(day="07-21", trial=True, price=-1)
    assert problems(home, "failed") == []


@pytest.mark.system
def test_a_held_plan_waits_for_a_decision_and_blocks_nothing(home, fcoj, monkeypatch):
    monkeypatch.setenv("FCOJ_APPROVAL", "flagged")
    sound = plan(year=NEXT_YEAR)
    picking_lists.refresh(Home(home))
    short = plan(year=NEXT_YEAR, day="07-14", boxes=74_000)
    assert (sound.current, short.current) == (True, False)
    assert (short.held, short.held_for) == (True, "it has shortages")
    assert promoted(short.plan_id, "backfill", plan_id="a" * 16, as_of=date(NEXT_YEAR, 7, 1)).held is False
    assert history.plan_before(Home(home), "s", date(NEXT_YEAR, 7, 21)).plan_id == sound.plan_id
    assert f"fcoj approve {short.plan_id}" in problems(home, "held")[0].detail
    assert [row["plan_id"] for row in fcoj("status", "--json").json["held"]] == [short.plan_id]
    assert "held: it has shortages" in fcoj("plans").out

    monkeypatch.delenv("FCOJ_APPROVAL")  # a shell without the variable releases nothing
    again = plan(year=NEXT_YEAR, day="07-14", boxes=74_000)
    assert (again.plan_id, again.held) == (short.plan_id, True)
    assert fcoj("reject", short.plan_id, "--by", "Ana", "--json").json["current"] == sound.plan_id
    assert problems(home, "held") == []
    assert fcoj("approve", short.plan_id, "--by", "Rui", "--reason", "<b>Sales agree").code == 0
    assert current(home) == listed(home) == [short.plan_id]
    assert query(home, "SELECT held, decision, decided_by, decision_reason FROM current_plans") == [
        (False, "approved", "Rui", "<b>Sales agree")
    ]
    assert "approved by Rui" in fcoj("status").out
    assert "&lt;b&gt;Sales agree" in TestClient(site.create(guard=lambda: None)).get("/").text
    assert fcoj("reject", short.plan_id).code == 3

    monkeypatch.setenv("FCOJ_APPROVAL", "cost_jump")
    dearer = plan("backfill", year=NEXT_YEAR, day="07-21", boxes=74_000, price=20)
    assert dearer.held and "more than the plan before" in dearer.held_for
    later = promoted(short.plan_id, plan_id="b" * 16, as_of=date(NEXT_YEAR, 7, 28))
    assert later.current
    assert problems(home, "held") == []
    assert survives_a_rebuild(home, fcoj)

    monkeypatch.setenv("FCOJ_APPROVAL", "always")
    assert promoted(later.plan_id).current
    last = promoted(sound.plan_id, plan_id="c" * 16, as_of=date(NEXT_YEAR, 7, 29))
    assert last.held_for == "every plan needs approval"


def test_the_releases_backfill_stays_current_until_its_date_is_planned_again(home):
    store, mid, later = Home(unpack(home.parent)), PLANS["mid-season"], PLANS["withdrawn"]
    (store.withdrawn / later).unlink()
    manifest, run = store.plans / later / "plan.json", Run(store, history.manifest(store, later).run_id)
    as_of = str(history.manifest(store, mid).as_of)
    manifest.write_text(json.dumps(json.loads(manifest.read_text()) | {"as_of": as_of, "sequence": 90}))
    run.save(run.load().model_copy(update={"origin": "backfill"}))

    def current_ids():
        return [row["plan_id"] for row in history.published(store) if row["is_current"]]

    assert current_ids() == [later]
    marks.write(store, mid, Mark(run_id="another", turn=91))
    assert current_ids() == [mid]


@pytest.mark.system
def test_a_change_that_did_not_get_through_needs_attention_until_it_has(home, fcoj, monkeypatch):
    store = Home(unpack(home.parent))
    picking_lists.refresh(store)
    assert problems(home, "behind") == []
    with monkeypatch.context() as broken:
        broken.setattr(picking_lists, "write_whole", lambda *_: 1 / 0)
        assert fcoj("withdraw", "current").code == 0
    [problem] = problems(home, "behind")
    assert "Do not use july.csv" in problem.detail and problem.settling
    with monkeypatch.context() as broken:
        broken.setattr(index, "update", lambda *_: 1 / 0)
        assert fcoj("withdraw", PLANS["mid-season"], "--undo").code == 1
    assert ["warehouse" in each.subject for each in problems(home, "behind")] == [True]
    fcoj("rebuild")
    assert (problems(home, "behind"), catalog.find(store, "current").plan_id) == ([], PLANS["mid-season"])


@pytest.mark.system
def test_postgres_is_behind_until_it_is_loaded(home, fcoj, monkeypatch):
    from tests import servers

    unpack(home.parent)
    with servers.postgres("made-up") as url:
        monkeypatch.setenv("FCOJ_POSTGRES_URL", url)
        assert "no recorded load" in problems(home, "behind")[0].subject
        assert (fcoj("load-postgres").code, problems(home, "behind")) == (0, [])
        fcoj("withdraw", "current")
        assert "of July has changed since the last load" in problems(home, "behind")[0].detail
        assert (fcoj("load-postgres").code, problems(home, "behind")) == (0, [])
    assert "made-up" not in next(home.glob("loads/*")).read_text()
