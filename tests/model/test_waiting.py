"""Closing values, falling fruit and lots' own yields, in seasons of tiny.py worked out by hand."""

import pytest

from tests.model.solving import changed, known, min_cost, read, solve
from tests.model.tiny import MARKET, PRICES, tables, tiny

pytestmark = pytest.mark.system

# The farm's 50,000 boxes of Sour are ripe only in August, after a fifth has fallen.
WAITING = {
    "harvest_forecast": f"{MARKET} Farm,sour,50000",
    "availability": "Market,sour,Sour,*,1 Market,sweet,Sweet,*,1 Farm,sour,Sour,Aug,1",
    "fruit_loss": "Farm,*,Jul,0.2",
}
# 400 t must be picked for 200 t of demand. Yields are good in July and poor in August.
SURPLUS = {"harvest_forecast": f"{MARKET} Farm,sour,100000", "yields": "*,Jul,250 *,Aug,400"}


def costs(plan):
    return plan.tables["costs"].groupby("category")["amount"].sum().to_dict()


def messages(plan):
    return "\n".join(finding.message for finding in plan.warnings)


def test_contracted_fruit_that_falls_is_paid_for():
    plan = solve(tiny({"commitment": "each"}, **WAITING))
    assert costs(plan)["contracted fruit"] == pytest.approx(40_000 * 8)
    assert costs(plan)["fallen fruit"] == pytest.approx(10_000 * 8)
    lot = plan.tables["lots"].query("supplier == 'Farm'").iloc[0]
    assert lot[["planned", "fallen", "unpicked"]].tolist() == pytest.approx([40_000, 10_000, 0])
    assert plan.tables["orchard"].query("supplier == 'Farm'")["boxes_left"].tolist() == pytest.approx(
        [40_000, 0]
    )
    assert "lets 10,000 contracted boxes fall, 20% of those left" in messages(plan)


def test_spot_fruit_that_falls_is_not_paid_for_but_is_gone():
    # Of 20,000 boxes of Sour, July takes 18,750; half of the rest falls, so August gets 2.5 t and the rest is Sweet.
    crops = MARKET.replace("sour,1000000", "sour,20000") + " Farm,sour,0"
    season = tiny(
        harvest_forecast=crops,
        fruit_loss="*,sour,Jul,0.5",
        stock_limits="*,Jul,,0",
        products="Juice,12,17,14",
    )
    plan = solve(season)
    assert plan.figures.min_cost == pytest.approx(77.5 * 1000 + 122.5 * 1500)
    assert costs(plan)["fallen fruit"] == 0


@pytest.mark.parametrize(("drop", "left"), [(None, (50_000 - 10_000) * 0.8 - 2_000), ("2025-08-02", 38_000)])
def test_fruit_has_fallen_only_since_the_forecasts_own_date(tmp_path, drop, left):
    log = "2025-07-10,Farm,sour,10000 2025-08-03,Farm,sour,2000"
    for name, frame in tables(**WAITING, stock="Juice,0,2025-08-05", harvested=log).items():
        frame.to_csv(tmp_path / f"{name}.csv", index=False)
    if drop:
        (tmp_path / drop).mkdir()
        (tmp_path / drop / "harvest_forecast.csv").write_text((tmp_path / "harvest_forecast.csv").read_text())
    assert read(tmp_path).lots.query("supplier == 'Farm'")["boxes"].item() == pytest.approx(left)


def test_a_lots_own_yield_overrides_its_bases():
    # Sour now costs 800 a tonne, so Juice 975.
    assert min_cost(tiny(lot_yields="Market,sour,*,200")) == pytest.approx(200 * 975)


def test_a_closing_value_makes_the_plan_pick_when_yields_are_good():
    wasteful = solve(tiny(**SURPLUS))
    valued = solve(tiny(**SURPLUS, closing_values="*,400"))
    # Without a value the 50,000 spare boxes give 125 t in August; with one, 200 t in July.
    assert wasteful.tables["production"]["tonnes"].sum() == pytest.approx(325)
    assert valued.tables["production"]["tonnes"].sum() == pytest.approx(400)
    assert costs(valued)["closing value"] == pytest.approx(-200 * 400)
    assert "125 t to spare, and with no closing values" in messages(wasteful)
    assert "to spare" not in messages(valued)


def test_a_tonne_owed_at_the_end_is_charged_the_highest_value():
    # Nothing can be made: 300 tonne-months at 5,000, and the 200 t still owed at 700.
    assert min_cost(tiny(availability="*,*,*,*,0", closing_values="Sweet,700 Juice,1")) == pytest.approx(
        1_640_000
    )


def test_a_value_above_spot_fruits_cost_buys_for_stock_and_says_so():
    plan = solve(tiny({"cost_slack": 0.01}, closing_values="Early,2000"))
    # All that the plant has room for: 750 t a month, at 500 and 10 a month to hold.
    assert plan.figures.min_cost == pytest.approx(225_000 + 1400 * (500 - 2000) + 700 * 30)
    assert plan.figures.cost == pytest.approx(plan.figures.min_cost * 0.99)
    assert "A closing value of 2,000 is above the 510" in messages(plan)


def test_fruit_bought_for_stock_at_a_slipped_price_is_not_put_down_to_the_closing_value():
    # At 2 a box a tonne costs 500, which is above its value. At 0.2 it costs 50.
    plan = solve(tiny(closing_values="Early,400", fruit_prices=PRICES.replace("early,*,2", "early,*,0.2")))
    tables = {finding.table for finding in plan.warnings}
    assert "fruit_prices" in tables
    assert "closing_values" not in tables


@pytest.mark.parametrize(
    ("kind", "table", "column", "step"),
    [
        ("closing value", "closing_values", "value", 0.01),
        ("lot yield", "availability", "boxes_per_tonne", 0.001),
    ],
)
def test_marginal_values_match_solving_again(kind, table, column, step):
    season = known("surplus")
    plan = solve(season, explained=True)
    values = plan.tables["marginal_values"].query(f"kind == '{kind}'")
    row = values.loc[values["cost_change"].abs().idxmax()]
    where = " and ".join(
        f"{key} == '{row[key]}'" for key in row[["supplier", "fruit", "item", "period"]].dropna().index
    )
    again = min_cost(changed(season, table, where, **{column: lambda value: value + step}))
    assert (again - plan.figures.min_cost) / step == pytest.approx(row["cost_change"], rel=1e-3)


def test_the_value_of_less_loss_by_hand():
    # The farm's fruit is all paid for. A point more loss is 500 boxes (2 t) less Sour, bought again at 1,000 a tonne.
    season = tiny({"commitment": "each"}, **WAITING | {"demand": "Juice,Aug,400", "fruit_prices": PRICES})
    tables = solve(season, explained=True).tables
    assert tables["marginal_values"].query("kind == 'fruit loss'")["cost_change"].tolist() == pytest.approx(
        [2_000]
    )
    assert tables["reasons"].query("limit == 'fruit_loss'")["saving"].tolist() == pytest.approx([4_000])


def test_a_valued_surplus_of_contracted_fruit_alone_draws_no_warning():
    plan = solve(
        tiny(harvest_forecast="Farm,sour,60000 Farm,sweet,30000 Farm,early,0", closing_values="*,400")
    )
    assert (costs(plan)["closing value"], plan.warnings) == (pytest.approx(-160 * 400), [])
