"""Plans hold when they are followed week after week, and the simulator would notice if they did not."""

from datetime import date

import pandas as pd
import pytest

from benchmarks.closed_loop import checks
from benchmarks.closed_loop.company import Company
from benchmarks.closed_loop.loop import closed_loop
from benchmarks.closed_loop.networks import write_network
from benchmarks.closed_loop.simulator import Loaded, Picked, Sent, Simulator
from tests.support import sweep_but


@pytest.mark.system
@pytest.mark.parametrize("seed", sweep_but([1, 2, 3], 1))
def test_a_small_network_holds_for_its_whole_season(seed, tmp_path):
    write_network(tmp_path, seed)
    outcome = closed_loop(tmp_path)
    assert outcome.faults == []
    assert outcome.weeks >= 6 and outcome.ships >= 6 and outcome.plant_days >= 30


FILES = {
    "periods": "period,start,end P,2025-07-01,2025-07-10",
    "sites": "site Mill East West",
    "plants": "site,period,boxes_per_day,max_days Mill,*,10000,2",
    "bases": "base Sour",
    "products": "product Juice",
    "yields": "base,period,boxes_per_tonne *,*,250",
    "lanes": "origin,destination,item,days Mill,East,*,3 Mill,West,*,8",
    "lane_capacity": "origin,destination,period,tonnes Mill,West,*,15",
    "sailings": "origin,destination,date,tonnes Mill,East,2025-07-06,30",
    "demand": "product,site,period,tonnes Juice,Mill,P,50",
    "closed_days": "date,site 2025-07-03,*",
    "no_picking": "date,supplier 2025-07-04,Farm",
}


def july(day):
    return date(2025, 7, day)


@pytest.fixture
def simulator(tmp_path):
    for name, rows in FILES.items():
        (tmp_path / f"{name}.csv").write_text("\n".join(rows.split()))
    return Simulator(Company(tmp_path))


def plan_that_picks_on(*days):
    """80 t are made and blended: 50 for customers at the mill, and 30 for the ship of the 6th."""
    juice = {"site": "Mill", "period": "P", "item": "Juice", "product": "Juice"}
    truck = {"site": "Mill", "supplier": "Farm", "fruit": "sour", "base": "Sour", "boxes": 10_000}
    ship = {"origin": "Mill", "destination": "East", "date": pd.Timestamp(july(6)), "tonnes": 30}
    rows = {
        "schedule": [truck | {"date": pd.Timestamp(july(day))} for day in days],
        "blend": [juice | {"base": "Sour", "tonnes": 80}],
        "transfers": [juice | ship],
        "trades": [],
        "demand": [juice | {"tonnes": 50}],
        "stock": [juice | {"kind": "product", "shortage": 0, "late": 15}],
    }
    return {name: pd.DataFrame(its) for name, its in rows.items()}


def waits(simulator, plan):
    return {
        day.day: round(tonnes)
        for day in simulator.follow(plan, simulator.company.days)
        for tonnes in checks.waits_not_called(simulator, plan, july(1), {}, day).values()
    }


def test_customers_wait_for_a_ship_as_the_plan_says(simulator):
    # Five days blend 40 t and deliver 25, so 15 of those are kept for the ship.
    assert waits(simulator, plan_that_picks_on(1, 6)) == {}
    assert [ship.cargo.tonnes for ship in simulator.ships] == pytest.approx([30])
    assert simulator.tanks["East", "Juice"] == pytest.approx(30)
    assert simulator.owed(july(11))["Mill", "Juice"] == pytest.approx(0, abs=1e-6)


def test_juice_that_is_made_too_late_keeps_customers_waiting_longer(simulator):
    # Of the first 40 t, customers get 10. They are owed 30 by the 6th and 35 by the 7th, and 15 may be late.
    assert waits(simulator, plan_that_picks_on(1, 8)) == {6: 5, 7: 10}


def test_every_breach_in_the_logs_is_found(simulator):
    simulator.picked = [Picked(july(day), "Farm", "sour", 10_400, "Mill") for day in (1, 2, 3, 4)]
    cargoes = [(6, "East", 31), (7, "East", 1), (6, "West", 8), (7, "West", 8)]
    simulator.sent = [Sent(july(day), "Mill", to, "Juice", t, july(20)) for day, to, t in cargoes]
    simulator.ships = [Loaded(cargo, cargo.tonnes) for cargo in simulator.sent]
    assert [*checks.plants(simulator), *checks.ships(simulator), *checks.lanes(simulator)] == [
        "Mill ran on 2025-07-03, when it was closed",
        "Farm picked on 2025-07-04, when it could not",
        "Mill took 41,600 boxes in P, more than it can",
        "Mill took 10,400 boxes on a day of P",
        "Mill ran 4 days of P, which allows 2",
        "the ship to East of 2025-07-06 took 31.0 t, more than its hold",
        "the ship to East of 2025-07-07 is not in the timetable for concentrate",
        "the ship to West of P was sent 2 times",
        "the lane from Mill to West took 16.0 t in P, more than it can",
    ]


def test_a_ship_that_slides_out_of_its_week_is_found():
    before = plan_that_picks_on(1, 6)
    before["stock"] = before["stock"].assign(site="East")
    slid = before | {"transfers": before["transfers"].assign(date=pd.Timestamp(july(8)))}
    week = [july(day) for day in range(1, 7)]
    assert list(checks.ships_dropped(before, slid, week)) == []
    slid["stock"] = slid["stock"].assign(shortage=30)
    assert list(checks.ships_dropped(before, slid, week)) == [
        "the ship to East of 2025-07-06 was never sent, and customers wait for it"
    ]
