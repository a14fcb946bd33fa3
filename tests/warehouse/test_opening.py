"""Two live seasons: the next opens with the running one's planned closing stock."""

import shutil
from datetime import UTC, date, datetime

import pandas as pd
import pytest

import fcoj_model
from fcoj_model import steps
from fcoj_model.inputs.live_seasons import live_seasons
from fcoj_model.inputs.request import Request
from fcoj_model.monitoring import outdated
from fcoj_model.warehouse.home import Home
from fcoj_model.warehouse.opening import with_opening_stock
from fcoj_model.warehouse.runs import Run
from tests import gold
from tests.inputs.small_season import STOCK, request, season, write
from tests.model import tiny
from tests.model.solving import min_cost

PLANNED = "name,value;opening_stock,planned"
AUGUST = "period,start,end,boxes_per_day,min_days,max_days;" + ";".join(
    f"P{n + 1},2025-{start},2025-{end},5000,0,8"
    for n, (start, end) in enumerate([("07-31", "08-09"), ("08-10", "08-19"), ("08-20", "08-29")])
)


@pytest.fixture
def source(tmp_path):
    """July must end with 20 t of Mid, and August needs 240 t."""
    season(tmp_path / "source" / "July", stock_limits="item,period,min_tonnes;Mid,P3,20")
    season(tmp_path / "source" / "August", periods=AUGUST, settings=PLANNED)
    return tmp_path / "source"


def test_the_next_season_is_live_if_it_asks_to_be_and_is_near(source, monkeypatch):
    assert live_seasons(request(source, "2025-07-14")) == ["July", "August"]
    assert live_seasons(request(source, "2025-07-31")) == ["August"]
    assert live_seasons(request(source, "2025-06-30")) == ["July"]
    monkeypatch.setenv("FCOJ_PLAN_AHEAD_DAYS", "10")
    assert live_seasons(request(source, "2025-07-20")) == ["July"]
    assert live_seasons(request(source, "2025-07-21")) == ["July", "August"]
    (source / "August" / "settings.csv").unlink()
    assert live_seasons(request(source, "2025-07-21")) == ["July"]


def would_be(home, asked):
    """The id and cost of the plan that a run in this HOME would give."""
    run = Run.start(Home(home), "test")
    steps.pull(run, asked.snapshot)
    return run.load().plan_id, min_cost(steps.load_season(run))


@pytest.mark.system
def test_it_opens_with_the_planned_stock_until_it_has_a_count(source, home, fcoj):
    def check():
        return fcoj("check", source, "--season", "August", "--as-of", "2025-07-14").out

    assert "opens with empty tanks" in check()
    july, august = fcoj("plan", source, "--live-seasons", "--as-of", "2025-07-14", "--json").json["plans"]
    assert "0 warnings" in check()
    # 220 t are 55,000 boxes: the farm's 50,000 at 10, and 5,000 at 12.
    assert (august["season"], august["cost"], august["findings"]) == ("August", pytest.approx(560_000), [])
    kept = pd.read_parquet(f"{august['folder']}/inputs/stock.parquet")
    assert dict(zip(kept["item"], kept["tonnes"], strict=True)) == {"Juice": 0, "Mid": 20}
    assert fcoj("report", "--json").json["plan_id"] == july["plan_id"]

    def changed():
        sightings = outdated.look(Home(home), str(source), datetime(2025, 7, 15, 12, tzinfo=UTC))
        return {each.season: each.changed for each in sightings}

    assert changed() == {"July": [], "August": []}
    write(source / "July", stock_limits="item,period,min_tonnes;Mid,P3,30")
    fcoj_model.plan(source, as_of="2025-07-14")
    assert changed() == {"July": [], "August": ["stock"]}
    plan_id, cost = would_be(home, request(source, "2025-07-14", name="August"))
    assert (plan_id != august["plan_id"], cost) == (True, pytest.approx(530_000))

    write(source / "August", stock=f"{STOCK};2025-07-31,Mid,0")
    assert would_be(home, request(source, "2025-07-31"))[1] == pytest.approx(620_000)
    shutil.rmtree(source)
    assert fcoj("reproduce", august["plan_id"]).code == 0


@pytest.mark.system
def test_stock_stays_at_its_site_and_what_has_no_name_is_reported(home):
    kept = "Juice,Port,Aug,7, Sour,Mill,Aug,3,"
    fcoj_model.plan(tiny.tables(**tiny.NETWORK, site_stock_limits=kept), season="running")

    def opening(tables):
        day = date(2025, 8, 4)
        found = with_opening_stock(
            Home(home), Request(tables, day, "next", day, {"opening_stock": "planned"}).snapshot()
        )
        held = found.tables["stock"].query("tonnes > 0").filter(["item", "site", "tonnes"])
        return sorted(held.itertuples(index=False, name=None)), [f.message for f in found.findings if f.doubt]

    autumn = "Jul,2025-09-01,2025-09-30,{0} Aug,2025-10-01,2025-10-31,{0}"
    sites = tiny.tables(**tiny.NETWORK | {"periods": autumn.format(",,")})
    assert opening(sites) == ([("Juice", "Port", 7), ("Sour", "Mill", 3)], [])
    assert opening(tiny.tables(periods=autumn.format("10000,0,20"))) == ([("Juice", 7), ("Sour", 3)], [])
    stock, [doubt] = opening({name: frame.replace("Port", "Dock") for name, frame in sites.items()})
    assert stock == [("Sour", "Mill", 3)] and "7 t of Juice at Port" in doubt


def last_week(arrives):
    """In the last of four weeks, 100 t are at sea for that week, and 100 t more are due on that day."""
    sent = [f"2025-07-{day},Mill,Quay,Gold,100,2025-07-{day + 7}" for day in (10, 17, 24)]
    return gold.tables(
        gold.WEEKS,
        stock=f"{gold.COUNT};Gold,Quay,2025-07-07,100;Gold,Quay,2025-07-28,0",
        harvested=f"{gold.PICKED};2025-07-09,Alba,Pera,25000;2025-07-16,Alba,Pera,25000;2025-07-23,Alba,Pera,50000",
        shipped="date,product,site,tonnes;"
        + ";".join(f"2025-07-{day},Gold,Quay,100" for day in (11, 18, 25)),
        transferred=";".join([gold.SENT, *sent, f"2025-07-27,Mill,Quay,Gold,100,{arrives}"]),
    )


def next_season(first_day, **replaced):
    unstarted = dict.fromkeys(["stock", "harvested", "shipped", "transferred"])
    return gold.tables(gold.WEEKS | unstarted, periods=gold.weeks(first_day), **replaced)


def opened(home, tables, day):
    day = date.fromisoformat(day)
    return with_opening_stock(
        Home(home), Request(tables, day, "B", day, {"opening_stock": "planned"}).snapshot()
    )


@pytest.mark.system
def test_cargo_that_is_due_after_the_season_is_named_and_opens_the_next(home, tmp_path):
    running = fcoj_model.plan(last_week("2025-08-04"), season="A", as_of="2025-07-28")
    [named] = [finding for finding in running.findings if finding.table == "transferred"]
    assert "100 t of Gold from Mill to Quay on 2025-08-04" in named.message and not named.doubt

    asked = {"season": "B", "as_of": "2025-07-28", "settings": {"opening_stock": "planned"}}
    following = fcoj_model.plan(next_season("2025-08-04"), **asked)
    assert following.cost == pytest.approx(300 * (5000 + 100 + 10))
    assert not [finding for finding in following.findings if finding.doubt]

    (tmp_path / "file.yaml").write_text(
        "- {name: Late, changes: [{table: transferred, shift: {arrives: 7}}]}"
    )
    table = fcoj_model.scenarios(next_season("2025-08-04"), tmp_path / "file.yaml", **asked).tables[
        "scenarios"
    ]
    # The first week is owed. It is not lost, and it does not come twice.
    assert table["cost_change"][1] == pytest.approx(100 * 20_000)

    own = f"{gold.SENT};2025-07-27,Mill,Quay,Gold,60,2025-08-05"
    logged = opened(home, next_season("2025-08-04", transferred=own), "2025-07-28")
    assert logged.tables["transferred"]["tonnes"].tolist() == [60]
    assert "40 t of Gold to Quay on the way" in logged.findings[-1].message
    after_a_gap = opened(home, next_season("2025-08-11"), "2025-07-28").tables["transferred"]
    assert after_a_gap["arrives"].tolist() == [pd.Timestamp("2025-08-11")]
    renamed = {name: rows.replace("Quay", "Dock") for name, rows in next_season("2025-08-04").items()}
    assert "100 t of Gold from Mill to Quay" in opened(home, renamed, "2025-07-28").findings[-1].message
    one_place = gold.tables(
        gold.ONE_PLANT,
        periods=f"{gold.PERIODS};Jun,2025-08-04,2025-08-31,10000,0,15",
        demand="product,period,tonnes;Gold,Jun,1",
    )
    assert opened(home, one_place, "2025-07-28").tables["stock"]["tonnes"].sum() == 100


@pytest.mark.system
def test_a_season_that_begins_before_the_last_ends_opens_with_its_planned_ships(home):
    fcoj_model.plan(gold.tables(gold.WEEKS), season="A", as_of="2025-07-07")
    cargo = opened(home, next_season("2025-07-21"), "2025-07-07").tables["transferred"]
    assert cargo[["date", "arrives", "tonnes"]].to_numpy().tolist() == [
        [pd.Timestamp("2025-07-17"), pd.Timestamp("2025-07-24"), 100]
    ]


def test_a_mistyped_year_of_arrival_is_doubted():
    found = fcoj_model.check(last_week("2026-08-04"), as_of="2025-07-28")
    [doubt] = [finding for finding in found if finding.doubt == "date"]
    assert (doubt.table, doubt.row, doubt.column) == ("transferred", 5, "arrives")
    assert "373 days later, so the plan never receives them" in doubt.message
