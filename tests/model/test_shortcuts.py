"""What makes solving quick must change no optimum. Each shortcut is set against SciPy solving the plain LP."""

from functools import cache

import numpy as np
import pytest
from scipy.optimize import LinearConstraint, milp

from fcoj_model.model import bottlenecks, shortlist, stages
from fcoj_model.model.easings import applied, easings, promise
from fcoj_model.model.highs import cheapest_after
from fcoj_model.model.program import build
from tests.model.solving import known

pytestmark = pytest.mark.system


def least(program, objective, *more):
    rows = LinearConstraint(program.matrix, program.row_lower, program.row_upper)
    return milp(objective, constraints=[rows, *more], bounds=(0, program.upper)).fun


@cache
def built(name, **settings):
    return build(known(name, **settings))


@cache
def at_least_cost(name):
    season, program = known(name), built(name)
    return season, program, stages.cost_stage(season, program)


@pytest.mark.parametrize("slack", [1e-5, 0.001, 0.01, 1])
@pytest.mark.parametrize("name", ["paper-1", "paper-2", "varied"])
def test_the_cost_mixed_into_the_goal_does_not_hold_back_centring(name, slack):
    season, program, first = at_least_cost(name)
    x = stages.goal_stage(program, first, season.with_settings(cost_slack=slack).settings)

    shortage = np.isin(np.arange(len(x)), program.columns["shortage"].at).astype(float)
    budget = least(program, program.cost) * (1 + slack)
    caps = LinearConstraint([program.cost / 1e3, shortage], ub=[budget / 1e3, shortage @ first.solution.x])
    assert program.deviation @ x == pytest.approx(least(program, program.deviation, caps), rel=1e-5)
    assert program.cost @ x <= budget * (1 + 1e-9)


def test_easings_solved_from_the_basis_and_side_by_side_cost_what_they_do_from_scratch():
    season, program, first = at_least_cost("varied")
    changes = [applied(easing, program) for easing in easings(season, program)]
    with cheapest_after(changes, program, first.solution, 60) as trials:
        plans = trials()
    expected = [least(change, program.cost) for change in changes]
    assert len(set(expected)) > 10
    assert [None if trial.x is None else trial.cost for trial in plans] == pytest.approx(expected, rel=1e-9)


@pytest.mark.parametrize(
    ("picks", "iterations"), [(3, 3000), (1, 3000), (3, 1)], ids=["good", "no plan", "too poor"]
)
@pytest.mark.parametrize(
    ("name", "settings"), [("varied", {"commitment": "each"}), ("steady", {"change_price": 0.3})]
)
def test_a_shortlist_of_picks_changes_no_optimum(monkeypatch, name, settings, picks, iterations):
    for constant, value in [
        ("_FROM_COLUMNS", 0),
        ("_SAMPLED", 3),
        ("_AT_LEAST", picks),
        ("_MOST_ITERATIONS", iterations),
    ]:
        monkeypatch.setattr(shortlist, constant, value)
    program = built(name, **settings)
    assert (shortlist._shortlisted(program, 60).upper < program.upper).any()
    assert program.cost @ shortlist.cheapest(program, 60).x == pytest.approx(
        least(program, program.cost), rel=1e-9
    )


def test_a_large_program_is_still_told_its_dearest_bounds_when_coefficients_would_take_every_try(monkeypatch):
    season, program, first = at_least_cost("varied")
    ranked = sorted(easings(season, program), key=lambda each: -promise(each, first.solution))
    best = next(each for each in ranked if not each.coefficients)
    monkeypatch.setattr(
        bottlenecks, "promise", lambda each, at: promise(each, at) + 1e12 * bool(each.coefficients)
    )
    monkeypatch.setattr(bottlenecks, "_WORK", 1)

    def savings(large):
        monkeypatch.setattr(bottlenecks, "is_large", lambda _: large)
        with bottlenecks.trying_easings(season, program, first) as tried:
            return {gain.easing.wording: gain.saving for gain in tried().gains}

    assert best.wording not in savings(large=False)
    expected = least(program, program.cost) - least(applied(best, program), program.cost)
    assert savings(large=True)[best.wording] == pytest.approx(expected, rel=1e-5)
