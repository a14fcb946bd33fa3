"""Why the cost moved, on the small season, with the market's fruit at 13 until P3 and at 12 then.

The first plan picks the farm's 15,000, 25,000 and 10,000 boxes, and buys the last 10,000 in P3. The second is made
on 11 July, when P1 is over and its 60 t are shipped.
"""

import shutil
from dataclasses import replace
from datetime import date

import pytest

from fcoj_model import compare, plan
from fcoj_model.language.reader import Reader
from fcoj_model.report import causes
from fcoj_model.report.movement import Movement
from fcoj_model.report.plan_page import write_report
from fcoj_model.report.since_before import since_before
from fcoj_model.report.work_done import WorkDone
from fcoj_model.review import views
from fcoj_model.review.unrevised import unrevised
from fcoj_model.warehouse import catalog
from fcoj_model.warehouse.home import Home
from fcoj_model.warehouse.plan_folders import PlanFolder
from tests.inputs.small_season import HARVESTED, SHIPPED, STOCK, season, write
from tests.release import stored
from tests.report.folders import solved
from tests.report.reading import page, rows, text
from tests.support import frames

PRICES = "supplier,fruit,period,price;Farm,*,*,10;Market,*,*,13;Market,*,P3,"
DEARER = {"fruit_prices": PRICES + "12.5"}
OTHERWISE = {"harvested": f"{HARVESTED};2025-07-10,Farm,Pera,11000;2025-07-10,Market,Pera,4000"}
FOUND = {"stock": f"{STOCK};2025-07-11,Mid,4"}
system = pytest.mark.system


def source(folder):
    return season(
        folder / "July",
        fruit_prices=PRICES + "12",
        settings="name,value;schedule_days,5",
        closed_days="date;2025-07-01;2025-07-02",
        stock=f"{STOCK};2025-07-01,Mid,0;2025-07-11,Mid,0",
        harvested=f"{HARVESTED};2025-07-10,Farm,Pera,15000",
        shipped=f"{SHIPPED};2025-07-10,Juice,60",
    )


@pytest.fixture(scope="module")
def first(tmp_path_factory):
    folder = tmp_path_factory.mktemp("first")
    return solved(source(folder), folder / "home", "2025-07-01", explained=True)


@pytest.fixture
def second(first, home, tmp_path):
    def planned(**drop):
        shutil.copytree(first.folder.parents[1], home)
        write(source(tmp_path) / "2025-07-11", **drop)
        return plan(tmp_path / "July", as_of="2025-07-11")

    return planned


def split(found):
    amounts = dict(found.tables["cost_causes"].values)
    assert sum(amounts.values()) == pytest.approx(found.parameters["like_for_like"], abs=1e-9)
    return amounts


def split_between(before, after):
    """As `compare` has it."""
    moved = Movement(before, after)
    amounts = causes.causes(moved, unrevised).amounts
    assert sum(amounts.values()) == pytest.approx(moved.cost.by, abs=1e-9)
    return amounts


@pytest.mark.parametrize(
    ("drop", "revised", "work", "rest"),
    [
        pytest.param({}, 0, 0, 0, id="as planned", marks=system),
        pytest.param(DEARER, 10_000 * 0.5, 0, 0, id="a price", marks=system),
        pytest.param(OTHERWISE, 0, 4_000 * (13 - 12), 0, id="other fruit", marks=system),
        pytest.param(FOUND, 0, 0, -4 * 250 * 12, id="juice found", marks=system),
    ],
)
def test_one_cause_takes_the_whole_change(first, tmp_path, home, drop, revised, work, rest):
    write(source(tmp_path) / "2025-07-11", **drop)
    amounts = split_between(first, solved(tmp_path / "July", home, "2025-07-11"))
    assert list(amounts.values()) == pytest.approx([revised, work, rest], abs=0, rel=1e-9)


@pytest.mark.system
def test_a_revision_and_other_picks_are_told_apart(first, second, fcoj, home):
    later = second(**DEARER, **OTHERWISE)
    report = page(later.report)
    assert "Revised inputs +3,000 Work not done as planned +4,000" in text(report, "changed")
    assert "about +3,000" in text(report, "revisions")  # the only one, so the solved figure is its own
    assert "4,000 boxes of Market / Pera were bought at 13.00 when they were worth 12.00" in text(report)
    assert rows(report.find(".//*[@id='done-picks']"))["Farm / Pera"] == ["15,000", "11,000", "−4,000"]

    printed = fcoj("compare").out
    for words in ("revised inputs: +3,000", "planned: +4,000", "Market / Pera: 4,000 against 0"):
        assert words in printed
    backwards = compare(later.plan_id, first.manifest.plan_id)
    assert list(split(backwards).values()) == pytest.approx([-3_000, -4_000, 0])
    assert backwards.tables["work_done"].values.tolist() == [
        ["picks", "Farm / Pera", 15_000, 11_000, -4_000],
        ["picks", "Market / Pera", 0, 4_000, 4_000],
        ["shipments", "Juice", 60, 60, 0],
    ]

    manifest = catalog.find(Home(home), later.plan_id)
    served = views.report(Home(home), manifest, Reader(currency="R$"), may_solve=False)
    assert "+R$\xa04,000" in served and "Revised inputs and work" not in served

    # As at a company's size.
    write_report(later.folder, manifest.model_copy(update={"causes": None}), Home(home))
    assert "Revised inputs and work +7,000" in text(page(later.report), "changed")


@system
def test_a_corrected_log_keeps_its_own_estimate(tmp_path, home):
    """Only 50 of P1's 60 t turn out to have been shipped. Each tonne still owed takes 250 boxes at 12."""

    def planned(as_of, shipped_in_p1):
        folder = season(
            tmp_path / "July",
            stock=f"{STOCK};2025-07-11,Mid,0;2025-07-21,Mid,0",
            harvested=f"{HARVESTED};2025-07-10,Farm,Pera,15000;2025-07-20,Farm,Pera,25000",
            shipped=f"{SHIPPED};2025-07-10,Juice,{shipped_in_p1};2025-07-20,Juice,100",
        )
        return solved(folder, home, as_of, explained=True)

    before, later = planned("2025-07-11", 60), planned("2025-07-21", 50)
    later.manifest.plan_before = before.manifest.plan_id
    [told] = since_before(Home(home), later, unrevised).revised
    assert (told.subject, told.effect) == ("Earlier shipments of Juice", 10 * 250 * 12)


def test_picks_are_due_by_the_schedule_and_beyond_it_by_the_share_of_days(first):
    def due(before, day):
        later = replace(first, manifest=first.manifest.model_copy(update={"plan_from": date(2025, 7, day)}))
        return dict(WorkDone(before, later).table[["measure", "planned"]].values)

    assert due(first, 3) == pytest.approx({"shipments": 60 * 0.2})  # the plant is closed until then
    assert due(first, 15) == pytest.approx({"picks": 15_000 + 25_000 * 0.4, "shipments": 60 + 100 * 0.4})
    settings = first.manifest.settings.model_copy(update={"schedule_days": 0})
    manifest = first.manifest.model_copy(update={"settings": settings})
    unscheduled = PlanFolder(manifest, first.folder, {"schedule": first["schedule"][:0]})
    assert due(unscheduled, 3)["picks"] == pytest.approx(15_000 * 0.2)


@system
def test_inputs_that_give_no_plan_from_the_later_position_are_not_told_apart(second):
    """The count holds a product that the earlier plan does not know."""
    later = second(
        harvested=f"{HARVESTED};2025-07-10,Market,Pera,15000",
        products="product,ratio_min,ratio_max;Juice,13,15;New,13,15",
        stock_costs="item,period,holding,shortage;Juice,*,7,9000;New,*,7,9000;Mid,*,5,",
        stock=f"{STOCK};2025-07-11,New,4",
    )
    assert list(split(compare())) == [causes.BOTH, causes.REST]
    assert "Revised inputs and work" in text(page(later.report), "changed")


@system
def test_in_a_network_the_work_costs_what_it_would_with_nothing_revised(home):
    tables = frames("network-mid-season")
    start = {
        name: frame
        for name, frame in tables.items()
        if name not in ("stock", "harvested", "shipped", "transferred")
    }
    dearer = tables | {"lanes": tables["lanes"].assign(price=tables["lanes"]["price"] * 1.1)}
    before, same, revised = (solved(each, home) for each in (start, tables, dearer))
    alone, together = split_between(before, same), split_between(before, revised)
    assert together[causes.WORK] == pytest.approx(alone[causes.WORK]) != 0
    assert together[causes.REVISED] == pytest.approx(Movement(same, revised).cost.by)
    assert together[causes.REVISED] > alone[causes.REVISED] == 0


@system
def test_a_plan_that_the_release_stored_is_solved_again(home):
    """Its first plan buys 35,000 boxes at 12, and none is bought by mid-season."""
    stored.unpack(home.parent)
    folder = home.with_name("July")
    prices = (folder / "fruit_prices.csv").read_text()
    (folder / "fruit_prices.csv").write_text(prices.replace(",12", ",13"))
    later = plan(folder, as_of=str(catalog.find(Home(home), stored.PLANS["mid-season"]).as_of))
    assert split(compare(stored.PLANS["first day"], later.plan_id))[causes.REVISED] == pytest.approx(35_000)
