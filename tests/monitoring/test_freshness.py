"""Stale data and a changed source, on the HOME that the release wrote. Its season is 1 to 30 July 2025."""

import re
import shutil
from datetime import datetime, timedelta

import pytest

import fcoj_model
from fcoj_model.monitoring import health, outdated
from fcoj_model.monitoring import stale as stale_tables
from fcoj_model.warehouse import catalog, picking_lists
from fcoj_model.warehouse.home import Home
from tests.inputs.small_season import season, write
from tests.release.stored import unpack
from tests.report.folders import solved

pytestmark = pytest.mark.system  # each plans several times

NOON = datetime.fromisoformat("2025-07-15T12:00-03:00")


@pytest.fixture(scope="module")
def upgraded(tmp_path_factory):
    home = unpack(tmp_path_factory.mktemp("release"))
    catalog.plans(Home(home))
    return home.parent


@pytest.fixture
def store(upgraded, home):
    shutil.copytree(upgraded, home.parent, dirs_exist_ok=True)
    catalog.plans(Home(home))
    return Home(home)


@pytest.fixture
def source(store):
    return store.root.with_name("July")


def problems(store, kind, now):
    return [problem for problem in health.check(store, now).problems if problem.kind == kind]


def stale(store, day):
    return " ".join(each.detail for each in problems(store, "stale", NOON.replace(day=day)))


def append(path, line):
    path.write_text(f"{path.read_text()}{line}\n")


def test_tables_go_stale_by_their_own_age_while_the_season_runs(store, monkeypatch):
    assert stale(store, 15) == ""
    assert "stock count" not in stale(store, 25)
    assert "the stock count is of 2025-07-11 (15 days ago, limit 14)" in stale(store, 26)
    assert "harvested has no row after" in stale(store, 26)
    assert stale(store, 31) == ""
    monkeypatch.setenv("FCOJ_STALE_DAYS", "none, demand=20")
    assert stale(store, 21) == ""
    assert "demand is of 2025-07-01" in stale(store, 26) and "stock" not in stale(store, 26)


def test_movements_go_stale_only_while_the_plan_trades(tmp_path, home):
    source = season(tmp_path / "2025", movements="date,item,kind,tonnes;2025-07-01,Mid,in,1")
    for offer, expected in [(9000, []), (10, ["movements has no row after 2025-07-01"])]:
        write(source, purchases=f"item,period,price,max_tonnes;Mid,P1,{offer},20")
        found = stale_tables.problems(Home(home), solved(source, home), NOON.date(), {"movements": 7})
        assert [
            words for problem in found for words in re.findall(r"movements .* [-0-9]{10}", problem.detail)
        ] == expected


def test_a_picking_list_for_days_that_are_over(store, monkeypatch):
    monkeypatch.setenv("FCOJ_STALE_DAYS", "none,picking_list=3")
    assert stale(store, 24) == ""
    picking_lists.refresh(store)
    assert stale(store, 23) == ""
    assert "It orders fruit for P2, which ended by 2025-07-20" in stale(store, 24)


@pytest.mark.parametrize(
    ("value", "words"), [("stok=3", "Did you mean 'stock'"), ("stock=soon", "whole days")]
)
def test_a_wrong_limit_is_named(fcoj, monkeypatch, value, words):
    monkeypatch.setenv("FCOJ_STALE_DAYS", value)
    told = fcoj("status")
    assert (told.code, words in told.err) == (2, True)


def test_only_content_that_can_move_the_plan_is_a_change(store, source):
    def changed():
        return outdated.look(store, str(source), NOON)[0].changed

    header, *rows = (source / "demand.csv").read_text().splitlines()
    write(source, demand=";".join([header, *reversed(rows)]))
    append(source / "harvested.csv", "2025-07-14,Farm,Pera,500")  # after the count
    write(source / "2025-07-16", harvest_forecast="supplier,fruit,boxes;Farm,Pera,1")
    assert (changed(), problems(store, "outdated", NOON)) == ([], [])
    append(source / "harvested.csv", "2025-07-09,Farm,Pera,500")
    (source / "2025-07-16").rename(source / "2025-07-15")
    write(source, settings="name,value;commitment,each")
    assert changed() == ["harvest_forecast", "harvested", "settings"]
    shutil.rmtree(source)
    assert "harvest_forecast, harvested and settings" in problems(store, "outdated", NOON)[0].detail


def test_a_state_is_replanned_once_when_it_has_stood_still(store, source, monkeypatch):
    def due(minutes):
        return outdated.claim_replans(
            store, outdated.look(store, str(source), NOON + timedelta(minutes=minutes))
        )

    def demand(tonnes):
        write(source, demand=f"product,period,tonnes;Juice,P1,200;Juice,P2,100;Juice,P3,{tonnes}")

    demand(81)
    assert due(0) == due(40) == []
    monkeypatch.setenv("FCOJ_REPLAN_AFTER_MINUTES", "30")
    demand(82)
    assert due(41) == due(70) == [] and problems(store, "outdated", NOON)[0].settling
    append(source / "shipped.csv", "2025-07-14,Juice,5")
    assert (due(71), due(72)) == (["July"], [])
    fcoj_model.plan(source, as_of="2025-07-15", settings={"cost_slack": 0.01})
    assert problems(store, "outdated", NOON) == []
    assert due(200) == [] and problems(store, "outdated", NOON) == []  # an override is no change

    demand(-1)
    with pytest.raises(fcoj_model.BadInput):
        fcoj_model.plan(source, as_of="2025-07-15")
    assert due(300) == due(400) == []
    assert "has not given a current plan" in problems(store, "outdated", NOON)[0].detail


def test_doubtful_figures_need_attention_and_can_hold_a_plan(store, source, monkeypatch):
    monkeypatch.setenv("FCOJ_APPROVAL", "doubt")
    write(source, stock="date,item,tonnes;2025-07-30,Mid,0")
    held = fcoj_model.plan(source, as_of="2025-07-15")
    assert held.held_for == "its figures are in doubt"
    monkeypatch.delenv("FCOJ_APPROVAL")
    fcoj_model.plan(source, as_of="2025-07-16")
    assert "may be wrong" in problems(store, "doubt", NOON)[0].subject
    assert catalog.select(store, "FROM run_findings WHERE doubt = 'lost rows'")
