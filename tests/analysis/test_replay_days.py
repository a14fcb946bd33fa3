"""Replays by the day, with families and with the market. The Mondays are 7, 14, 21 and 28 July."""

import numpy as np
import pytest

from fcoj_model import BadInput, replay
from fcoj_model.schema.analyses import HINDSIGHT, LOGS, ONCE, WEEKLY
from tests.analysis.test_replay import FORECAST, costs, said, short_season, summary
from tests.inputs.small_season import HARVESTED, season, write
from tests.model.solving import min_cost, read
from tests.report.reading import page, rows, text
from tests.support import sweep_but

pytestmark = pytest.mark.system
DAYS = {"timing": "days"}
SAILINGS = "origin,destination,date,tonnes"
TRANSFERRED = "date,origin,destination,item,tonnes,arrives"
# All fruit is bought as needed, at 2,500 a tonne. A ship takes nine days to the Port.
PORT = {
    "periods": "period,start,end;P1,2025-07-01,2025-07-10;P2,2025-07-11,2025-07-20;P3,2025-07-21,2025-07-30",
    "suppliers": "supplier,spot;Farm,1;Market,1",
    "sites": "site,blending,tank_tonnes;Mill,1,;Port,0,",
    "plants": "site,period,boxes_per_day,min_days,max_days;Mill,*,5000,0,8",
    "lanes": "origin,destination,item,days,price;Mill,Port,*,9,20",
    "sailings": f"{SAILINGS};Mill,Port,2025-07-06,",
    "demand": "product,period,tonnes,site;Juice,P2,50,Port;Juice,P2,50,Mill",
}
WHOLE_TRADE = PORT | {
    "families": "family,brix;NFC,11",
    "products": "product,ratio_min,ratio_max,family;Juice,13,15,;Fresh,13,15,NFC",
    "bases": "base,ratio,early,family;Mid,14,0,;Single,14,0,NFC",
    "stock_costs": "item,period,holding,shortage;*,*,1,;Juice,*,7,9000;Fresh,*,2,2000",
    "family_limits": "family,period,max_boxes,tank_tonnes,site;NFC,*,20000,400,*",
    "lanes": "origin,destination,item,days,price;Mill,Port,*,7,20",
    "sailings": f"{SAILINGS},family;Mill,Port,2025-07-10,60,;Mill,Port,2025-07-20,60,;Mill,Port,2025-07-10,,NFC",
    "transferred": f"{TRANSFERRED};2025-06-28,Mill,Port,Juice,30,2025-07-05",
    "demand": "product,period,tonnes,site;Juice,P1,20,Port;Juice,P2,30,Port;Juice,P3,50,Port;Fresh,P3,180,Port;"
    "Juice,P2,70,Mill;Juice,P3,40,Mill;Fresh,P2,120,Mill",
    "purchases": "item,period,price,max_tonnes,site;Mid,*,1000,15,Mill",
    "sales": "item,period,price,max_tonnes,site;Juice,*,4000,25,Mill",
}


def test_with_nothing_revised_replanning_costs_what_hindsight_does(tmp_path):
    source = season(tmp_path / "s", **WHOLE_TRADE)
    found = replay(source, settings=DAYS)
    table = summary(found)
    assert table["cost"].tolist() == pytest.approx([min_cost(read(source, **DAYS))] * 3, rel=1e-9)
    assert table["limits_broken"].tolist() == [0, 0, 0]
    # Each offer is taken once in each period, although two or three plans see it.
    assert [costs(found, WEEKLY)[name] for name in ("juice bought", "juice sold")] == [45_000, -300_000]
    # 210 t are due and 75 sold, less 30 at sea and 45 bought. 300 t of NFC are 50 of concentrate.
    assert table["tonnes_made"].tolist() == pytest.approx([260] * 3)
    # The Port waits four days of P1 for 2 t a day, and six of P2 for 3 t a day with 10 t in stock.
    assert table["product_late"].tolist() == pytest.approx([8 + 8] * 3)
    assert rows(page(found.report))["Product late, t of concentrate"] == ["16"] * 3


def test_lateness_and_a_change_of_pace_by_hand(tmp_path):
    """The ship needs 50 t halfway through P1, so at one pace the Mill makes 100 t and holds 50 of them at 7.

    Replanning stops on the 7th and holds 10. The ship lands four days into P2, when customers wait for 20 t.
    """
    real = "date,product,tonnes,site;2025-07-01,Juice,30,Mill"  # which the simulated company did not ship
    two_periods = {"periods": PORT["periods"].partition(";P3")[0]}
    found = replay(season(tmp_path / "s", **PORT | two_periods, shipped=real), settings=DAYS)
    expected = {"spot fruit": 250_000, "freight": 1000, "holding": (50 + 50) * 7, "shortage": 20 * 9000}
    assert costs(found, HINDSIGHT) == costs(found, ONCE) == expected
    assert costs(found, WEEKLY) == expected | {"holding": (10 + 50) * 7, "uneven running": 40 * 7}
    assert summary(found)["limits_broken"].tolist() == [0, 0, 0]
    assert "left unpaid" in text(page(found.report), "assumptions")


def test_a_voyage_without_a_timetable_leaves_once_in_a_period(tmp_path):
    """Its day is the 6th, and the lane takes 30 t. The plan of the 7th may not send the other 20."""
    tables = {"sailings": None, "lane_capacity": "origin,destination,period,tonnes;Mill,Port,*,30"}
    found = replay(season(tmp_path / "s", **PORT | tables), settings=DAYS)
    assert costs(found, WEEKLY)["freight"] == 50 * 20
    assert summary(found)["product_shortage"].tolist() == pytest.approx([20] * 3)
    assert summary(found)["above_hindsight"].min() > -1e-3


def test_the_cargo_of_a_cancelled_ship_waits_for_the_next_and_fits_its_hold(tmp_path):
    ships = SAILINGS + ";Mill,Port,2025-07-06,{};Mill,Port,2025-07-16,40"
    source = season(tmp_path / "s", **PORT | {"sailings": ships.format(100)})
    write(source / "2025-07-04", sailings=ships.format(0))
    found = replay(source, settings=DAYS)
    owed = found.tables["replay_periods"].query("policy == @ONCE")["product_shortage"]
    assert owed.tolist() == pytest.approx([0, 50, 10])
    assert [costs(found, policy)["freight"] for policy in (ONCE, WEEKLY)] == [40 * 20] * 2


def test_customers_wait_where_the_plan_keeps_their_juice_for_a_ship(tmp_path):
    """The Mill makes 10 t a day. The ship of the 9th takes all 80, so the Mill's own customers get none till then."""
    tables = {
        "plants": "site,period,boxes_per_day,min_days,max_days;Mill,*,2500,0,10",
        "sailings": f"{SAILINGS};Mill,Port,2025-07-09,",
        "demand": "product,period,tonnes,site;Juice,P1,20,Mill;Juice,P3,80,Port",
        "stock_costs": "item,period,holding,shortage,site;*,*,5,,*;Juice,*,7,9000,Port;Juice,*,7,100,Mill",
    }
    table = summary(replay(season(tmp_path / "s", **PORT | tables), settings=DAYS))
    assert table["product_late"].tolist() == pytest.approx([16] * 3)
    assert table["above_hindsight"].tolist() == pytest.approx([0] * 3, abs=1e-3)


@pytest.mark.parametrize("timing", ["periods", "days"])
def test_a_purchase_stops_at_what_was_really_on_offer(tmp_path, timing):
    """Plans count on 30 t in P1, and there are 20. The other 10 are not bought from P2's dear offer."""
    offers = "item,period,price,max_tonnes;Mid,P1,1000,{};Mid,P2,5000,50"
    source = short_season(tmp_path / "s", [120, 120], purchases=offers.format(30))
    write(source / "2025-07-19", purchases=offers.format(20))
    found = replay(source, settings={"timing": timing})
    best = {"contracted fruit": 500_000, "spot fruit": 20 * 3000, "juice bought": 20 * 1000}
    assert costs(found, HINDSIGHT) == best
    assert costs(found, WEEKLY) == best | {"shortage": 10 * 9000}
    assert costs(found, ONCE) == best | {"spot fruit": 10 * 3000, "shortage": 2 * 10 * 9000}


def test_no_fruit_is_picked_in_the_rain(tmp_path):
    """P1's 15,000 boxes are spread over eight days, as two are known to be wet. A third is, unforeseen."""
    wet = "date,supplier;2025-07-09,*;2025-07-10,*"
    source = short_season(tmp_path / "s", [60], harvest_forecast=FORECAST.format(15_000), no_picking=wet)
    write(source / "2025-07-03", no_picking=f"{wet};2025-07-03,*")
    found = replay(source, settings=DAYS)
    assert found.tables["replay_weeks"]["boxes_picked"][0] == pytest.approx(15_000 * 5 / 8)
    assert summary(found)["product_shortage"].tolist() == pytest.approx([60 / 8, 0, 0])


def test_a_finished_lot_had_what_was_logged_and_fruit_sold_fresh_makes_no_juice(tmp_path):
    """The farm gave 35,000 boxes, 5,000 of them sold fresh. The simulated company may still pick the rest."""
    source = short_season(
        tmp_path / "s",
        [60, 100],
        fruit_prices="supplier,fruit,period,price;Farm,*,*,10;Market,*,*,13;Market,*,P2,12",
        harvested=f"{HARVESTED},processed;2025-07-02,Farm,Pera,5000,0;2025-07-05,Farm,Pera,15000,;"
        "2025-07-11,Farm,Pera,15000,;2025-07-18,Market,Pera,10000,",
    )
    write(
        source / "2025-07-12",
        harvest_forecast="supplier,fruit,boxes,finished;Farm,Pera,50000,1;Market,Pera,90000,",
    )
    found = replay(source, settings=DAYS | {"commitment": "each"})
    fruit = {"contracted fruit": 300_000, "spot fruit": 120_000}
    assert costs(found, LOGS) == costs(found, WEEKLY) == costs(found, HINDSIGHT) == fruit
    assert "5,000 logged boxes were sold fresh" in said(found)
    assert "paid for, whether picked, fallen or left" in text(page(found.report), "assumptions")


def test_the_logs_name_their_plant_ship_and_trades(tmp_path):
    """They pick at the dearer plant, buy 10 t, and miss the first ship: their own leaves a day after the second."""
    tables = {
        "sites": "site,blending;Mill,1;Far,0;Port,0",
        "plants": "site,period,boxes_per_day,min_days,max_days;Mill,*,5000,0,8;Far,*,5000,0,8",
        "haulage": "supplier,site,price;*,Mill,0;*,Far,1",
        "lanes": "origin,destination,item,days,price;Mill,Port,*,9,20;Far,Mill,*,0,0",
        "sailings": f"{SAILINGS};Mill,Port,2025-07-11,;Mill,Port,2025-07-15,",
        "demand": "product,period,tonnes,site;Juice,P3,50,Port",
        "purchases": "item,period,price,max_tonnes,site;Mid,*,4000,50,Mill",
        "harvested": f"{HARVESTED},site;2025-07-05,Farm,Pera,10000,Far",
        "transferred": f"{TRANSFERRED};2025-07-06,Far,Mill,Mid,40,2025-07-06;2025-07-16,Mill,Port,Juice,50,2025-07-25",
        "movements": "date,item,kind,tonnes,site;2025-07-03,Mid,bought,10,Mill;2025-07-04,Mid,in,7,Mill;"
        "2025-07-08,Mid,out,9,Mill",
    }
    found = replay(season(tmp_path / "s", **PORT | tables), settings=DAYS)
    logged = costs(found, LOGS)
    # The second ship lands three days into P3.
    assert [logged[name] for name in ("haulage", "juice bought", "shortage")] == [10_000, 40_000, 15 * 9000]
    assert "50 t of logged voyages count on the nearest day" in said(found)
    assert "brought 7 t in and took 9 t out" in said(found)


@pytest.mark.parametrize("seed", sweep_but(range(2), 0))
def test_no_policy_beats_hindsight(tmp_path, seed):
    random = np.random.default_rng(seed)
    picks = [f"2025-07-{day:02},Farm,Pera,{random.integers(5e3, 2e4)}" for day in (4, 13, 24)]
    source = season(tmp_path / "s", **WHOLE_TRADE, harvested=";".join([HARVESTED, *picks]))
    write(
        source / "2025-07-09",
        harvest_forecast=FORECAST.format(random.integers(20_000, 40_000)),
        yields=f"base,period,boxes_per_tonne;*,*,{random.integers(230, 280)}",
    )
    write(
        source / "2025-07-17",
        lanes=f"origin,destination,item,days,price;Mill,Port,*,{random.integers(5, 10)},20",
        sales=f"item,period,price,max_tonnes,site;Juice,*,{random.integers(2000, 5000)},20,Mill",
    )
    table = summary(replay(source, settings=DAYS | [{"change_price": 2}, {"cost_slack": 0.01}][seed]))
    assert table["limits_broken"][HINDSIGHT] == 0
    assert table["above_hindsight"].min() > -1e-3
    assert table["above_hindsight"][ONCE] > 1


def test_a_timing_that_changes_within_the_season_is_refused(tmp_path):
    source = season(tmp_path / "s")
    write(source / "2025-07-12", settings="name,value;timing,days")
    with pytest.raises(BadInput, match="add --set timing=days"):
        replay(source)
