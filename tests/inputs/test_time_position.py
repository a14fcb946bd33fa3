"""Where a plan starts, and what is left of the season by then."""

import pytest

from fcoj_model import api
from tests.inputs.small_season import HARVESTED, SHIPPED, STOCK, left_of, season, unpublished, write
from tests.model.solving import solve

BACKLOGS = {
    "products": "product,ratio_min,ratio_max,opening_backlog;Juice,13,15,9",
    "bases": "base,ratio,early,opening_backlog;Mid,14,0,4",
}


def mid_season(tmp_path, day="2025-07-17", **changes):
    """On the 17th, four of P2's ten days are left."""
    tables = {"stock": f"{STOCK};{day},Mid,10", "harvested": f"{HARVESTED};2025-07-01,Farm,Pera,30000"}
    return season(tmp_path / "s", **(tables | changes))


def column(frame, key, value):
    return dict(zip(frame[key], frame[value], strict=True))


def messages(findings, severity):
    return " ".join(finding.message for finding in findings if finding.severity == severity)


@pytest.mark.parametrize(
    ("as_of", "plan_from", "stock"),
    [
        ("07-04", "07-01", {"Juice": 3, "Mid": 1}),
        ("07-05", "07-05", {"Juice": 0, "Mid": 2}),
        ("07-29", "07-21", {"Juice": 5, "Mid": 0}),
    ],
)
def test_the_newest_count_is_complete_and_starts_the_plan(tmp_path, as_of, plan_from, stock):
    counts = f"{STOCK};2025-07-21,Juice,5;2025-06-28,Mid,1;2025-06-28,Juice,3;2025-07-05,Mid,2"
    left = left_of(mid_season(tmp_path, stock=counts), f"2025-{as_of}")
    assert str(left.plan_from) == f"2025-{plan_from}"
    assert column(left.opening, "item", "stock") == stock


@pytest.mark.parametrize(("as_of", "plan_from", "tonnes"), [("07-11", "07-01", 1), ("07-14", "07-12", 2)])
def test_a_count_without_a_date_has_its_drops_else_the_first_day(tmp_path, as_of, plan_from, tonnes):
    folder = mid_season(tmp_path, stock="item,tonnes;Mid,1")
    write(folder / "2025-07-12", stock="item,tonnes;Mid,2")
    left = left_of(folder, f"2025-{as_of}")
    assert (str(left.plan_from), left.opening["stock"].sum()) == (f"2025-{plan_from}", tonnes)


@pytest.mark.parametrize(("day", "share"), [("2025-07-11", 1), ("2025-07-17", 0.4), ("2025-07-20", 0.1)])
def test_the_running_period_is_scaled_but_for_its_costs(tmp_path, day, share):
    left = left_of(mid_season(tmp_path, day, supplier_capacity="supplier,period,boxes;Farm,*,20000"))
    assert left.periods["period"].tolist() == ["P2", "P3"]
    assert left.periods["min_days"].tolist() == pytest.approx([share, 1])
    assert left.periods["max_days"].tolist() == pytest.approx([8 * share, 8])
    assert left.supplier_capacity["boxes"].tolist() == pytest.approx([20000 * share, 20000])
    assert left.demand["tonnes"].tolist() == pytest.approx([100 * share, 80])
    assert left.stock_costs["holding"].tolist() == [7, 7, 5, 5]


def test_a_lot_loses_what_was_picked_before_the_count(tmp_path):
    rows = "2025-07-02,Farm,Pera,700;2025-07-02,Farm,Pera,700;2025-07-16,Farm,Pera,50;2025-07-17,Farm,Pera,9"
    left = left_of(mid_season(tmp_path, harvested=f"{HARVESTED};{rows}"), "2025-07-19")
    assert column(left.lots, "supplier", "boxes") == {"Farm": 48550, "Market": 90000}


@pytest.mark.parametrize(
    ("shipped", "owed"),
    [
        (None, [40, 80]),
        ("", [169, 80]),
        (";2025-07-03,Juice,50;2025-07-16,Juice,20;2025-07-17,Juice,33", [99, 80]),
        (";2025-07-16,Juice,199", [0, 50]),
        (";2025-07-16,Juice,300", [0, 0]),
    ],
)
def test_what_the_running_period_owes(tmp_path, shipped, owed):
    """9 + 60 + 100 = 169 t are due by the end of P2."""
    left = left_of(mid_season(tmp_path, shipped=None if shipped is None else SHIPPED + shipped, **BACKLOGS))
    assert left.demand["tonnes"].tolist() == pytest.approx(owed)
    assert left.opening["backlog"].tolist() == [0, 0]


def test_an_excess_comes_off_the_following_periods_in_order(tmp_path):
    left = left_of(mid_season(tmp_path, "2025-07-05", shipped=f"{SHIPPED};2025-07-04,Juice,175"))
    assert left.demand["tonnes"].tolist() == [0, 0, 65]


@pytest.mark.parametrize("shipped", [None, f"{SHIPPED};2025-07-02,Juice,50"])
def test_opening_backlog_is_owed_once_from_the_first_day(tmp_path, shipped):
    left = left_of(season(tmp_path / "s", shipped=shipped, **BACKLOGS), "2025-07-08")
    assert column(left.opening, "item", "backlog") == {"Juice": 9, "Mid": 4}
    assert left.demand["tonnes"].tolist() == [60, 100, 80]


def test_a_mid_season_count_needs_the_harvest_log(tmp_path):
    assert "Add a harvested table" in messages(api.check(mid_season(tmp_path, harvested=None)), "error")


@pytest.mark.parametrize(("as_of", "stale"), [("2025-07-19", False), ("2025-07-20", True)])
def test_a_count_over_fourteen_days_old_is_a_warning(tmp_path, as_of, stale):
    findings = api.check(mid_season(tmp_path, "2025-07-05"), as_of=as_of)
    assert [(f.severity, "15 days before" in f.message) for f in findings] == [("warning", True)] * stale


def test_a_lot_picked_beyond_its_forecast_has_nothing_left(tmp_path):
    plan = unpublished(mid_season(tmp_path, harvested=f"{HARVESTED};2025-07-09,Farm,Pera,51000"))
    assert "50,000 boxes, but 51,000 are already picked" in messages(plan.findings, "warning")
    assert plan.cost == pytest.approx((40 + 80 - 10) * 250 * 12)


def test_a_lot_that_can_no_longer_be_picked_is_written_off(tmp_path):
    """Were its 470,000 boxes still committed, no plan would exist."""
    folder = mid_season(
        tmp_path,
        harvest_forecast="supplier,fruit,boxes;Farm,Pera,500000;Market,Pera,90000",
        availability="supplier,fruit,base,period,available;Farm,*,*,P1,1;Market,*,*,*,1",
    )
    plan = api.plan(folder)
    assert "470,000 boxes of Farm / Pera are written off" in messages(plan.findings, "warning")
    assert (plan.status, plan.cost) == ("optimal", pytest.approx(110 * 250 * 12))
    lots = plan.table("lots")[["supplier", "terms", "written_off"]].values.tolist()
    assert lots == [["Farm", "contracted", 470_000], ["Market", "spot", 0]]
    assert "left unpicked" not in messages(plan.findings, "warning")


def test_firm_harvest_bounds_what_is_still_to_be_picked(tmp_path):
    """27,500 boxes are needed, 7,500 of them in P2. The order brings 12,000 in P2, so 18 t wait a period."""
    orders = "Market,Pera,P1,99999,;Market,Pera,P2,12000,;Farm,Pera,P3,,14000;Farm,Pera,P2,,0"
    folder = mid_season(tmp_path, firm_harvest=f"supplier,fruit,period,min_boxes,max_boxes;{orders}")
    plan = solve(left_of(folder))
    boxes = plan.tables["harvest"].groupby(["supplier", "period"])["boxes"].sum().to_dict()
    assert boxes == pytest.approx({("Market", "P2"): 12000, ("Farm", "P3"): 14000, ("Market", "P3"): 1500})
    assert plan.figures.cost == pytest.approx(13500 * 12 + 14000 * 10 + 18 * 5)


def test_stock_limits_bound_closing_stock(tmp_path):
    """P3 can make only 160 t of the 80 + 100 it needs; of the 20 t made earlier, 15 fit the cheaper tank."""
    limits = "item,period,min_tonnes,max_tonnes;Juice,P1,999,;Juice,P3,100,;Mid,*,,15"
    plan = solve(left_of(mid_season(tmp_path, stock_limits=limits)))
    closing = plan.tables["stock"].set_index(["item", "period"])["closing"].to_dict()
    assert closing == pytest.approx(
        {("Juice", "P2"): 5, ("Juice", "P3"): 100, ("Mid", "P2"): 15, ("Mid", "P3"): 0}
    )
    assert plan.figures.cost == pytest.approx(20000 * 10 + 32500 * 12 + 105 * 7 + 15 * 5)
