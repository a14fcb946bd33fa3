"""The daily schedule. Its rules are the audit's; what makes it a good one is asserted here."""

from collections import deque
from functools import cache

import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fcoj_model.model.audit import audit
from fcoj_model.topics.schedule.dispatch import schedule
from fcoj_model.topics.schedule.queues import Queue, share_out
from tests.model.solving import known, solve
from tests.model.tiny import NETWORK, periods, tiny


def scheduled(season, plan=None):
    plan = plan or solve(season)
    table = schedule(season, plan.tables).table
    assert audit(season, plan.tables | {"schedule": table}, plan.figures) == []
    return plan, table


def daily(table):
    return table.groupby(table["date"].dt.strftime("%m-%d"))["boxes"].sum().to_dict()


def test_by_hand():
    # July's 18,750 boxes of Sour and 6,250 of Sweet, in three days of up to 10,000. The 2nd is closed.
    table = by_hand()[2]
    assert table.assign(date=table["date"].dt.day)[["date", "fruit", "trucks", "boxes"]].values.tolist() == [
        [1, "sour", 21, 8400],
        [3, "sour", 21, 8400],
        [4, "sour", 5, 1950],
        [4, "sweet", 16, 6250],
    ]


@pytest.mark.parametrize(("days", "months"), [(0, []), (31, [7]), (32, [7, 8])])
def test_a_period_is_scheduled_if_it_begins_within_the_days(days, months):
    assert list(scheduled(tiny({"schedule_days": days}))[1]["date"].dt.month.unique()) == months


def test_a_supplier_stays_near_its_capacity_a_day_and_little_fruit_takes_few_days():
    # 25,000 boxes are ten days at a quarter of the plant's rate, or all twenty that it may run at the market's.
    assert len(daily(scheduled(tiny({"schedule_days": 1}))[1])) == 10
    slow = daily(scheduled(tiny({"schedule_days": 1}, supplier_capacity="Market,*,31000"))[1])
    assert len(slow) == 20 and max(slow.values()) < 1250 + 400


def test_the_lot_that_was_being_picked_goes_on_first():
    for fruit in ("sour", "sweet"):
        season = tiny(
            {"schedule_days": 1}, stock="Juice,0,2025-07-14", harvested=f"2025-07-13,Market,{fruit},400"
        )
        assert scheduled(season)[1]["fruit"][0] == fruit


ONE_DAY = "Jul,2025-07-01,2025-07-01,25000.3,0,1 Aug,2025-07-02,2025-07-02,7.7,0,0.6"


@pytest.mark.system
@pytest.mark.parametrize(
    "season",
    [
        lambda: tiny({"schedule_days": 2}, periods=ONE_DAY, demand="Juice,Jul,500 Juice,Aug,500"),
        lambda: tiny({"schedule_days": 60}, demand="Juice,Jul,0.001 Juice,Aug,0.01"),
        lambda: tiny({"schedule_days": 60}, **NETWORK, closed_days="2025-07-01,Mill 2025-08-01,Port"),
    ],
    ids=["full one-day periods", "tiny lots", "closed at one site"],
)
def test_awkward_seasons_keep_the_rules(season):
    assert len(scheduled(season())[1])


@cache
def mid_season():
    season = known("network-mid-season", schedule_days=30)
    return season, solve(season)


@pytest.mark.system
def test_a_part_run_season_of_three_plants_keeps_the_rules():
    season, plan = mid_season()
    assert len(scheduled(season.with_settings(schedule_days=45, truck_boxes=437), plan)[1])


@pytest.mark.system
@settings(max_examples=15)
@given(st.randoms(use_true_random=False), st.sampled_from([1, 50, 400, 30_000]))
def test_any_harvest_that_fits_the_plants_keeps_the_rules(random, truck):
    """Plants full to the last fraction of a box, with closed days, a part-run period and tiny lots."""
    season, plan = mid_season()
    days = pd.date_range(season.plan_from, "2025-11-30")
    closed = pd.DataFrame(
        [(day, site) for day in days for site in season.plants["site"].unique() if random.random() < 0.3],
        columns=["date", "site"],
    ).astype({"date": "datetime64[s]", "site": "str"})
    plants = season.plants.set_index(["site", "period"])
    shut = closed.groupby(["site", closed["date"].dt.strftime("%Y-%m").rename("period")]).size()
    left = plants.index.get_level_values("period").map({"2025-10": 22, "2025-11": 30}).fillna(28)
    plants["max_days"] = plants["max_days"].clip(upper=left - shut.reindex(plants.index, fill_value=0))
    harvest = plan.tables["harvest"].copy()
    harvest["boxes"] *= [random.choice([1e-7, 1e-4, 0.3, 1]) for _ in harvest.index]
    room = harvest.join(plants, on=["site", "period"]).eval("boxes_per_day * max_days")
    harvest["boxes"] *= room / harvest.groupby(["site", "period"])["boxes"].transform("sum")
    season = season.with_frames(closed_days=closed, plants=plants.reset_index()).with_settings(
        truck_boxes=truck
    )
    tables = plan.tables | {"harvest": harvest, "schedule": schedule(season, {"harvest": harvest}).table}
    assert [fault for fault in audit(season, tables, plan.figures) if "schedule" in fault] == []


@settings(max_examples=150)
@given(
    st.lists(
        st.tuples(st.lists(st.integers(1, 200_000), min_size=1, max_size=3), st.integers(0, 40)),
        min_size=1,
        max_size=6,
    ),
    st.integers(1, 30),
)
def test_days_are_level_and_suppliers_near_their_rates(suppliers, days):
    queues = [
        Queue(deque(((s, n), boxes) for n, boxes in enumerate(lots)), slow)
        for s, (lots, slow) in enumerate(suppliers)
    ]
    loads = pd.DataFrame(
        [(day, *what, boxes) for day, what, boxes in share_out(queues, days, 400)],
        columns=["day", "s", "n", "boxes"],
    )
    assert loads.groupby(["s", "n"])["boxes"].sum().tolist() == [
        boxes for lots, _ in suppliers for boxes in lots
    ]
    level = loads["boxes"].sum() / days
    assert (loads.groupby("day")["boxes"].sum() - level).abs().max() <= 400
    for s, most in loads.groupby(["s", "day"])["boxes"].sum().groupby("s").max().items():
        lots, slow = suppliers[s]
        assert not slow or most <= sum(lots) / min(slow, days) + 400 * (len(suppliers) + 1)


@pytest.mark.parametrize(
    ("change", "complaint"),
    [
        ({"boxes": 8000, "trucks": 20}, "does not add up"),
        ({"trucks": 22}, "fewest trucks"),
        ({"boxes": 8399.5}, "whole boxes"),
        ({"boxes": 8399}, "more than one part load"),
        ({"date": pd.Timestamp("2025-06-30")}, "past, closed"),
        ({"date": pd.Timestamp("2025-07-02")}, "past, closed"),
        ({"date": pd.Timestamp("2025-08-01")}, "not to be scheduled"),
        ({"date": pd.Timestamp("2025-07-04"), "fruit": "early"}, "overloads a day"),
    ],
)
def test_a_tampered_schedule_is_refused(change, complaint):
    season, plan, table = by_hand()
    table = table.copy()
    table.loc[0, list(change)] = list(change.values())
    assert complaint in "\n".join(audit(season, plan.tables | {"schedule": table}, plan.figures))


def test_a_day_too_many_is_refused():
    season, plan, table = by_hand()
    table = table.assign(date=pd.to_datetime(["2025-07-01", "2025-07-03", "2025-07-04", "2025-07-05"]))
    assert "more days than it may" in "\n".join(
        audit(season, plan.tables | {"schedule": table}, plan.figures)
    )


@cache
def by_hand():
    season = tiny({"schedule_days": 7}, periods=periods(july="0,2.5"), closed_days="2025-07-02,*")
    return season, *scheduled(season)
