"""Replays of the small season: three periods of ten days from Tuesday 1 July, 250 boxes a tonne.

Its 240 t take the farm's 50,000 boxes at 10 and 10,000 of the market's at 12: 620,000, with nothing held.
"""

from datetime import date

import numpy as np
import pandas as pd
import pytest

from fcoj_model import BadInput, replay
from fcoj_model.analysis.replay.knowledge import Knowledge
from fcoj_model.analysis.replay.position import Position, season_on
from fcoj_model.inputs import season_reader
from fcoj_model.inputs.season_files import find_seasons
from fcoj_model.inputs.store import Store
from fcoj_model.schema.analyses import HINDSIGHT, LOGS, ONCE, WEEKLY
from fcoj_model.topics.fruit.limits import PICKS
from fcoj_model.topics.network.limits import TRANSFERS
from tests.inputs.small_season import HARVESTED, SHIPPED, STOCK, periods, pulled, request, season, write
from tests.model.solving import min_cost, read
from tests.report.reading import page, rows, text
from tests.support import case, copy_case, query, sweep_but

FORECAST = "supplier,fruit,boxes;Farm,Pera,{};Market,Pera,90000"
EACH = {"commitment": "each"}
system = pytest.mark.system


def summary(found):
    return found.tables["replay"].set_index("policy")


def costs(found, policy):
    amounts = found.tables["replay_costs"].query("policy == @policy").groupby("category")["amount"].sum()
    return amounts[amounts.abs() > 1e-3].round(2).to_dict()


def said(found):
    return " ".join(found.tables["replay_notes"].query("kind == 'warning'")["message"])


def short_season(folder, demand, **changes):
    """Only the first periods, one for each figure of `demand`. Every week of a replay costs a plan."""
    due = ["product,period,tonnes", *(f"Juice,P{n},{tonnes}" for n, tonnes in enumerate(demand, 1))]
    calendar = periods(2025).split(";")[: len(due)]
    return season(folder, **{"periods": ";".join(calendar), "demand": ";".join(due)} | changes)


def weekly_season(folder, **changes):
    """Five weeks from a Monday, with yields that improve and a demand that the plant cannot meet in its week."""
    mondays = pd.date_range("2025-07-07", periods=5, freq="7D")
    weeks = [
        f"W{n},{day.date()},{(day + pd.Timedelta(days=6)).date()},4000,1,5" for n, day in enumerate(mondays)
    ]
    tables = {
        "periods": ";".join(["period,start,end,boxes_per_day,min_days,max_days", *weeks]),
        "yields": "base,period,boxes_per_tonne;*,*,250;*,W0,280;*,W3,230",
        "demand": "product,period,tonnes;Juice,W0,90;Juice,W1,20;Juice,W2,30;Juice,W4,150",
    }
    return season(folder, **tables | changes)


NETWORK = {
    "sites": "site,blending,tank_tonnes;Mill,1,60;Port,0,",
    "plants": "site,period,boxes_per_day,min_days,max_days;Mill,*,4000,1,5",
    "haulage": "supplier,site,price;*,*,0.5",
    "closing_values": "item,value;*,1000",
    "lanes": "origin,destination,item,days,price;Mill,Port,*,9,20",
    "demand": "product,period,tonnes,site;Juice,W0,30,Port;Juice,W1,40,Mill;Juice,W2,80,Port;Juice,W4,100,Port",
    "transferred": "date,origin,destination,item,tonnes,arrives;2025-07-05,Mill,Port,Juice,25,2025-07-15",
}


@system
@pytest.mark.parametrize("changes", sweep_but([{}, NETWORK], NETWORK), ids=["one plant", "network"])
def test_with_nothing_revised_replanning_costs_what_hindsight_does(tmp_path, changes):
    source = weekly_season(tmp_path / "s", **changes)
    table = summary(replay(source, settings=EACH))
    assert table["cost"].tolist() == pytest.approx([min_cost(read(source, **EACH))] * 3, rel=1e-9)
    assert table["limits_broken"].tolist() == [0, 0, 0]
    assert table["product_shortage"].min() > 1  # so a backlog was carried from week to week


@pytest.mark.system
def test_a_crop_that_fails_by_hand(tmp_path, home, fcoj):
    """The farm has 40,000 boxes, as a drop says on the 12th. Its fruit costs 9 in P1 and P2, so the first plan takes
    all its 40,000 for them from the farm, and for P3 10,000 each from the farm, which has none, and the market.

    Planning once ends 40 t short. The logs make 80 t in P1 and ship 50: they hold 30 t at 500, and owe 10 t.
    """
    source = season(
        tmp_path / "s",
        fruit_prices="supplier,fruit,period,price;Farm,*,*,9;Farm,*,P3,10;Market,*,*,13;Market,*,P3,12",
        stock_costs="item,period,holding,shortage;Juice,*,700,9000;Mid,*,500,",
        harvested=f"{HARVESTED};2025-07-05,Farm,Pera,20000;2025-07-15,Farm,Pera,20000;2025-07-25,Market,Pera,20000",
        shipped=f"{SHIPPED};2025-07-10,Juice,50;2025-07-20,Juice,110;2025-07-30,Juice,80",
    )
    write(source / "2025-07-12", harvest_forecast=FORECAST.format(40000))
    found = replay(source, settings={"schedule_days": 7})
    fruit = {"contracted fruit": 360_000, "spot fruit": 240_000}
    assert costs(found, HINDSIGHT) == costs(found, WEEKLY) == fruit
    assert costs(found, ONCE) == fruit | {"spot fruit": 120_000, "shortage": 40 * 9000}
    assert costs(found, LOGS) == fruit | {"holding": 30 * 500, "shortage": 10 * 9000}
    table = summary(found)
    assert table["tonnes_made"].tolist() == pytest.approx([240, 200, 240, 240])
    assert table["product_shortage"].tolist() == pytest.approx([10, 40, 0, 0])
    assert table["boxes_changed"].tolist() == pytest.approx([np.nan, 0, 20_000, 0], nan_ok=True)
    assert not said(found)

    report = page(found.report)
    assert rows(report)["Cost"] == ["705,000", "840,000", "600,000", "600,000"]
    assert "240,000 cheaper" in text(report, "once")
    assert query(home, "SELECT count(*) FROM analysis_replay") == [(4,)]
    assert query(home, "SELECT count(*) FROM plans") == [(0,)]


@system
def test_the_command_prints_what_it_assumes_and_gives_the_same_id_again(tmp_path, fcoj):
    """Six days, and so one plan: its 15,000 boxes are the farm's 10,000 at 10, and 5,000 at 12."""
    source = season(
        tmp_path / "s",
        periods="period,start,end,boxes_per_day,min_days,max_days;P1,2025-07-01,2025-07-06,5000,1,6",
        harvest_forecast=FORECAST.format(10_000),
        demand="product,period,tonnes;Juice,P1,60",
    )
    printed = fcoj("replay", source, "--season", "s").out
    assert (
        "160,000" in printed and "What this assumes" in printed and "no log of what was harvested" in printed
    )
    again = fcoj("replay", source, "--set", "schedule_days=7", "--json").json
    assert again["analysis_id"] in printed
    assert fcoj("replay", source, "--set", "change_price=1", "--json").json["analysis_id"] not in printed


@pytest.mark.system
def test_what_cannot_be_replayed_is_refused(tmp_path, fcoj):
    season(tmp_path / "all" / "past")
    season(tmp_path / "all" / "coming", year=2099)
    assert (answer := fcoj("replay", tmp_path / "all")).code == 2 and "Name the season" in answer.err
    assert (
        answer := fcoj("replay", tmp_path / "all", "--season", "coming")
    ).code == 3 and "ended" in answer.err
    source = season(tmp_path / "s", demand="product,period,tonnes;Juice,P1,-60")
    with pytest.raises(BadInput, match=r"demand\.csv, row 2"):
        replay(source)


@system
def test_contracted_fruit_that_is_learnt_of_too_late_is_still_paid_for(tmp_path):
    """It is ripe only in P1, where the plant takes 40,000 boxes; on the 12th 30,000 turn out to have been 36,000."""
    source = short_season(
        tmp_path / "s",
        [60, 180],
        harvest_forecast=FORECAST.format(30000),
        availability="supplier,fruit,base,period,available;Market,*,*,*,1;Farm,*,*,P1,1",
    )
    write(source / "2025-07-12", harvest_forecast=FORECAST.format(36000))
    found = replay(source, settings=EACH)
    assert costs(found, WEEKLY)["unpicked fruit"] == 6000 * 10
    assert summary(found)["limits_broken"].tolist() == [1, 1, 0]
    assert "differ by up to" not in said(found)  # hindsight uses those boxes in place of the market's


@system
def test_fallen_fruit_is_paid_for_although_a_revised_forecast_leaves_it_out(tmp_path):
    """A fifth falls after P1. The logs pick 30,000 by then, so the 16,000 that a drop still sees were 20,000."""
    source = short_season(
        tmp_path / "s",
        [60, 180],
        fruit_loss="supplier,fruit,period,share;Farm,*,P1,0.2",
        harvested=f"{HARVESTED};2025-07-05,Farm,Pera,30000;2025-07-15,Farm,Pera,16000;2025-07-18,Market,Pera,14000",
    )
    write(source / "2025-07-12", harvest_forecast=FORECAST.format(46000))
    found = replay(source, settings=EACH)
    assert costs(found, LOGS)["fallen fruit"] == 4000 * 10
    # The others pick all that the plant can in P1, 40,000, and lose 2,000 of the rest.
    assert [costs(found, each)["fallen fruit"] for each in (WEEKLY, HINDSIGHT)] == [2000 * 10] * 2
    assert summary(found)["above_hindsight"][WEEKLY] == pytest.approx(0, abs=1e-3)


@system
def test_too_little_stock_at_the_end_is_charged_what_hindsight_paid_for_it(tmp_path):
    """5,000 of the farm's boxes never come, which is learnt too late. A tonne costs 3,000, and 5 to hold."""
    prices = "supplier,fruit,period,price;Farm,*,*,10;Market,*,*,13;Market,*,P2,12"
    limits = "item,period,min_tonnes;Mid,P2,40"
    source = short_season(tmp_path / "s", [60, 100], stock_limits=limits, fruit_prices=prices)
    write(source / "2025-07-20", harvest_forecast=FORECAST.format(45000))
    found = replay(source)
    assert costs(found, ONCE)["broken limits"] == 20 * 3005
    assert "differ by up to 20 t" in said(found)


@system
def test_borrowed_base_is_owed_until_it_is_made(tmp_path):
    """Nothing is ripe in P1, whose 60 t are borrowed at 100."""
    source = short_season(
        tmp_path / "s",
        [60, 100],
        periods="period,start,end,boxes_per_day,min_days,max_days;"
        "P1,2025-07-01,2025-07-10,5000,0,8;P2,2025-07-11,2025-07-20,5000,0,10",
        harvest_forecast=FORECAST.format(30000),
        availability="supplier,fruit,base,period,available;*,*,*,P2,1",
        stock_costs="item,period,holding,shortage;Juice,*,7,9000;Mid,*,5,100;Mid,P2,5,8000",
    )
    found = replay(source)
    assert costs(found, WEEKLY) == {"contracted fruit": 300_000, "spot fruit": 120_000, "shortage": 6000}


@system
def test_an_infeasible_or_faulty_week_does_not_stop_it(tmp_path):
    source = season(tmp_path / "s")
    write(source / "2025-07-06", harvest_forecast=FORECAST.format(500_000))
    write(source / "2025-07-13", harvest_forecast=FORECAST.format(-1))
    write(source / "2025-07-20", harvest_forecast=FORECAST.format(50_000))
    found = replay(source)
    assert found.tables["replay_weeks"]["status"].tolist() == [
        "optimal",
        "relaxed",
        "invalid",
        "optimal",
        "optimal",
    ]
    assert "2025-07-13/harvest_forecast.csv, row 2" in said(found)
    assert found.tables["replay_weeks"]["boxes_picked"][2] > 0  # by the plan before


@system
@pytest.mark.parametrize("seed", sweep_but(range(2), 1))
def test_no_policy_beats_hindsight(tmp_path, seed):
    random = np.random.default_rng(seed)
    source = weekly_season(
        tmp_path / "s",
        fruit_loss="supplier,fruit,period,share;*,*,*,0.02",
        stock_limits="item,period,min_tonnes;Mid,W4,20",
        harvested=";".join(
            [HARVESTED, *(f"2025-07-{n},Farm,Pera,{random.integers(5e3, 2e4)}" for n in (10, 17, 24))]
        ),
        **(NETWORK if seed % 2 else {}),
    )
    for day in ("2025-07-16", "2025-07-29"):
        write(source / day, harvest_forecast=FORECAST.format(random.integers(35_000, 60_000)))
    write(source / "2025-07-22", yields=f"base,period,boxes_per_tonne;*,*,{random.integers(230, 280)}")
    settings = [EACH | {"change_price": 2}, {"frozen_days": 10, "cost_slack": 0.01}][seed]
    table = summary(replay(source, settings=settings))
    assert table["limits_broken"][HINDSIGHT] == 0
    assert table["above_hindsight"].min() > -1e-3
    assert table["above_hindsight"][ONCE] > 1


@system
def test_later_data_changes_no_earlier_decision(tmp_path):
    source = weekly_season(tmp_path / "s")
    before = replay(source, settings={"change_price": 1}).tables["replay_picks"]
    write(
        source / "2025-07-23",
        harvest_forecast=FORECAST.format(60_000),
        demand="product,period,tonnes;Juice,W3,70;Juice,W4,100",  # and the past stays as it was
        settings="name,value;commitment,each",
    )
    write(source, stock=f"{STOCK};2025-07-14,Mid,500", harvested=f"{HARVESTED};2025-07-10,Farm,Pera,9000")
    found = replay(source, settings={"change_price": 1})
    after = found.tables["replay_picks"]
    early = [picks[picks["as_of"] < "2025-07-23"] for picks in (before, after)]
    pd.testing.assert_frame_equal(*early)
    assert early[0]["as_of"].nunique() == 3 and not before.equals(after)
    assert summary(found)["tonnes_made"][HINDSIGHT] == pytest.approx(90 + 20 + 30 + 70 + 100)
    assert "tanks start empty" in said(found)


@pytest.mark.system
def test_a_simulated_week_is_what_a_real_run_would_see_and_reads_no_table_again(tmp_path, monkeypatch):
    source = season(
        tmp_path / "s",
        fruit_loss="supplier,fruit,period,share;*,*,*,0.1",
        supplier_capacity="supplier,period,boxes;*,*,30000",
        stock=f"{STOCK};2025-07-14,Mid,12",
        harvested=f"{HARVESTED};2025-07-05,Farm,Pera,15000;2025-07-12,Farm,Pera,3000",
        shipped=f"{SHIPPED};2025-07-10,Juice,55",
    )
    _, real = pulled(source, "2025-07-14")
    knowledge = Knowledge(find_seasons(Store(str(source)))[0], request(source), date(2025, 7, 1))
    first = knowledge.on(date(2025, 7, 1))
    monkeypatch.delattr(season_reader, "read_table")
    assert knowledge.on(date(2025, 7, 14)) is first
    picks = {"supplier": "Farm", "fruit": "Pera", "period": ["P1", "P2"], "boxes": [15000.0, 3000.0]}
    position = Position(
        {PICKS: pd.DataFrame(picks), TRANSFERS: first.season.transfers.assign(tonnes=0.0)},
        set(),
        pd.DataFrame({"item": ["Mid", "Juice"], "site": "", "stock": [12.0, 0.0], "owed": [0.0, 5.0]}),
    )
    simulated = season_on(date(2025, 7, 14), first.snapshot, first.season, position, None)
    for name in real.frames.keys() - {"last_picked"}:  # which only the schedule reads
        pd.testing.assert_frame_equal(simulated.frames[name], real.frames[name], check_dtype=False, obj=name)


@system
def test_a_fault_in_the_settings_is_known_from_its_drop_until_it_is_mended(tmp_path):
    """Neither drop changes the value of any setting."""
    source = season(tmp_path / "s")
    write(source / "2025-07-06", settings="name,value;comitment,each")
    write(source / "2025-07-13", settings="name,value;commitment,total")
    knowledge = Knowledge(find_seasons(Store(str(source)))[0], request(source), date(2025, 7, 1))
    before, faulty, mended = (knowledge.on(date(2025, 7, day)) for day in (1, 7, 14))
    assert faulty.season is None and "Did you mean 'commitment'" in faulty.faults[0].message
    assert before.faults == mended.faults == []


@system
def test_a_monthly_network_replans_to_hindsights_cost(tmp_path):
    """Closed days, tanks, lanes and juice at sea, in periods that Mondays cut. Two months keep it quick."""
    source = copy_case("network", tmp_path / "network")
    months = pd.read_csv(case("network") / "periods.csv")["period"]
    for path in source.glob("*.csv"):
        table = pd.read_csv(path, dtype=str, keep_default_na=False)
        if "period" in table:
            table[~table["period"].isin(months[2:])].to_csv(path, index=False)
    suppliers = pd.read_csv(source / "suppliers.csv")
    suppliers.assign(spot=1).to_csv(source / "suppliers.csv", index=False)
    found = replay(source)
    assert summary(found)["cost"].tolist() == pytest.approx([min_cost(read(source))] * 3, rel=1e-7)
    assert {"freight", "haulage"} <= set(costs(found, WEEKLY))
