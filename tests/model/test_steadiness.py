"""Keeping to the last plan, in seasons of tiny.py worked out by hand."""

from functools import cache

import pytest

from fcoj_model.model.audit import audit
from tests.model.solving import solve
from tests.model.tiny import PREVIOUS, PRICES, periods, tiny


# Picking all in July, as before, costs 1,000 to hold. Picking as needed moves 25,000 boxes, which is 50,000 changed.
@pytest.mark.system
@pytest.mark.parametrize(
    ("settings", "cost", "changed"),
    [
        ({}, 225_000, None),
        ({"change_price": 0}, 225_000, 50_000),
        ({"change_price": 0.01}, 225_500, 50_000),
        ({"change_price": 0.03}, 226_000, 0),
        ({"frozen_days": 1}, 226_000, 0),
    ],
)
def test_a_pick_moves_only_where_that_saves_more_than_its_price(settings, cost, changed):
    plan = solve(tiny(settings, **PREVIOUS))
    assert plan.figures.min_cost == pytest.approx(cost)
    assert plan.figures.boxes_changed == (changed and pytest.approx(changed))
    assert plan.tables["harvest_changes"]["change"].abs().sum() == pytest.approx(changed or 0)


@pytest.mark.system
def test_a_price_of_zero_breaks_ties():
    assert solve(tiny({"change_price": 0}, **PREVIOUS, stock_costs="*,*,0,9000")).figures.boxes_changed == 0


def test_with_no_previous_plan_there_is_nothing_to_keep_to():
    figures = solve(tiny({"change_price": 5, "frozen_days": 60})).figures
    assert (figures.min_cost, figures.boxes_changed) == (pytest.approx(225_000), None)


@pytest.mark.system
@pytest.mark.parametrize(("days", "moved"), [(31, 0), (32, 12_500)])
def test_a_period_is_frozen_if_it_begins_within_the_days(days, moved):
    # August begins 31 days on. Frozen, it keeps its needless 12,500 boxes of Early.
    given = "Market,sour,Jul,37500 Market,sweet,Jul,12500 Market,early,Aug,12500"
    harvest = solve(tiny({"frozen_days": days}, previous_harvest=given)).tables["harvest"]
    assert harvest.query("fruit == 'early'")["boxes"].sum() == pytest.approx(moved)


@cache
def with_a_broken_freeze():
    """July now takes 30,000 boxes of the 50,000."""
    season = tiny({"frozen_days": 1}, **PREVIOUS, periods=periods(july="0,3"))
    return season, solve(season)


def test_a_freeze_that_cannot_be_kept_changes_as_little_as_it_can():
    _, plan = with_a_broken_freeze()
    assert plan.tables["harvest_changes"].query("period == 'Jul'")["change"].sum() == pytest.approx(-20_000)
    assert plan.figures.least_frozen_change == pytest.approx(20_000)


def test_the_freeze_comes_before_cost_slack_and_is_priced_in_the_reasons():
    plan = solve(tiny({"frozen_days": 1, "cost_slack": 0.05}, **PREVIOUS), explained=True)
    assert plan.tables["harvest_changes"].query("period == 'Jul'").empty
    assert plan.figures.cost == pytest.approx(226_000 * 1.05)
    assert plan.tables["reasons"].query("limit == 'frozen_days'")["saving"].tolist() == pytest.approx([1_000])


@pytest.mark.system
def test_ratios_are_centred_before_the_last_plan_is_kept_to():
    # Sour and Sweet cost the same, so half and half is as cheap as what was planned before.
    season = tiny({"change_price": 0}, **PREVIOUS, fruit_prices=PRICES.replace("sweet,*,6", "sweet,*,4"))
    assert solve(season).figures.ratio_deviation == pytest.approx(0, abs=1e-6)


@pytest.mark.parametrize(
    ("figure", "value", "complaint"),
    [
        ("boxes_changed", 1.0, "not the distance"),
        ("boxes_changed", None, "missing"),
        ("least_frozen_change", 0.0, "frozen"),
    ],
)
def test_a_false_figure_is_refused(figure, value, complaint):
    season, plan = with_a_broken_freeze()
    assert complaint in "\n".join(audit(season, plan.tables, plan.figures.model_copy(update={figure: value})))
