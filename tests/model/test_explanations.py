"""Marginal values, entry prices and reasons, checked by changing the input and solving again."""

from functools import cache

import pandas as pd
import pytest

from tests.model.random_seasons import random_tables
from tests.model.solving import changed, min_cost, read, solve
from tests.model.tiny import LIMONIN, MARKET, periods, tiny
from tests.support import sweep_but


@cache
def tight(commitment="total"):
    """A season in which limits of every kind bind, and its plan."""
    given = random_tables(3, demand=1.3)
    given["periods"]["max_days"] = [6, 25, 12, 25]
    given["periods"]["min_days"] = [0, 0, 0, 8]
    given["fruit_prices"].loc[given["fruit_prices"]["period"] == "M3", "price"] += 30
    season = read(given, commitment=commitment)
    return season, solve(season, explained=True)


def owing(season, boxes):
    """So many more boxes must be picked, with no more on any tree."""
    nowhere = season.lots[:1].assign(fruit="none", boxes=boxes, committed=True)
    return season.with_frames(lots=pd.concat([season.lots, nowhere], ignore_index=True))


def plus(season, table, where, column, step):
    return changed(season, table, where, **{column: lambda value: value + step})


def nudged(season, row, by):
    """The season with `by` more units of the input that a marginal value is about."""
    period, supplier = f"period == '{row.period}'", f"supplier == '{row.supplier}'"
    if row.kind == "commitment":
        return owing(season, by)
    table, where, column, unit = {
        "processing day": ("periods", period, "max_days", 1),
        "minimum day": ("periods", period, "min_days", 1),
        "lot": ("lots", f"{supplier} and fruit == '{row.fruit}'", "boxes", 1),
        "supplier capacity": ("supplier_capacity", f"{supplier} and {period}", "boxes", 1),
        "demand": ("demand", f"product == '{row.item}' and {period}", "tonnes", 1),
        "early share": ("early_limits", f"base == '{row.item}' and {period}", "max_share", 0.01),
    }[row.kind]
    return plus(season, table, where, column, by * unit)


STEPS = {"day": 1e-3, "box": 1.0, "t": 0.01, "percentage point": 1e-3}


@pytest.mark.system
@pytest.mark.parametrize("every_value", sweep_but([False, True], False))
@pytest.mark.parametrize(
    ("commitment", "binding"),
    [
        ("total", {"processing day", "minimum day", "lot", "supplier capacity", "demand"}),
        ("each", {"lot", "early share"}),
    ],
)
def test_marginal_values_lie_between_the_slopes_on_either_side(commitment, binding, every_value):
    season, plan = tight(commitment)
    values, exact = plan.tables["marginal_values"], set()
    # `each` adds only the lots' own commitments, which move with their sizes: "lot" covers both.
    for row in values[values["kind"].isin(binding) | (commitment == "total")].itertuples():
        if row.kind in exact and not every_value:
            continue
        step = STEPS[row.unit]
        right, left = (
            (min_cost(nudged(season, row, by)) - plan.figures.min_cost) / by for by in (step, -step)
        )
        noise = 1e-3 * abs(row.cost_change) + 1e-3
        assert left - noise <= row.cost_change <= right + noise, row
        if row.cost_change and right - left <= noise:
            exact.add(row.kind)
    assert exact >= binding


def test_marginal_values_by_hand():
    # 360 t must be picked, so a box more is one of Early in August: 2, and 10 / 250 to hold it.
    values = solve(tiny(harvest_forecast=f"{MARKET} Farm,sour,90000"), explained=True).tables[
        "marginal_values"
    ]
    assert values.query("kind == 'commitment'")["cost_change"].tolist() == pytest.approx([2.04])
    # A tonne more of Juice costs 1,125, and replaces a tonne of that Early.
    assert values.query("kind == 'demand'")["cost_change"].tolist() == pytest.approx([615, 615])


def priced(season, offer, price):
    where = f"supplier == '{offer.supplier}' and fruit == '{offer.fruit}' and period == '{offer.period}'"
    return changed(season, "availability", where, price=price)


def test_fruit_is_not_worth_buying_above_its_entry_price_and_is_below():
    season, plan = tight()
    offers = list(plan.tables["entry_prices"].itertuples())
    assert offers
    for offer in offers:
        assert min_cost(priced(season, offer, offer.entry_price + 0.001)) == pytest.approx(
            plan.figures.min_cost
        )
        assert min_cost(priced(season, offer, offer.entry_price - 0.01)) < plan.figures.min_cost - 1e-3


def test_entry_price_by_hand():
    offers = solve(tiny(harvest_forecast=f"{MARKET} Farm,sour,1000"), explained=True).tables["entry_prices"]
    farm = offers.query("supplier == 'Farm'")
    assert farm[["period", "price", "entry_price"]].values.tolist() == [
        ["Jul", 8, pytest.approx(4)],
        ["Aug", 8, pytest.approx(4)],
    ]


def eased(season, limit, subject):
    """The change of input that a reason's message describes."""
    if limit == "commitment":
        return owing(season, -0.01 * season.lots.query("committed")["boxes"].sum())
    table, key, column, change = {
        "plant_maximum": ("periods", "period", "max_days", lambda days: days + 1),
        "plant_minimum": ("periods", "period", "min_days", lambda days: days - 1),
        "lot_size": ("lots", "fruit", "boxes", lambda boxes: boxes * 1.01),
        "supplier_capacity": ("supplier_capacity", "supplier", "boxes", lambda boxes: boxes * 1.01),
        "firm_maximum": ("firm_harvest", "supplier", "max_boxes", lambda boxes: boxes * 1.01),
        "firm_minimum": ("firm_harvest", "supplier", "min_boxes", lambda boxes: boxes * 0.99),
        "stock_maximum": ("stock_limits", "item", "max_tonnes", lambda tonnes: tonnes * 1.01),
        "stock_minimum": ("stock_limits", "item", "min_tonnes", lambda tonnes: tonnes * 0.99),
        "ratio_minimum": ("products", "product", "ratio_min", lambda ratio: ratio - 0.1),
        "ratio_maximum": ("products", "product", "ratio_max", lambda ratio: ratio + 0.1),
        "early_share": ("early_limits", None, "max_share", lambda share: share + 0.01),
    }[limit]
    return changed(season, table, key and f"{key} == '{subject}'", **{column: change})


SEASONS = {
    "plant_maximum": lambda: tight()[0],
    "plant_minimum early_share": lambda: tiny(periods=periods(august="5,20"), early_limits="*,*,0.1"),
    "supplier_capacity lot_size ratio_minimum": lambda: tiny(
        supplier_capacity="Market,Aug,20000",
        harvest_forecast=MARKET.replace("early,1000000", "early,10000") + " Farm,sour,0",
        early_limits="*,Jul,0.1 *,Aug,0.9",
    ),
    "commitment ratio_maximum": lambda: tiny(
        harvest_forecast=f"{MARKET} Farm,sour,90000", fruit_prices="*,*,*,4 *,sweet,*,3 *,early,*,2"
    ),
    "firm_minimum firm_maximum stock_minimum stock_maximum": lambda: tiny(
        firm_harvest="Market,early,Aug,2500, Market,sour,Aug,,2500",
        stock_limits="Juice,Aug,10, Juice,Jul,,10 Sour,Jul,,10",
    ),
}


@pytest.mark.system
@pytest.mark.parametrize("limits", SEASONS)
def test_each_reason_saves_what_it_says(limits):
    season = SEASONS[limits]()
    plan = solve(season, explained=True)
    reasons = plan.tables["reasons"].dropna(subset="limit").drop_duplicates(["limit", "subject"])
    assert set(limits.split()) <= set(reasons["limit"])
    for row in reasons.itertuples():
        saving = plan.figures.min_cost - min_cost(eased(season, row.limit, row.subject))
        assert row.saving == pytest.approx(saving, rel=1e-5), row.message


@pytest.mark.system
def test_a_shortage_is_traced_to_the_limit_behind_it():
    # July's one day makes 40 t of 100. A second makes 40 t more, which are then not owed for a month at 5,000.
    season = tiny(periods=periods(july="0,1"))
    [message] = solve(season, explained=True).tables["reasons"].query("kind == 'shortage'")["message"]
    assert message == (
        "Juice is short in Jul, by 60 t. "
        "One more processing day in Jul would save 200,000 and cut this by up to 40 t."
    )
    assert solve(eased(season, "plant_maximum", "Jul")).figures.product_shortage == pytest.approx(20)


@pytest.mark.system
def test_a_shortage_before_any_fruit_is_ripe_says_so():
    season = tiny(availability="*,sour,Sour,Aug,1 *,sweet,Sweet,Aug,1")
    [message] = solve(season, explained=True).tables["reasons"].query("kind == 'shortage'")["message"]
    assert message == "Juice is short in Jul, by 100 t. No fruit is ripe by then while the plant runs."


@pytest.mark.system
def test_at_a_tie_a_limit_whose_easing_gains_nothing_is_no_reason():
    # The plant and the market both stop at 10,000 boxes in July: easing either alone changes nothing.
    season = tiny(periods=periods(july="0,1"), supplier_capacity="Market,Jul,10000")
    tables = solve(season, explained=True).tables
    assert (
        tables["marginal_values"]
        .query("kind in ['processing day', 'supplier capacity']")["cost_change"]
        .any()
    )
    assert not {"plant_maximum", "supplier_capacity"} & set(tables["reasons"]["limit"])
    assert "None of the limits tried" in tables["reasons"]["message"][0]


@pytest.mark.system
def test_a_shortage_that_is_cheaper_than_the_fruit_says_what_serving_it_would_cost():
    # August's 100 t cost 1,125 a tonne to make, and 1,000 to owe.
    season = tiny(stock_costs="*,*,10,9000 Juice,Aug,10,1000")
    [message] = solve(season, explained=True).tables["reasons"].query("kind == 'shortage'")["message"]
    assert message.startswith("Juice is short in Aug, by 100 t. This is by choice: it could be served")
    assert "would add 12,500." in message


@pytest.mark.system
def test_shortages_by_choice_are_told_once_although_an_easing_would_cut_them():
    # Early makes Juice worth serving while it lasts, so more of it would cut the shortage: but so would buying.
    season = tiny(
        products="Juice,12,15,13.2 Nectar,12,15,13.2",
        demand="Juice,Aug,100 Nectar,Aug,60",
        harvest_forecast=MARKET.replace("early,1000000", "early,5000") + " Farm,sour,0",
        early_limits="*,*,1",
        stock_costs="*,*,10,9000 Juice,Aug,10,1000 Nectar,Aug,10,900",
    )
    [message] = solve(season, explained=True).tables["reasons"].query("kind == 'shortage'")["message"]
    assert "So is Nectar. This is by choice" in message
    # 20 t of Early carry 20 t of Sour. The other 120 t cost 1,125 each, against 60 owed at 1,000 and 60 at 900.
    assert "would add 21,000." in message


@pytest.mark.system
def test_a_specification_and_a_share_by_hand():
    # Sour, 500 a tonne cheaper, may be (max − 4) / 4 of the 200 t: 25,000 for a unit of limonin, 1,000 for a point.
    # A point of Early is 2 t at 500, in place of Sweet at 1,500 in the first season and of Sour at 1,000 in the second.
    for given, kind, value, savings in [
        (
            LIMONIN | {"specifications": "Juice,limonin,,6"},
            "attribute maximum",
            -25_000,
            [2_000, 0.06 * 25_000],
        ),
        ({"blend_limits": "Juice,Sweet,0.4,"}, "least base share", 1_000, [1_000, 1_000]),
    ]:
        tables = solve(tiny(**given), explained=True).tables
        assert tables["marginal_values"].query(f"kind == '{kind}'")["cost_change"].tolist() == pytest.approx(
            [value]
        )
        assert tables["reasons"]["saving"].tolist() == pytest.approx(savings)
