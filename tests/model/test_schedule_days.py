"""The schedule under timing=days. In July 2025 the Sundays are the 6th, 13th, 20th and 27th."""

from dataclasses import asdict
from functools import cache
from random import Random

import pandas as pd
import pytest

from fcoj_model.errors import Unpublishable
from fcoj_model.model.audit import audit
from fcoj_model.topics.fruit.rain import with_unions
from fcoj_model.topics.schedule.dispatch import schedule
from tests.model.solving import solve
from tests.model.tiny import NETWORK, periods, tiny

pytestmark = pytest.mark.system

DAYS = {"timing": "days", "schedule_days": 1}
# One base and one fruit: 250 boxes a tonne, and 40 t on a full day of 25 trucks.
SIMPLE = {
    "products": "Juice,10,15,11",
    "bases": "Sour,11,0,0",
    "harvest_forecast": "Market,sour,1000000 Farm,sour,0",
    "availability": "*,sour,Sour,*,1",
    "fruit_prices": "*,*,*,4",
}


def simple(tonnes, settings=None, cover=300, **replaced):
    """July makes `tonnes`, and has `cover` in stock throughout."""
    rows = {
        "periods": periods(july="0,26"),
        "demand": f"Juice,Jul,{tonnes}",
        "stock": f"Juice,{cover},2025-07-01",
        "stock_limits": f"Juice,*,{cover},",
    }
    return tiny(DAYS | (settings or {}), **SIMPLE | rows | replaced)


def faults(season, plan, table, warnings):
    findings = pd.DataFrame(map(asdict, warnings), columns=["message"])
    return audit(season, plan.tables | {"schedule": table, "findings": findings}, plan.figures)


def scheduled(season, plan=None):
    """The table, with the `day` of the month, and the warnings. They have passed the audit."""
    plan = plan or solve(season)
    made = schedule(season, plan.tables)
    assert faults(season, plan, made.table, made.warnings) == []
    return made.table.assign(day=made.table["date"].dt.day), [each.message for each in made.warnings]


def trucks_by_day(table):
    return table.groupby("day")["trucks"].sum().to_dict()


def rest_days(table, first=1):
    return sorted(set(range(first, 32)) - set(table["day"]))


def dates(days, name):
    return " ".join(f"2025-07-{day:02},{name}" for day in days)


def test_sundays_rest_first_and_the_days_stay_put_when_the_plan_is_followed():
    # 25 full days. Even blending needs 22 of them by the 27th, so only one Saturday can rest before then.
    table, warnings = scheduled(simple(1000))
    assert (rest_days(table), set(trucks_by_day(table).values()), warnings) == (
        [6, 13, 20, 26, 27, 31],
        {25},
        [],
    )
    # By Monday the 14th, 11 days have made 440 t and customers have had 420 t.
    later = simple(
        1000,
        stock="Juice,320,2025-07-14",
        harvested=" ".join(f"2025-07-{day:02},Market,sour,10000" for day in table["day"] if day < 14),
        shipped="2025-07-13,Juice,420",
    )
    assert rest_days(scheduled(later)[0], first=14) == [20, 26, 27, 31]


def test_little_fruit_takes_few_full_days_unless_its_supplier_is_slow():
    assert trucks_by_day(scheduled(simple(160, cover=0))[0]) == {1: 25, 7: 25, 14: 25, 21: 25}
    slow = trucks_by_day(scheduled(simple(160, supplier_capacity="Market,*,124000"))[0])  # 10 trucks a day
    assert list(slow.values()) == [10] * 10


def test_days_that_were_not_full_still_count_as_days():
    # 13 half days leave the boxes for 19.5 days. But of the 26 days, only 13 are left for the supplier's pace.
    season = simple(
        620,
        supplier_capacity="Market,*,155000",
        stock="Juice,300,2025-07-14",
        harvested=" ".join(f"2025-07-{day:02},Market,sour,5000" for day in range(1, 14)),
        shipped="2025-07-13,Juice,260",
    )
    assert len(trucks_by_day(scheduled(season)[0])) == 13


def test_a_plant_that_is_past_its_days_fills_each_one():
    # 20 days of 9,000 boxes leave 6 days, but room for 8 full ones. 72,000 boxes are 7 full days and 5 trucks.
    season = simple(
        1008,
        stock="Juice,300,2025-07-21",
        harvested=" ".join(f"2025-07-{day:02},Market,sour,9000" for day in range(1, 21)),
        shipped="2025-07-20,Juice,720",
    )
    assert list(trucks_by_day(scheduled(season)[0]).values()) == [25] * 7 + [5]


def test_a_sunday_is_worked_only_if_customers_would_wait():
    # June 2025 begins on a Sunday.
    june = {"periods": "Jul,2025-06-01,2025-06-30,10000,0,26"}
    assert 1 in set(scheduled(simple(400, cover=0, stock="Juice,0,2025-06-01", **june))[0]["day"])
    assert 1 not in set(scheduled(simple(400, stock="Juice,300,2025-06-01", **june))[0]["day"])


def test_each_base_is_made_before_its_ship_leaves():
    # The ship of the 17th takes all that 16 days make: 160 t of Juice, from 120 of Sour and 40 of Sweet.
    season = tiny(
        DAYS,
        **NETWORK | {"lanes": "Mill,Port,Juice,20,20", "demand": "Juice,Aug,160,Port"},
        sailings="Mill,Port,2025-07-17,",
    )
    table, warnings = scheduled(season)
    made = table[table["day"] < 17].groupby("base")["boxes"].sum()
    assert made["Sour"] >= 30_000 and made["Sweet"] >= 10_000 and warnings == []


def test_closed_days_that_keep_customers_waiting_are_told():
    # Customers take 10 t a day, and nothing is made before the 4th.
    [warning] = scheduled(simple(310, cover=0, closed_days=dates([1, 2, 3], "*")))[1]
    assert warning.startswith("From 2025-07-01, the plant is up to 30 t of Sour behind")


def test_contracted_fruit_that_is_ripe_for_the_last_time_is_not_left_for_days_that_cannot_take_it():
    """The farm can deliver 2,000 boxes a day, so the plan of Monday the 28th can ask it for 8,000 more."""
    season = simple(
        248,
        harvest_forecast="Farm,sour,32000 Farm,sweet,30000",
        availability="Farm,sour,Sour,Jul,1 Farm,sweet,Sour,*,1",
        supplier_capacity="Farm,*,62000",
        closed_days=dates(range(1, 24), "*"),
    )
    left = scheduled(season)[0].query("day >= 28").groupby("fruit")["boxes"].sum()
    assert left.get("sour", 0) <= 8000 < left.sum()


def test_a_family_line_is_spread_like_a_supplier():
    # 62,000 boxes a month are 5 trucks a day, so 20,000 take ten days.
    table, _ = scheduled(simple(80, family_limits="concentrate,*,62000,"))
    assert list(trucks_by_day(table).values()) == [5] * 10


def test_a_small_plant_takes_a_shared_supplier_in_full_days_while_the_main_one_waits():
    # The supplier brings 25 trucks a day. Mill needs 20 days of it, and Port 2.
    season = tiny(
        DAYS,
        **SIMPLE
        | NETWORK
        | {
            "sites": "Mill,1, Port,1,",
            "plants": "Mill,*,10000,0,26 Port,*,10000,0,26",
            "lanes": "Mill,Port,*,1,20",
        }
        | {"demand": "Juice,Jul,800,Mill Juice,Jul,80,Port", "supplier_capacity": "Market,*,310000"},
        stock="Juice,300,2025-07-01,Mill Juice,300,2025-07-01,Port",
        site_stock_limits="Juice,*,*,300,",
    )
    table, _ = scheduled(season)
    assert table[table["site"] == "Port"]["trucks"].tolist() == [25, 25]
    assert max(trucks_by_day(table).values()) <= 30


TWO_FARMS = {"suppliers": "Market,0 Farm,0", "harvest_forecast": "Market,sour,5000 Farm,sour,5000"}


def test_rain_moves_the_days():
    table, _ = scheduled(simple(1000, no_picking=dates([1, 2, 3], "Market")))
    assert rest_days(table) == [1, 2, 3, 13, 20, 27]


def test_a_family_line_takes_the_dry_days_where_its_pace_would_need_more():
    # At 5 trucks a day its 20,000 boxes would take ten days, and eight are dry.
    season = simple(80, family_limits="concentrate,*,62000,", no_picking=dates(range(1, 24), "Market"))
    table, _ = scheduled(season)
    assert list(trucks_by_day(table)) == list(range(24, 32))


def test_suppliers_with_no_dry_day_in_common_take_a_day_each_and_say_so():
    rain = f"{dates(range(1, 16), 'Market')} {dates(range(16, 32), 'Farm')}"
    season = simple(40, periods=periods(july="0,1", august="0,0"), no_picking=rain, **TWO_FARMS)
    plan = solve(season)
    table, [warning] = scheduled(season, plan)
    assert table[["day", "supplier"]].values.tolist() == [[1, "Farm"], [21, "Market"]]
    assert "runs on 2 days of Jul, although its maximum leaves it 1" in warning
    assert "more days than it may" in "".join(faults(season, plan, table, []))


def test_every_group_of_ten_suppliers_is_held_to_its_dry_days():
    assert (
        len(with_unions({frozenset([day]) for day in pd.date_range("2025-07-01", periods=10)})) == 2**10 - 1
    )


@cache
def with_crews():
    # Three quarters Sour and one quarter Sweet, with no stock: each full day would need 6 trucks of Sweet.
    season = tiny(DAYS | {"crew_trucks": 10}, demand="Juice,Jul,700", no_picking="2025-07-09,Market")
    plan = solve(season)
    return season, plan, *scheduled(season, plan)


def test_a_lot_is_picked_by_whole_crews_but_on_its_last_day():
    table, warnings = with_crews()[2:]
    assert warnings == []
    for _, lot in table.groupby("fruit"):
        assert lot["trucks"][:-1].min() >= 10


@pytest.mark.parametrize("dry_days", [0, 3])
def test_a_harvest_that_the_dry_days_cannot_take_is_refused_with_its_cure(dry_days):
    """As when it rains at too many suppliers for the plan to hold every group of them."""
    season, plan = with_crews()[:2]
    rain = pd.DataFrame({"date": pd.date_range("2025-07-01", periods=31 - dry_days), "supplier": "Market"})
    with pytest.raises(Unpublishable, match="does not fit the days that no_picking leaves"):
        schedule(season.with_frames(no_picking=rain), plan.tables)


def test_a_crew_that_no_day_can_take_is_told():
    table, [warning] = scheduled(simple(400, {"crew_trucks": 30}))
    assert set(table["trucks"]) == {25}
    assert "picks Market / sour in fewer than the 30 trucks of a whole crew" in warning


@pytest.mark.parametrize(
    ("change", "complaint"),
    [
        ({"date": pd.Timestamp("2025-07-09")}, "a day of no_picking"),
        ({"boxes": 3600, "trucks": 9}, "less than a crew"),
    ],
)
def test_a_tampered_schedule_is_refused(change, complaint):
    season, plan, table, _ = with_crews()
    table = table.copy()
    table.loc[0, list(change)] = list(change.values())
    assert complaint in "\n".join(faults(season, plan, table, []))


@cache
def five_groves():
    """Fruit is so cheap against its closing value that the plant is as full as the model allows."""
    return simple(
        100,
        periods="Jul,2025-07-01,2025-07-09,10000.5,0,9",
        suppliers=" ".join(f"{name},1" for name in "ABCDE"),
        harvest_forecast=" ".join(f"{name},sour,1" for name in "ABCDE"),
        closing_values="*,3000",
        cover=0,
    )


def in_bad_weather(random):
    season, days = five_groves(), pd.date_range("2025-07-01", "2025-07-09", unit="s")
    closed = [day for day in days if random.random() < 0.15]
    rain = [(day, name) for name in "ABCDE" for day in days if random.random() < 0.65]
    most = min(random.choice([2.5, 4, 9]), len(days) - len(closed))
    return season.with_frames(
        closed_days=pd.DataFrame({"date": pd.DatetimeIndex(closed).as_unit("s"), "site": ""}),
        no_picking=pd.DataFrame(rain, columns=["date", "supplier"]),
        lots=season.lots.assign(boxes=[random.uniform(100, 30_000) for _ in "ABCDE"]),
        plants=season.plants.assign(max_days=most),
        periods=season.periods.assign(max_days=most),
    )


@pytest.mark.parametrize("seed", [0, 7, 15, 21])
def test_any_plan_that_rain_and_closed_days_allow_gets_a_schedule(seed):
    season = in_bad_weather(Random(seed))
    plan = solve(season)
    for truck, crew in [(1, 1), (400, 8), (3_000, 1), (7_000, 2), (30_000, 1)]:
        season = season.with_settings(truck_boxes=truck, crew_trucks=crew)
        made = schedule(season, plan.tables)
        assert faults(season, plan, made.table, made.warnings) == []
