"""A plan's tables, figures and warnings, in seasons worked out by hand."""

import pytest

from tests.model.solving import solve
from tests.model.tiny import MARKET, periods, tiny


def messages(plan):
    return [finding.message for finding in plan.warnings]


def test_tables_of_the_tiny_season():
    plan = solve(tiny())
    blend = plan.tables["blend"].set_index(["period", "base"])["tonnes"]
    assert blend["Jul"].to_dict() == blend["Aug"].to_dict() == pytest.approx({"Sour": 75, "Sweet": 25})
    assert plan.tables["harvest"].groupby("fruit")["boxes"].sum().to_dict() == pytest.approx(
        {"sour": 37_500, "sweet": 12_500}
    )
    assert plan.tables["quality"]["ratio"].tolist() == pytest.approx([12, 12])
    assert plan.figures.ratio_deviation == pytest.approx(200 * 0.5)
    assert plan.warnings == []


# A tonne of Sweet for one of Sour costs 500 and takes 2 off the deviation: 250 a point, 25,000 for all 100.
@pytest.mark.parametrize(
    ("settings", "cost", "deviation"),
    [
        ({"cost_slack": 0.05}, 236_250, 55),
        ({"cost_slack": 0.5}, 250_000, 0),
        ({"goal_price": 249}, 225_000, 100),
        ({"goal_price": 251}, 250_000, 0),
    ],
)
def test_money_buys_centring_and_no_more_is_spent_than_that_takes(settings, cost, deviation):
    figures = solve(tiny(settings)).figures
    assert (figures.min_cost, figures.cost) == pytest.approx((225_000, cost))
    assert figures.ratio_deviation == pytest.approx(deviation, abs=1e-6)


def test_cost_slack_does_not_centre_by_making_less():
    # Leaving a tonne of August's Juice unmade costs 5 more and takes 0.5 off: far cheaper than Sweet.
    figures = solve(tiny({"cost_slack": 0.05}, stock_costs="*,*,10,9000 Juice,Aug,10,1130")).figures
    assert figures.product_shortage == 0
    assert figures.ratio_deviation == pytest.approx(55)


@pytest.mark.system
@pytest.mark.parametrize(
    ("differences", "cost"),
    [
        ({"demand": "Juice,Jul,0"}, 0),
        ({"stock": "Juice,200,"}, 100 * 10),
        ({"periods": periods("0,0", "0,0")}, 300 * 5000),
        ({"availability": "*,*,*,*,0"}, 300 * 5000),
    ],
    ids=["no demand", "all in stock", "plant shut", "nothing ripe"],
)
def test_a_plan_that_picks_and_blends_nothing(differences, cost):
    plan = solve(tiny(**differences), explained=True)
    assert plan.figures.cost == pytest.approx(cost)
    assert plan.tables["harvest"].empty and plan.tables["blend"].empty


def test_warns_of_base_blended_before_it_is_made():
    plan = solve(
        tiny(periods=periods(july="0,0"), stock_costs="*,*,10,100 Juice,*,10, *,Aug,10, Juice,Aug,10,")
    )
    assert plan.figures.base_shortage == pytest.approx(100)
    sour, sweet = messages(plan)
    assert "75 t of Sour that is not yet made, in Jul" in sour
    assert "25 t of Sweet that is not yet made, in Jul" in sweet


def test_warns_of_contracted_fruit_left_unpicked():
    crops = f"{MARKET} Farm,sour,10000"
    [message] = messages(solve(tiny(harvest_forecast=crops)))
    assert "10,000 contracted boxes are left unpicked, of Farm / sour" in message
    assert "commitment=each" in message
    assert messages(solve(tiny({"commitment": "each"}, harvest_forecast=crops))) == []
