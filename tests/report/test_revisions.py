"""What was revised, and its estimated effect, on the season that can be solved on paper.

There a tonne of Juice costs 1,125: three quarters of it from 250 boxes of sour fruit at 4, and a quarter from sweet
fruit at 6. The 200 t take 37,500 sour boxes and 12,500 sweet ones.
"""

from functools import cache

import pytest

from fcoj_model.report.revisions.figures import FIGURES, LISTED
from fcoj_model.report.revisions.telling import Revision, largest_of, revised_since, revisions
from fcoj_model.topics import STAGED
from fcoj_model.warehouse.plan_folders import PlanFolder
from tests.model import tiny
from tests.report.folders import solved

AUGUST = {"start": "2025-08-01", "stock": "Juice,0,2025-08-01", "harvested": "2025-07-20,Market,sour,25000"}


@pytest.fixture(scope="module")
def planned(tmp_path_factory):
    home = tmp_path_factory.mktemp("home")

    @cache
    def plan(start="2025-07-01", timing="periods", **replaced):
        return solved(tiny.tables(**replaced), home, start, explained=True, timing=timing)

    return plan


def told(before, after):
    return [(each.subject, each.figures, each.effect) for each in revisions(before, after)]


def test_the_largest_effect_comes_first_and_what_has_no_estimate_last(planned):
    revised = planned(
        demand="Juice,Jul,100 Juice,Aug,60",
        stock_limits="Juice,*,,500",
        stock_costs="*,*,10,9000 Juice,*,10,6000",
    )
    assert [each.message for each in revisions(planned(), revised)] == [
        "Demand for Juice, 200 → 160 t, −20%: about −45,000",  # 40 t at 1,125
        "Shortage cost of Juice, 5,000 → 6,000 a tonne, +20%: no effect expected",
        "Maximum stock of Juice, none → 500 t: not estimated",
    ]


@pytest.mark.system
@pytest.mark.parametrize(
    ("change", "expected"),
    [
        (  # August's 18,750 sour boxes; a tonne held from July would cost more
            {"fruit_prices": tiny.PRICES + " Market,sour,Aug,4.02"},
            ("Price of sour from Market (Aug)", "4 → 4.02 a box, +0.5%", 375),
        ),
        (  # 10 boxes more for each of 150 t at 4 and of 50 t at 6
            {"yields": "*,*,260"},
            ("Yield of Sour, Sweet and Early", "250 → 260 boxes/t, +4%", 9_000),
        ),
        ({"stock": "Juice,10,"}, ("Counted stock of Juice", "0 → 10 t", -11_250)),
        ({"stock": "Sweet,10,"}, ("Counted stock of Sweet", "0 → 10 t", -15_000)),
        (
            {"demand": "Juice,Jul,140 Juice,Aug,60"},
            ("Demand for Juice (Aug, one of 2 changes)", "100 → 60 t, −40%", 0),
        ),
    ],
)
def test_an_estimate_is_the_effect_worked_out_by_hand(planned, change, expected):
    assert told(planned(), planned(**change)) == [pytest.approx(expected, abs=0.02)]


def test_two_names_swapped_are_two_changes(planned):
    """The sour fruit at 4 falls short. Each box of it saves a sweet one at 6, and early fruit is not wanted."""
    lots = "Market,sweet,1000000 Market,sour,{} Market,early,{} Farm,sour,0"
    assert told(*(planned(harvest_forecast=lots.format(*x)) for x in [(30000, 20000), (20000, 30000)])) == [
        ("Crop of sour at Market", "30,000 → 20,000 boxes, −33%", 20_000),
        ("Crop of early at Market", "20,000 → 30,000 boxes, +50%", 0),
    ]


def test_a_plants_days_are_worth_the_holding_that_they_save(planned):
    """August can make 40 t a day, and the rest waits from July at 10 a tonne."""
    two, one = (planned(periods=tiny.periods(august=f"0,{days}")) for days in (2, 1))
    assert told(two, one) == [("Most processing days (Aug)", "2 → 1 days, −50%", 400)]


def test_freight_is_estimated_on_the_tonnes_that_move(planned):
    dearer = tiny.NETWORK | {"lanes": "Mill,Port,*,1,25"}
    assert told(planned(**tiny.NETWORK), planned(**dearer)) == [
        ("Freight from Mill to Port", "20 → 25 a tonne, +25%", 1_000)
    ]


def test_labels_order_spelling_and_stars_are_no_change(planned):
    same = planned(
        periods=tiny.periods().replace("Jul", "M1").replace("Aug", "Jul"),
        products="JUICE,12,15,13.2",
        demand="juice,Jul,100 juice,M1,100",
        yields="Sweet,*,250 Sour,M1,250 Sour,Jul,250 Early,*,250",
    )
    assert told(planned(), same) == []


def test_an_ended_period_counts_only_for_what_is_still_owed(planned):
    past = {"demand": "Juice,Jul,110 Juice,Aug,100", "fruit_prices": tiny.PRICES + " Market,sour,Jul,9"}
    assert told(planned(), planned(**AUGUST, **past)) == []
    logged = AUGUST | {"shipped": "2025-07-20,Juice,100"}
    assert told(planned(), planned(**logged, **past)) == [("Demand for Juice", "200 → 210 t, +5%", 11_250)]


def test_every_figure_of_every_table_has_a_planners_words():
    for name, table in STAGED.items():
        if name != "previous_harvest":
            told = {figure.column for figure in FIGURES[name]}
            assert told - {LISTED} == {column.name for column in table.values}, name
            assert told and all(set(figure.subject) <= set(table.keys) for figure in FIGURES[name]), name


@pytest.mark.system
def test_a_change_to_any_figure_of_a_company_with_ships_and_a_market_is_told(planned):
    more = {
        "sites": "Mill,1,9000 Port,0,9000",
        "sailings": "Mill,Port,2025-07-16,400",
        "lane_capacity": "Mill,Port,*,900",
        "haulage": "*,*,1",
        "supplier_capacity": "*,*,90000",
        "purchases": "Juice,*,3000,1,50,Port",
        "sales": "Juice,*,900,20,Mill",
        "closing_values": "*,100",
        "lot_yields": "Market,sour,*,240",
    }
    before = planned(timing="days", **{k: v for k, v in tiny.SHIPS.items() if k != "settings"} | more)
    after, expected = PlanFolder(before.manifest, before.folder), set()
    for name, table in STAGED.items():
        rows = after[f"inputs/{name}"]
        for column in table.values:
            if column.kind == "number" and rows[column.name].gt(0).any():
                rows[column.name] *= 1.1
                expected.add(name)
    found = revisions(before, after)
    assert {each.table for each in found} == expected > set(more)
    assert all(each.share == pytest.approx(0.1) for each in found)
    effects = {each.subject: each.effect for each in found}
    assert effects["Price to buy Juice"] == pytest.approx(600)  # the deal's tonne in each month, 300 dearer
    assert effects["Price that buyers pay for Juice"] == pytest.approx(-3_600)  # 20 t a month, for 90 more


def test_a_summary_names_the_largest_as_an_estimate():
    demand = Revision("demand", "Demand for FCOJ 15", "41,000", "34,000", "t", -7 / 41, -33_210_000)
    assert largest_of([demand, demand]) == (
        "Demand for FCOJ 15, 41,000 → 34,000 t, −17%: about −33\xa0M. That is an estimate. The report has 1 more."
    )


def test_a_plan_before_that_cannot_be_read_holds_nothing_up(planned, tmp_path):
    assert revised_since(PlanFolder(planned().manifest, tmp_path / "lost"), planned()) is None
