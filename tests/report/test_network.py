"""Sites, closing values, losses and moved picks in the pages, the workbook and the commands, worked out by hand.

100 t of Juice are due at the port in August, 20 days from the Mill. So July's 25,000 boxes cost 112,500 and 25,000 to
haul; freight is 2,000, and holding at sea 1,000. The Mill also keeps 1,000 t of Early that no blend may use: 20,000
to hold, and worth 450,000 at the end. That is 160,500 paid out, and a cost of −289,500.
"""

import shutil
from dataclasses import replace
from itertools import combinations

import openpyxl
import pandas as pd
import pytest

from fcoj_model import compare, plan
from fcoj_model.cli.output import print_result
from fcoj_model.monitoring.current_plans import current_plans
from fcoj_model.report import answers, attention
from fcoj_model.report.network_map import BOX_HEIGHT, BOX_WIDTH, NetworkMap
from fcoj_model.report.plan_charts import day_values
from fcoj_model.report.plan_page import write_report
from fcoj_model.report.season_page import write_season_report
from fcoj_model.report.ships import voyages
from fcoj_model.report.spending import spent_between
from fcoj_model.report.workbook import write_workbook
from fcoj_model.warehouse import history, parquet
from fcoj_model.warehouse.home import Home
from fcoj_model.warehouse.plan_folders import PlanFolder
from tests.model import tiny
from tests.model.solving import solve
from tests.report.folders import solved
from tests.report.reading import page, readings, rows, text
from tests.report.test_workbook import lines, summary

pytestmark = pytest.mark.system  # each plans several times

PORT = "</text><img>&"
LANE = f"Mill → {PORT}"
SEASON = (
    tiny.NETWORK
    | tiny.LIMONIN
    | {
        "sites": "Mill,1,2000 Port,0,",
        "lanes": "Mill,Port,*,20,20",
        "lane_capacity": "Mill,Port,*,310",
        "haulage": "*,Mill,1",
        "demand": "Juice,Aug,100,Port",
        "specifications": "Juice,limonin,,7.5",
        "closing_values": "Early,450",
        "stock": "Early,1000,2025-07-01,Mill Early,1000,2025-07-21,Mill",
        "harvested": "2025-07-10,Market,sour,18750 2025-07-10,Market,sweet,6250",
        "transferred": "2025-07-16,Mill,Port,Juice,100,2025-08-05",
    }
)


def planned(home, as_of, **replaced):
    tables = {name: frame.replace("Port", PORT) for name, frame in tiny.tables(**SEASON | replaced).items()}
    return plan(tables, as_of=as_of, home=home)


def folder(result, **tables):
    home = Home(result.folder.parents[1])
    return PlanFolder(history.manifest(home, result.plan_id), result.folder, tables)


@pytest.fixture(scope="module")
def first(tmp_path_factory):
    return planned(tmp_path_factory.mktemp("home"), "2025-07-01")


@pytest.fixture(scope="module")
def at_sea(first):
    """On the 21st July's work is done as planned, and the ship has left."""
    return planned(first.folder.parents[1], "2025-07-21")


@pytest.fixture(scope="module")
def more(first, tmp_path_factory):
    """A correction to 120 t, which adds a fifth of 140,500. It has a HOME of its own."""
    home = shutil.copytree(first.folder.parents[1], tmp_path_factory.mktemp("more") / "home")
    return planned(home, "2025-07-01", demand="Juice,Aug,120,Port")


def test_the_network_is_drawn_with_its_names_as_text(first):
    report = page(first.report)
    picture = next(svg for svg in report.iter("svg") if svg.get("class") == "map")
    for words in (f"{LANE}: 100 t, 20 days", "Mill 100 t made 100 t blended", f"{PORT} 100 t due"):
        assert words in text(picture)
    assert not list(report.iter("img"))
    # 25,000 boxes of 400,000. The Mill sends 100 t in 62 days, so 1,000 t are 620 days' worth.
    assert rows(report.find(".//*[@id='sites']"))["Mill"] == (
        ["6.2%", "100", "100", "–", "–", "1,000", "50%", "620", "620"]
    )
    load = {"sour": "18,750", "sweet": "6,250", "Plant capacity": "200,000"}
    assert readings(report.find(".//*[@id='plants']"), "Mill")["Jul"] == load
    assert readings(report.find(".//*[@id='tanks']"), "Mill")["Aug"] == {"base": "1,000", "Capacity": "2,000"}
    assert readings(report, LANE)["Jul"] == {"product": "100", "Capacity": "310"}
    assert readings(report, "Juice: limonin") == {"Jul": {"Mill": "7"}, "Aug": {}}
    assert "Juice at Mill" in text(report, "blends")


def test_shares_of_a_negative_cost_are_of_what_is_paid_out(first, more, capsys):
    report = page(first.report)
    assert text(report, "cost").startswith("What does it cost? 160,500 still to spend")
    assert "tonne due 1,605 Stock left at the end 1,000 t Not in that sum: closing value 450,000." in text(
        report, "cost"
    )
    assert "the least that these inputs allow" in text(report, "costs")
    costs = rows(report.find(".//*[@id='costs']"))
    assert costs["Net cost"] == ["−289,500"]
    assert costs["Spot fruit"][1:] == ["70.1%", "112,500"]
    assert costs["Early"] == ["1,000", "450", "450,000"]
    assert "+28,100 17.5% dearer" in text(page(more.report), "changed")
    print_result(replace(more, min_cost=-200.0, cost=-190.0))
    printed = capsys.readouterr().out
    assert "5.00% above the least" in printed
    assert "5,000 boxes, 16.7% of those planned" in printed


def test_a_plan_that_was_followed_costs_the_same(first, at_sea):
    report = page(at_sea.report)
    assert "Same cost" in text(report, "changed") and "Picks moved none" in text(report, "changed")
    changes = rows(report.find(".//*[@id='changes']"))
    spent = [changes[f"{name} in between"][1] for name in ("Fruit picked", "Haulage", "Shipping")]
    assert spent == ["112,500", "25,000", "3,000"]
    assert "A further 100 t left before 21 Jul 2025" in text(report, "network")
    assert current_plans(Home(first.folder.parents[1]))[0].cost_change == 0


def test_by_periods_a_ship_leaves_in_the_middle_of_its_period(first):
    [ship] = voyages(folder(first)).to_dict("records")
    assert (f"{ship['date']:%d %b}", f"{ship['arrival_date']:%d %b}") == ("16 Jul", "05 Aug")


def test_the_books_count_what_is_at_sea(tmp_path):
    # 100 t are made by the 4th and sail on the 5th, so on the 21st the tanks hold what they held on the 1st.
    early = planned(
        tmp_path,
        "2025-07-21",
        harvested="2025-07-04,Market,sour,18750 2025-07-04,Market,sweet,6250",
        transferred="2025-07-05,Mill,Port,Juice,100,2025-07-25",
    )
    assert early.table("reconciliation")[["made", "counted"]].to_numpy().tolist() == [[100, 1100]]
    assert "none of 1 is off" in text(page(early.report), "books")


def test_with_no_log_of_transfers_freight_is_spent_by_the_day(first, at_sea, tmp_path):
    copy = shutil.copytree(at_sea.folder, tmp_path / "plan", ignore=shutil.ignore_patterns("transferred.*"))
    later = PlanFolder(folder(at_sea).manifest, copy)
    assert spent_between(folder(first), later)["Shipping"] == pytest.approx(2000 * 20 / 31)


def test_the_workbook_has_sites_and_the_shipping_plan(first, at_sea):
    book = openpyxl.load_workbook(first.folder / "plan.xlsx")
    july = pytest.approx({"total": 100, "Jul": 100})
    august = pytest.approx({"total": 100, "Aug": 100})
    assert lines(book["Shipping by period"])["Mill", PORT, "Juice"] == july
    assert lines(book["Harvest by period"])["Market", "sweet", "Mill"]["Jul"] == pytest.approx(6250)
    assert lines(book["Blends by period"])["Juice", "Mill", "limonin", None] == pytest.approx({"Jul": 7})
    sites, stock = lines(book["Sites by period"]), lines(book["Stock by period"])
    assert (sites["Mill", "plant days"]["Jul"], sites["Mill", "cover (days)"]["Jul"]) == pytest.approx(
        (2.5, 620)
    )
    assert stock["product", "Juice", "Mill", "sent"] == july
    assert stock["product", "Juice", PORT, "received"] == sites[PORT, "received (t)"] == august
    assert summary(book)["closing value"] == pytest.approx(-450_000)
    later = openpyxl.load_workbook(at_sea.folder / "plan.xlsx")
    assert lines(later["Stock by period"])["product", "Juice", PORT, "received"] == august


def test_compare_and_values_name_sites_and_lanes(first, more, fcoj):
    home = more.folder.parents[1]
    found = compare(first.plan_id, more.plan_id, home=home)
    changes = found.tables["plan_changes"].set_index(["measure", "subject", "period"])["change"]
    assert changes["lane", LANE, "Jul"] == pytest.approx(20)
    assert changes["blend", "Juice / Sour / Mill", "Jul"] == pytest.approx(15)
    assert readings(page(found.report), "Change at each plant")["Jul"] == {"Mill": "5,000"}
    assert f"by lane, t: {LANE} +20" in fcoj("compare", first.plan_id, more.plan_id, "--home", home).out
    assert f"Juice / {PORT} / Aug" in fcoj("values", more.plan_id, "--home", home).out


def test_what_was_not_tried_is_said_everywhere(first, home, fcoj):
    shutil.copytree(first.folder.parents[1], home)
    copy, manifest, message = home / "plans" / first.plan_id, folder(first).manifest, "Too slow: a day more."
    parquet.write_tables(copy, {"reasons": pd.DataFrame([{"kind": "untried", "message": message}])})
    write_report(copy, manifest, Home(home))
    write_workbook(copy / "plan.xlsx", manifest, parquet.read_tables(copy))
    assert f"None was found in the time allowed. {message}" in text(page(copy / "report.html"), "reasons")
    assert ("Not tried", None, message) in openpyxl.load_workbook(copy / "plan.xlsx")["Summary"].values
    assert message in fcoj("explain", first.plan_id).out


def test_a_shortage_by_choice_is_told_once_and_lateness_is_by_site(first):
    """Owing is nearly free, so nothing is made: each site's one order is late, and July's waits twice."""
    given = {"demand": "Juice,Jul,100,Port Juice,Aug,50,Mill", "stock_costs": "*,*,10,1"}
    tables = solve(tiny.tiny(**tiny.NETWORK | given), explained=True).tables
    [shortage] = [each for each in attention.concerns(folder(first, **tables)) if each.tone == "bad"]
    assert len(shortage.texts) == 1 and "by choice" in shortage.texts[0]
    # Served in full, the Mill's order is not made late by the Port's backlog.
    tables["stock"].loc[tables["stock"]["site"] == "Mill", "shortage"] = 0.0
    assert answers.on_time(folder(first, **tables)) == pytest.approx(50 / 150)


def test_a_day_more_is_valued_at_each_plant(first):
    """The Mill's one day in July makes 40 t. Another would serve 40 t that are owed twice at 5,000, for 1,145 each."""
    given = {"plants": "Mill,Jul,10000,0,1", "stock_costs": "*,*,10,5000"}
    tables = solve(tiny.tiny(**tiny.NETWORK | given), explained=True).tables
    [mill] = day_values(folder(first, **tables)).series
    assert (mill.name, mill.values["Jul"]) == ("Mill", pytest.approx(40 * (10_000 - 1_145)))


@pytest.mark.parametrize("lanes", ["", "AB BC CA", "AB BA AC CB DB", "AB AC AD BC BD CD"])
def test_no_site_hides_another_and_every_lane_points_at_its_destination(lanes):
    drawn = NetworkMap("ABCDE", {tuple(lane): 10.0 + at for at, lane in enumerate(lanes.split())})
    for (x0, y0), (x1, y1) in combinations((drawn.centres[site] for site in "ABCDE"), 2):
        assert abs(x0 - x1) > BOX_WIDTH or abs(y0 - y1) > BOX_HEIGHT
    assert len(drawn.arrows()) == len(lanes.split())
    for arrow in drawn.arrows():
        tip, centre = arrow.head[1:].partition("l")[0].split(), drawn.centres[arrow.lane[1]]
        assert abs(float(tip[0]) - centre[0]) == pytest.approx(BOX_WIDTH / 2, abs=0.1)
        assert abs(float(tip[1]) - centre[1]) < BOX_HEIGHT / 2


def test_fallen_fruit_and_the_price_of_changes_like_for_like(home):
    """The plant is shut in July, when a fifth of the farm's 20,000 boxes falls: 4,000 at 8.

    On 1 August demand rises by 20 t, so 3,750 sour and 1,250 sweet boxes more are bought, for 22,500.
    """
    given = {
        "periods": tiny.periods(july="0,0"),
        "harvest_forecast": f"{tiny.MARKET} Farm,sour,20000",
        "fruit_loss": "Farm,sour,Jul,0.2",
        "stock": "Juice,0,2025-07-01 Juice,0,2025-08-01",
        "harvested": "2025-07-10,Farm,sour,0",
    }
    settings = {"change_price": 1, "commitment": "each"}
    solved(tiny.tables(**given, demand="Juice,Aug,100"), home, "2025-07-01", explained=True, **settings)
    result = plan(tiny.tables(**given, demand="Juice,Aug,120"), as_of="2025-08-01", settings=settings)
    report = page(result.report)
    assert "Not in that sum: plan changes 5,000" in text(report, "cost")
    assert "+22,500" in text(report, "changed") and "5,000 boxes, 16.7%" in text(report, "changed")
    assert rows(report.find(".//*[@id='changes']"))["Fruit fallen in between"] == ["0", "32,000", "+32,000"]
    assert rows(report.find(".//*[@id='picks']"))["Market / sweet"][:4] == ["Aug", "6,250", "7,500", "+1,250"]
    assert rows(report.find(".//*[@id='harvest']"))["sour"][3] == "4,000"
    assert report.find(".//*[@id='network']") is None
    told = summary(openpyxl.load_workbook(result.folder / "plan.xlsx"))
    assert (told["Picks moved"], told["Fruit lost to falling"]) == pytest.approx((5000, 4000))
    season = page(write_season_report(Home(home), result.season))
    assert "16.7% in the median week" in text(season, "picks")
    assert readings(season, "Picks moved")["1 Aug 2025"] == {"Moved": "16.7%", "Median": "16.7%"}
    assert "+22,500 since the first plan" in text(season, "cost")
