"""Two live seasons: the next opens with the running one's planned closing stock."""

import shutil
from datetime import UTC, date, datetime

import pandas as pd
import pytest

import fcoj_model
from fcoj_model.inputs.live_seasons import live_seasons
from fcoj_model.inputs.request import Request
from fcoj_model.monitoring import outdated
from fcoj_model.warehouse.home import Home
from tests.inputs.small_season import STOCK, request, season, write
from tests.model import tiny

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
    more = fcoj_model.plan(source, season="August", as_of="2025-07-14")
    assert (more.plan_id != august["plan_id"], more.cost) == (True, pytest.approx(530_000))

    write(source / "August", stock=f"{STOCK};2025-07-31,Mid,0")
    assert fcoj_model.plan(source, as_of="2025-07-31").cost == pytest.approx(620_000)
    shutil.rmtree(source)
    assert fcoj("reproduce", august["plan_id"]).code == 0


@pytest.mark.system
def test_stock_stays_at_its_site_and_what_has_no_name_is_reported(home):
    from fcoj_model.warehouse.opening import with_opening_stock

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
