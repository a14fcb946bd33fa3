"""The rules of timing=days, each by a cost worked out by hand in a season of tiny.py. Juice costs 1,125 a tonne."""

from functools import cache

import pandas as pd
import pytest

from fcoj_model.errors import Infeasible
from fcoj_model.model.audit import audit
from tests.model.solving import min_cost, solve
from tests.model.tiny import NETWORK, SHIPS, periods, tiny

pytestmark = pytest.mark.system

DAYS = {"timing": "days"}
# Counted on 22 August, with 10 of its 31 days left. So 100 t are still due, which take 25,000 boxes.
LATE_AUGUST = {"stock": "Juice,0,2025-08-22", "demand": "Juice,Aug,310"}
TWO_PLANTS = NETWORK | {
    "sites": "Mill,1, Vale,0,",
    "plants": "Mill,*,10000,0,20 Vale,*,5000,0,20",
    "haulage": "*,Mill,0 *,Vale,1",
    "lanes": "Vale,Mill,*,1,0",
    "stock": "Juice,0,2025-08-22,Mill",
    "demand": "Juice,Aug,310,Mill",
}
ONE_DAY_LEFT = 40 * 1125 + 60 * 5000


def picked(boxes):
    return f"2025-07-10,Market,sour,500 2025-08-05,Market,sour,{boxes}"


def problems(plan):
    table = plan.tables["daily_problems"]
    return [(row.kind, str(row.date.date()), pytest.approx(row.amount)) for row in table.itertuples()]


def test_the_days_already_run_come_off_the_most():
    log = LATE_AUGUST | {"harvested": picked(190_000)}
    by_days, by_periods = solve(tiny(DAYS, **log)), solve(tiny(**log))
    assert (by_days.figures.cost, problems(by_days)) == (pytest.approx(ONE_DAY_LEFT), [])
    # At 2,500 boxes a day, the 10,000 that are left last four days.
    assert (by_periods.figures.cost, problems(by_periods)) == (
        pytest.approx(112_500),
        [("limit", "2025-08-26", 15_000)],
    )
    assert "timing=days" in by_periods.warnings[0].message


def test_fruit_that_was_not_processed_takes_no_plant_time():
    log = "+processed 2025-08-05,Market,sour,190000, 2025-08-06,Market,sour,9000,0"
    season = tiny(DAYS, **LATE_AUGUST, harvested=log)
    assert min_cost(season) == pytest.approx(ONE_DAY_LEFT)
    assert season.lots.query("supplier == 'Market' and fruit == 'sour'")["boxes"].item() == 801_000


def test_days_not_yet_run_count_only_while_the_plant_is_open():
    closed = " ".join(f"2025-08-{day}," for day in range(23, 32))
    assert min_cost(tiny(DAYS, **LATE_AUGUST, harvested=picked(1), closed_days=closed)) == pytest.approx(
        ONE_DAY_LEFT
    )


@pytest.mark.parametrize(("days_run", "days_to_run"), [(11, 1), (1, 12 * 10 / 31)])
def test_the_minimum_is_what_the_log_leaves_of_it_and_at_most_its_share(days_run, days_to_run):
    """Nothing is due, so the cheapest fruit is picked: 40 t a day at 510."""
    log = {"stock": LATE_AUGUST["stock"], "harvested": picked(days_run * 10_000), "demand": "Juice,Jul,1"}
    assert min_cost(tiny(DAYS, **log, periods=periods(august="12,20"))) == pytest.approx(
        days_to_run * 40 * 510
    )


def test_the_cure_for_a_minimum_counts_the_days_already_run():
    """8 of 12 days are run, and the market can bring one more day's fruit: 9 days would do."""
    log = LATE_AUGUST | {"harvested": picked(80_000), "supplier_capacity": "*,Aug,31000"}
    with pytest.raises(Infeasible, match="Lower min_days from 12 to 9"):
        solve(tiny(DAYS, **log, periods=periods(august="12,20")))


@pytest.mark.parametrize(
    ("vale", "boxes_at_vale"), [("Vale", 25_000), ("", 5_000)], ids=["all rows name a plant", "one does not"]
)
def test_plants_share_the_log_unless_it_names_them(vale, boxes_at_vale):
    """Shared two to one, the 270,000 boxes leave Mill 20,000. As named, they leave it none."""
    log = f"+site 2025-08-05,Market,sour,200000,Mill 2025-08-06,Market,sour,70000,{vale}"
    assert min_cost(tiny(DAYS, **TWO_PLANTS, harvested=log)) == pytest.approx(112_500 + boxes_at_vale)


def test_the_companys_own_capacity_counts_the_log_too():
    season = tiny(DAYS, **TWO_PLANTS | {"periods": periods(), "harvested": picked(190_000)})
    assert min_cost(season) == pytest.approx(ONE_DAY_LEFT)


def test_rain_scales_a_suppliers_capacity():
    """It brings 2,000 boxes a day, and five of the ten days are lost."""
    rain = " ".join(f"2025-08-{day},Market" for day in (1, 22, 23, 24, 25, 26))
    season = tiny(DAYS, **LATE_AUGUST, harvested=picked(1), supplier_capacity="*,*,62000", no_picking=rain)
    assert min_cost(season) == pytest.approx(ONE_DAY_LEFT)


def mid_july(day, transferred, **more):
    """SHIPS, counted on a day of July."""
    count = {"stock": f"Juice,400,2025-07-{day},Mill", "harvested": "2025-07-01,Market,sour,1"}
    return tiny(**SHIPS | count | {"transferred": transferred} | more)


def sailings(plan):
    return [
        (str(x.date.date()), str(x.arrival_date.date()), round(x.tonnes, 6))
        for x in plan.tables["transfers"].itertuples()
    ]


@pytest.mark.parametrize(
    ("day", "logged_on", "leaves"),
    [("10", "07-02", "16"), ("20", "07-02", "20"), ("20", "07-16", None)],
    ids=["it keeps its day", "it has not gone, and may leave at once", "it has gone"],
)
def test_a_voyage_without_a_timetable_leaves_once_a_period(day, logged_on, leaves):
    """The logged tonne is at Port by the count, which holds none."""
    plan = solve(mid_july(day, f"2025-{logged_on},Mill,Port,Juice,1,2025-{logged_on}"))
    if leaves:
        assert sailings(plan)[0] == (f"2025-07-{leaves}", f"2025-07-{int(leaves) + 10}", 250)
        assert (plan.figures.cost, plan.figures.product_late) == pytest.approx((16_100, 0))
    else:
        assert sailings(plan) == [("2025-08-16", "2025-08-26", 310)]
        assert (plan.figures.cost, plan.figures.product_late) == pytest.approx((11_100 + 250 * 5000, 250))
        assert problems(plan) == [("dry", "2025-08-02", 250)]


def test_a_voyages_lane_is_not_scaled_but_counts_the_log():
    """Of 300 t, 100 have gone."""
    season = mid_july("10", "2025-07-02,Mill,Port,Juice,100,2025-07-03", lane_capacity="Mill,Port,Jul,300")
    assert min_cost(season) == pytest.approx(11_100 + 200 * 20 + 50 * 5000)


@pytest.mark.parametrize(("gone", "left"), [(0, 220), (200, 110), (400, 0)])
def test_a_short_lane_is_scaled_and_counts_the_log(gone, left):
    lane = {"lanes": "Mill,Port,*,1,20", "lane_capacity": "Mill,Port,Jul,310 Mill,Port,Aug,0"}
    season = mid_july("10", f"2025-07-02,Mill,Port,Juice,{gone},2025-07-03", **lane)
    # A tonne sent pays 20 of freight, 20 more of holding, and 10 less in August, and is not owed.
    assert min_cost(season) == pytest.approx(8_000 + 310 * 5000 + left * (30 - 5000))


def test_a_timetable_has_its_own_days_and_a_cancelled_ship_none():
    """The ship of 28 July is at sea at the month's end, and lands on 7 August: 60 t are late. 25 August is too late."""
    ships = "Mill,Port,2025-07-10,0 Mill,Port,2025-07-28, Mill,Port,2025-08-25,"
    plan = solve(tiny(**SHIPS | {"sailings": ships}))
    assert sailings(plan) == [("2025-07-28", "2025-08-07", 310)]
    assert plan.figures.cost == pytest.approx(11_100 + 310 * 20 + 60 * 5000)
    port = plan.tables["ship_days"].query("site == 'Port'")
    assert port[["before", "arrives"]].to_numpy().tolist() == [[-60, 310]]


def test_juice_is_made_before_its_ship_leaves():
    """Mill makes evenly, so to load 150 t on the 16th it makes 310 t in July, of which 160 t wait for August's ship."""
    season = tiny(**SHIPS | {"stock": "Juice,0,,Mill", "demand": "Juice,Aug,186,Port Juice,Aug,124,Mill"})
    assert min_cost(season) == pytest.approx(310 * 1125 + 186 * 20 + 150 * 30 + 160 * 10)


def test_a_count_and_cargo_that_overflow_leave_a_plan_that_says_so():
    """Port holds 280 t, has 300, takes 10 a day, and gets 200 on the 6th: 450."""
    port = {"sites": "Mill,1, Port,0,280", "stock": "Juice,400,,Mill Juice,300,,Port"}
    cargo = {"transferred": "2025-06-26,Mill,Port,Juice,200,2025-07-06", "demand": "Juice,Jul,310,Port"}
    plan = solve(tiny(**SHIPS | port | cargo | {"sailings": "Mill,Port,2025-07-01,"}))
    assert problems(plan) == [("overflow", "2025-07-01", 170)]
    assert plan.figures.cost == pytest.approx(2 * (400 * 10 + 190 * 30))


def test_by_periods_the_plan_says_where_it_runs_dry():
    plan = solve(tiny(**SHIPS | {"settings": {}}))
    assert (plan.figures.cost, problems(plan)) == (pytest.approx(11_100), [("dry", "2025-08-02", 250)])
    assert "Port runs dry of Juice on 2025-08-02. It lacks juice on 25 of 62 days" in plan.warnings[0].message
    assert plan.tables["transfers"]["date"].isna().all() and plan.tables["stock"]["late"].isna().all()


def test_free_lateness_is_no_more_than_what_waits():
    """What is owed at the end costs 100, so all is delivered, by August's ship."""
    free = {"stock_costs": "+site *,*,10,9000,* Juice,*,30,0,Port"}
    plan = solve(tiny(**SHIPS | free, closing_values="Sour,100"))
    assert plan.figures.product_late == pytest.approx(250)


def test_a_ban_on_shortage_bends_by_what_must_wait():
    banned = SHIPS | {"stock_costs": "*,*,10,", "sailings": "Mill,Port,2025-07-16,200 Mill,Port,2025-08-16,"}
    with pytest.raises(
        Infeasible, match=r"(?s)holds of the ships Mill / Port in Jul.*must wait for 50 t in Aug"
    ):
        solve(tiny(**banned))
    relaxed = solve(tiny(**banned | {"settings": DAYS | {"on_infeasible": "relax"}}))
    assert relaxed.tables["violations"][["limit", "amount"]].to_numpy().tolist() == [
        ["no_lateness", pytest.approx(50)]
    ]


def test_cost_slack_counts_lateness_as_shortage():
    ships = {
        "sailings": "Mill,Port,2025-07-16,200 Mill,Port,2025-08-16,",
        "settings": DAYS | {"cost_slack": 0.5},
    }
    assert solve(tiny(**SHIPS | ships)).figures.shortage_at_min_cost == pytest.approx(50)


@cache
def with_a_small_hold():
    season = tiny(**SHIPS | {"sailings": "Mill,Port,2025-07-16,200 Mill,Port,2025-08-16,"})
    return season, solve(season, explained=True)


def test_marginal_values_of_a_hold_a_tank_and_demand():
    def value(plan, kind, **keys):
        values = plan.tables["marginal_values"].query("kind == @kind")
        return values.loc[(values[list(keys)] == pd.Series(keys)).all(axis=1), "cost_change"].item()

    _, held = with_a_small_hold()
    assert value(held, "ship", period="Jul") == pytest.approx(20 - 5000)
    # Freight, less a month's holding at Mill; and 25 days' share of it is late.
    assert value(held, "demand", site="Port", period="Aug") == pytest.approx(10 + 5000 * 25 / 31)
    busy = {"stock": "Juice,400,,Mill Juice,250,,Port", "demand": "Juice,Jul,310,Port Juice,Aug,310,Port"}
    full = solve(tiny(**SHIPS | busy | {"sites": "Mill,1, Port,0,280"}), explained=True)
    assert value(full, "tank", site="Port", period="Jul") == pytest.approx(20 - 5000)


def test_changes_are_counted_by_plant_where_the_plan_before_names_it():
    """Moving the 25,000 boxes from Vale saves 1 a box, and changes each twice."""
    before = "+site Market,sour,Aug,18750,Vale Market,sweet,Aug,6250,Vale"
    for price, cost, changed in [(0.4, 112_500 + 20_000, 50_000), (0.6, 112_500 + 25_000, 0)]:
        season = tiny(
            DAYS | {"change_price": price}, **TWO_PLANTS, harvested=picked(1), previous_harvest=before
        )
        figures = solve(season).figures
        assert (figures.cost, figures.boxes_changed) == pytest.approx((cost, changed), abs=1e-6)


def test_they_are_counted_by_plant_too_where_the_plan_before_had_only_picks_in_periods_that_have_ended():
    """All 25,000 boxes are new, and go to Mill."""
    before = "+site Market,sour,Jul,500,Vale"
    plan = solve(
        tiny(DAYS | {"change_price": 0.4}, **TWO_PLANTS, harvested=picked(1), previous_harvest=before)
    )
    moved = plan.tables["harvest_changes"].groupby(["period", "site"])["change"].sum()
    assert moved.to_dict() == pytest.approx({("Aug", "Mill"): 25_000})
    assert plan.figures.cost == pytest.approx(112_500 + 10_000)


@pytest.mark.parametrize(
    ("table", "change", "complaint"),
    [
        (
            "transfers",
            lambda rows: rows.assign(date=rows["date"] - pd.Timedelta(days=1)),
            "on which no ship does",
        ),
        ("transfers", lambda rows: rows.assign(date=pd.NaT, arrival_date=pd.NaT), "has no date"),
        ("stock", lambda rows: rows.assign(late=rows["late"] / 2), "runs dry by more than is called late"),
        ("stock", lambda rows: rows.assign(late=rows["late"] * 9), "late by more than it delivers"),
    ],
)
def test_a_tampered_plan_is_refused(table, change, complaint):
    season, plan = with_a_small_hold()
    assert complaint in "\n".join(
        audit(season, plan.tables | {table: change(plan.tables[table])}, plan.figures)
    )
