"""HiGHS can say "optimal" of a model it has half dropped. Nothing but a proven optimum may become a plan."""

from copy import deepcopy
from functools import cache
from math import inf, nan

import pytest

from fcoj_model.errors import Unpublishable
from fcoj_model.model import stages
from fcoj_model.model.highs import minimise
from fcoj_model.model.program import build
from tests.model.solving import changed, known, solve
from tests.support import case


@cache
def sound_program():
    return build(known("paper-1"))


@pytest.mark.parametrize("number", [1e16, -1e16, nan])
@pytest.mark.parametrize("part", ["matrix", "cost", "row_lower", "row_upper"])
def test_an_absurd_number_in_the_program_is_refused(part, number):
    program = deepcopy(sound_program())
    (program.matrix.data if part == "matrix" else getattr(program, part))[0] = number
    with pytest.raises(Unpublishable, match="too large"):
        minimise(program, program.cost, 60)


@pytest.mark.parametrize(
    ("table", "column", "number"),
    [
        ("availability", "boxes_per_tonne", 1e-13),
        ("availability", "boxes_per_tonne", nan),
        ("availability", "price", 1e16),
        ("availability", "price", nan),
        ("stock_costs", "holding", inf),
        ("demand", "tonnes", 1e16),
    ],
)
def test_an_absurd_input_that_got_past_validation_gives_no_plan(table, column, number):
    with pytest.raises(Unpublishable):
        solve(changed(known("paper-1"), table, "period == '2025-09'", **{column: number}))


def test_a_goal_stage_out_of_time_gives_no_plan():
    season = known("varied")
    program = build(season)
    first = stages.cost_stage(season, program)
    hurried = season.settings.model_copy(update={"time_limit": 1e-9, "cost_slack": 0.01})
    with pytest.raises(Unpublishable, match="time_limit"):
        stages.goal_stage(program, first, hurried)


def test_out_of_time_is_a_fault_and_publishes_nothing(fcoj, home):
    result = fcoj("plan", case("paper-1"), "--set", "time_limit=0.000000001", "--json")
    assert (result.code, result.json["status"]) == (1, "failed")
    assert "time_limit" in result.json["findings"][-1]["message"]
    assert not list(home.rglob("blend.parquet"))


@pytest.mark.parametrize("rate", [1e-4, 1e5])
def test_the_currency_does_not_change_the_plan(rate):
    season = known("paper-1")
    season = changed(season, "availability", None, price=lambda price: price * rate)
    costs = season.stock_costs
    costs = costs.assign(holding=costs["holding"] * rate, shortage=costs["shortage"] * rate)
    figures = solve(season.with_frames(stock_costs=costs)).figures
    assert figures.min_cost / rate == pytest.approx(177_184_785.39, rel=1e-7)
    assert figures.ratio_deviation == pytest.approx(18_826.58, rel=1e-3)
