"""The compact model against the paper's equations as printed."""

import pytest

from benchmarks.literal import literal_optima
from fcoj_model.errors import Infeasible
from tests.model.random_seasons import random_tables
from tests.model.solving import read, solve, under
from tests.support import sweep_but

SHAPES = {
    "no early base": {"early": 0},
    "one early base": {"early": 1},
    "two early bases": {"early": 2},
    "shares of 0": {"early": 2, "shares": [0]},
    "shares of 1": {"shares": [1]},
    "shares from 0 to 1": {"early": 2, "shares": [0, 0, 0.1, 0.2, 0.5, 1]},
    "zero demand": {"demand": 0},
    "one period": {"periods": 1},
    "little contracted": {"contracted": 0.1},
    "volumes × 0.001": {"scale": 0.001},
    "volumes × 1,000": {"scale": 1000},
}
SETTINGS = [{}, {"commitment": "each", "brix": 65}, {"acidity_budget": 1.5}]


@pytest.mark.system
@pytest.mark.parametrize(
    "shape", sweep_but(SHAPES, "no early base", "shares from 0 to 1", "one period", "volumes × 1,000")
)
def test_same_cost_and_deviation(shape):
    seed = list(SHAPES).index(shape)
    season = read(random_tables(seed, **SHAPES[shape]))
    # Both optima are proportional to the volumes, and the literal form is accurate only at ordinary sizes.
    scale, tables = SHAPES[shape].get("scale", 1), random_tables(seed, **SHAPES[shape] | {"scale": 1})
    compared = 0
    for settings in SETTINGS:
        variant = under(season, **settings)
        if not (expected := list(literal_optima(tables, **settings))):
            with pytest.raises(Infeasible):
                solve(variant)
            continue
        figures = solve(variant).figures
        assert figures.min_cost / scale == pytest.approx(expected[0], rel=1e-7), settings
        assert figures.ratio_deviation / scale == pytest.approx(expected[1], rel=1e-3, abs=1e-2), settings
        compared += 1
    assert compared >= 2


def test_both_find_no_plan_when_contracts_exceed_the_plant():
    tables = random_tables(0, contracted=20)
    assert not list(literal_optima(tables))
    with pytest.raises(Infeasible):
        solve(read(tables))
