"""What a HOME of the second release adds: sites, a schedule, decisions on plans and a replay.

test_old_home.py works its season out. The mid-season plan was held and approved, and is current.
"""

from collections import Counter

import pytest

import fcoj_model
from tests import servers
from tests.release.stored import NETWORK
from tests.support import case, query

PLANS = NETWORK.plans
CURRENT = "SELECT plan_id, decided_by, decision_reason FROM current_plans"
NEW = [
    *(
        f"SELECT * FROM {{}}current_{name}"
        for name in ("arrivals", "ship_days", "items", "family_use", "offers")
    ),
    "SELECT item, kind, tonnes, price FROM {}current_trades",
    "SELECT date, arrival_date - date, tonnes FROM {}current_transfers WHERE date IS NOT NULL",
    "SELECT date, family, cost_change FROM {}current_marginal_values WHERE kind = 'ship'",
    "SELECT item, late FROM {}current_stock WHERE late IS NOT NULL",
    "SELECT date, kind, amount FROM {}current_daily_problems",
    "SELECT plan_id, product_late FROM {}plans",
]


@pytest.fixture
def old(home):
    return NETWORK.unpack(home.parent)


def test_its_marks_are_read_from_the_folders(old, fcoj):
    assert fcoj("rebuild").code == 0
    marks = {row[0]: row[1:] for row in query(old, "SELECT plan_id, trial, held, decision FROM plans")}
    assert {name: marks[PLANS[name]] for name in ("mid-season", "trial", "rejected", "held")} == {
        "mid-season": (False, False, "approved"),
        "trial": (True, False, None),
        "rejected": (False, False, "rejected"),
        "held": (False, True, None),
    }
    assert query(old, CURRENT) == [(PLANS["mid-season"], "planner", "As agreed")]


def test_its_held_plan_can_be_approved_and_its_trial_cannot(old, fcoj):
    assert fcoj("approve", PLANS["trial"], "--by", "ana").code == 3
    assert fcoj("approve", PLANS["held"], "--by", "ana", "--reason", "Sound").code == 0
    assert query(old, CURRENT) == [(PLANS["held"], "ana", "Sound")]


def test_its_shipping_plan_and_schedule(old):
    """P2 serves its own 100 t and the 40 t owed, which are 35,000 boxes. Only P2 begins within 7 days."""
    sent = fcoj_model.table("transfers").groupby(["origin", "destination", "period"])["tonnes"].sum()
    assert sent.to_dict() == pytest.approx({("Mill", "Port", "P2"): 140, ("Mill", "Port", "P3"): 80})
    assert fcoj_model.table("schedule").groupby("site")["boxes"].sum().to_dict() == {"Mill": 35_000}


def test_its_replay(old, fcoj):
    """Nothing was revised, so hindsight costs what the first day's plan does."""
    assert fcoj("rebuild").code == 0
    costs = dict(query(old, "SELECT policy, cost FROM analysis_replay"))
    assert costs["hindsight"] == costs["planning once"] == pytest.approx(1_380_000 + 380 * 20)


@pytest.mark.system
def test_its_trial_planned_for_real_is_the_same_plan(old):
    result = fcoj_model.plan(old.with_name("July"), as_of="2025-07-15")
    assert (result.plan_id, result.new, result.current) == (PLANS["trial"], False, True)


@pytest.mark.system
def test_its_postgres_schema_follows_an_approval_and_gains_ships_families_and_trades(old, fcoj, monkeypatch):
    import psycopg

    with servers.postgres("made-up") as url, psycopg.connect(url, autocommit=True) as db:
        db.execute(NETWORK.postgres_dump())
        monkeypatch.setenv("FCOJ_POSTGRES_URL", url)
        fcoj("approve", PLANS["held"], "--by", "ana")
        loaded = fcoj("load-postgres", "--json").json
        assert (loaded["added"], NETWORK.lost("json keys of load-postgres", loaded)) == ([], [])
        sent = db.execute("SELECT plan_id, sum(tonnes) FROM fcoj.current_transfers GROUP BY 1").fetchall()
        assert sent == [(PLANS["held"], pytest.approx(220))]

        trade = fcoj_model.plan(case("tight-1")).plan_id
        assert fcoj("load-postgres", "--json").json["added"] == [trade]
        assert fcoj("load-postgres", "--schema", "fresh").code == 0
        for sql in NEW:
            expected = Counter(query(old, sql.format("")))
            assert expected, sql
            for schema in ("fcoj.", "fresh."):
                assert Counter(db.execute(sql.format(schema)).fetchall()) == expected, sql
