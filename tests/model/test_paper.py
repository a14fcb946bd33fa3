"""What the paper prints and reports: its Tables 1 and 3, and the scenarios of its section 3.2."""

from functools import cache

import pandas as pd
import pytest

from fcoj_model.topics.blending.results import quality_table, ratio_deviation
from tests.model.solving import known, solve
from tests.support import CASES

BASES = ["Precoce", "BA11", "BA13", "BA14", "BA15", "BA16", "BA17"]
MISPRINTS = {(1, "PA14", 5), (3, "PA15", 4)}


def printed(table):
    rows = pd.read_csv(CASES / "blend_tables.csv").query(f"table == {table}")
    return rows.rename(columns={"month": "period"}).set_index(["product", "period"])


def as_blend(rows):
    return rows[BASES].rename_axis(columns="base").stack().rename("tonnes").reset_index().assign(site="")


@cache
def scenario(number):
    return solve(known(f"paper-{number}"))


def picked(plan, where):
    return plan.tables["harvest"].query(where)["boxes"].sum()


def made(plan, base):
    return plan.tables["production"].query(f"base == '{base}'")["tonnes"].sum()


@pytest.mark.parametrize("table", [1, 3])
def test_our_arithmetic_gives_the_printed_ratios(table):
    sound = printed(table).drop([key[1:] for key in MISPRINTS if key[0] == table])
    ours = quality_table(known("paper-1"), as_blend(sound))
    assert len(ours) == 47
    # To the printed digits, with a little room for tonnes that are themselves rounded.
    assert ours["ratio"].tolist() == pytest.approx(sound["ratio"].tolist(), abs=0.006)
    assert ours["acidity"].tolist() == pytest.approx(sound["acidity"].tolist(), abs=0.001)
    assert (100 * ours["early_share"]).tolist() == pytest.approx(sound["early_percent"].tolist(), abs=0.5)


def test_deviation_of_the_printed_tables():
    least_cost, centred = printed(1), printed(3)
    least_cost.loc[("PA14", 5), BASES] = least_cost.loc[("PA14", 5), BASES].replace(1795, 1765)
    centred.loc[("PA15", 4), "Precoce"] = 0
    season = known("paper-1")
    assert ratio_deviation(season, quality_table(season, as_blend(least_cost))) == pytest.approx(
        25_637, abs=1
    )
    assert ratio_deviation(season, quality_table(season, as_blend(centred))) == pytest.approx(22_760, abs=1)


def test_with_the_bases_of_table_3_the_goal_stage_does_at_least_as_well():
    assert solve(known("paper-blend")).figures.ratio_deviation <= 22_760


def test_scenario_1_is_centred_at_no_cost():
    figures = scenario(1).figures
    assert figures.cost == pytest.approx(figures.min_cost, rel=1e-9)
    assert figures.ratio_deviation < figures.ratio_deviation_at_min_cost


def test_scenario_2_without_spot_fruit_bases_run_short():
    assert picked(scenario(2), "supplier == 'Spot'") == 0 < picked(scenario(1), "supplier == 'Spot'")
    at_end = "kind == 'base' and period == '2026-06'"
    first, second = (scenario(n).tables["stock"].query(at_end)["shortage"].sum() for n in (1, 2))
    assert first == 0 < second


def test_scenario_3_with_more_opening_stock_costs_less_and_ends_with_nothing_over_or_short():
    assert scenario(3).figures.cost < scenario(1).figures.cost
    assert picked(scenario(3), "boxes > 0") < picked(scenario(1), "boxes > 0")
    stock = scenario(3).tables["stock"]
    assert stock["shortage"].sum() == stock.query("period == '2026-06'")["closing"].sum() == 0


def test_scenario_4_buys_no_dear_early_spot_fruit_and_makes_less_early_base():
    early_spot = "supplier == 'Spot' and fruit == 'precoce'"
    assert picked(scenario(4), early_spot) == 0 < picked(scenario(1), early_spot)
    assert made(scenario(4), "Precoce") < made(scenario(1), "Precoce")


def test_scenario_5_without_pa11_needs_less_fruit_and_costs_less():
    assert "PA11" not in set(scenario(5).tables["blend"]["product"])
    assert made(scenario(5), "Precoce") < made(scenario(1), "Precoce")
    assert picked(scenario(5), "boxes > 0") < picked(scenario(1), "boxes > 0")
    assert scenario(5).figures.cost < scenario(1).figures.cost
