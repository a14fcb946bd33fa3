"""A period that is partly over: right under timing=days, and as released, with a warning, under timing=periods."""

import pytest

from fcoj_model import Infeasible
from tests.gold import COUNT, DAYS, MONTHS, ONE_PLANT, PERIODS, PICKED, SENT, tables
from tests.model.solving import read, solve, under

JUNE = [f"2025-06-{day:02}" for day in range(1, 16)]
# By the 16th the plant has run all of June's 15 days. Half of their 600 t are shipped.
ALL_DAYS_RUN = ONE_PLANT | {
    "harvested": ";".join([PICKED, *(f"{day},Alba,Pera,10000" for day in JUNE)]),
    "shipped": "date,product,tonnes;2025-06-15,Gold,300",
    "stock": "item,date,tonnes;Gold,2025-06-16,300",
}


def warned(plan):
    return [finding.message for finding in plan.warnings if "timing=days" in finding.message]


def test_days_that_were_run_are_not_run_again():
    season = tables(ALL_DAYS_RUN, demand="product,period,tonnes;Gold,Jun,900;Gold,Jul,600")
    right = solve(read(season, **DAYS))
    assert right.tables["harvest"]["period"].tolist() == ["Jul"]
    assert (right.figures.product_shortage, warned(right)) == (pytest.approx(300), [])
    released = solve(read(season))
    assert released.figures.product_shortage == 0
    [message] = warned(released)
    assert "passes its 150,000 boxes for Jun on 2025-06-16" in message and "75,000 more" in message


def test_a_minimum_that_was_met_is_not_demanded_again():
    season = tables(
        ALL_DAYS_RUN,
        periods=f"{PERIODS};Jun,2025-06-01,2025-06-30,10000,12,15;Jul,2025-07-01,2025-07-31,10000,0,15",
        suppliers="supplier,spot;Alba,0",
        harvest_forecast="supplier,fruit,boxes;Alba,Pera,150000",
        demand="product,period,tonnes;Gold,Jun,600",
    )
    right = solve(read(season, **DAYS))
    assert (len(right.tables["harvest"]), right.figures.cost, warned(right)) == (0, 0, [])
    words = "has run 15 days of Jun against a minimum of 12, yet 6 more are demanded"
    by_periods = read(season)
    with pytest.raises(Infeasible) as refusal:
        solve(by_periods)
    assert any(words in x.message and "timing=days" in x.message for x in refusal.value.findings)
    [message] = warned(solve(under(by_periods, on_infeasible="relax")))
    assert words in message


def test_closed_days_are_not_counted_as_run():
    season = tables(
        ONE_PLANT,
        closed_days=";".join(["date", *JUNE]),
        harvested=PICKED,
        shipped="date,product,tonnes",
        stock="item,date,tonnes;Gold,2025-06-16,0",
    )
    right = solve(read(season, **DAYS))
    assert (right.figures.cost, right.figures.product_shortage) == pytest.approx((1200 * 5000, 0))
    assert warned(right) == []
    released = solve(read(season))
    assert released.figures.cost == pytest.approx(900 * 5000 + 2 * 300 * 20_000)
    [message] = warned(released)
    assert "held to 7.5 more days of Jun, although the log leaves it 15" in message


def counted_on(day, **replaced):
    return tables(MONTHS, stock=f"{COUNT};Gold,Mill,2025-09-{day:02},400", **replaced)


@pytest.mark.parametrize("day", [1, 8])
def test_a_ship_keeps_its_day(day):
    sent = solve(read(counted_on(day), **DAYS)).tables["transfers"]
    assert (str(sent["date"][0].date()), sent["arrives"][0]) == ("2025-09-16", "Sep")
    assert sent["tonnes"].tolist() == pytest.approx([400])


@pytest.mark.parametrize(
    "periods", [MONTHS["periods"], MONTHS["periods"].rpartition(";")[0]], ids=["two months", "the last month"]
)
def test_by_periods_a_ship_that_slides_out_of_its_month_is_named(periods):
    plan = solve(read(counted_on(8, periods=periods)), explained=True)
    assert any(
        "leave on 2025-09-19" in each and "On 2025-09-16 it would not" in each for each in warned(plan)
    )
    reason = plan.tables["reasons"]["message"][0]
    assert "Leaving Mill on 2025-09-16, a ship would reach it in Sep" in reason and "Nothing" not in reason


def test_by_periods_a_ship_that_has_sailed_is_not_said_to_slide():
    assert any("On 2025-09-17 it would not" in each for each in warned(solve(read(counted_on(17)))))
    sailed = counted_on(17, transferred=f"{SENT};2025-09-16,Mill,Quay,Gold,10,2025-09-28")
    assert not any("would not" in each for each in warned(solve(read(sailed))))
