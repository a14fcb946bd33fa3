"""All that each release offered is still offered, and the same inputs give the same plan. More is welcome."""

from datetime import date
from pkgutil import resolve_name

import pytest

from fcoj_model import steps
from fcoj_model.inputs.request import Request
from fcoj_model.warehouse.runs import Run
from tests.inputs.small_season import pulled
from tests.model.solving import solve
from tests.release import surface
from tests.release.stored import NETWORK, RELEASES
from tests.support import case

OFFERED = {
    "python": surface.python_names,
    "commands": surface.commands,
    "routes": surface.routes,
    "settings": surface.settings,
    "inputs": surface.inputs,
    "variables": surface.variables,
}
PINNED = [
    (" ".join([pinned["case"], *pinned["settings"]]), pinned) for each in RELEASES for pinned in each.plan_ids
]


@pytest.mark.parametrize(
    ("release", "kind"),
    [(each, kind) for each in RELEASES for kind in OFFERED if kind in each.surface],
    ids=str,
)
def test_nothing_is_lost(release, kind):
    assert release.lost(kind, OFFERED[kind]()) == []


def test_what_the_manual_said_to_import():
    names = [name for name in NETWORK.surface["imports"] if ".orchestration." not in name]
    assert names and all(resolve_name(name) for name in names)


@pytest.mark.system
def test_dags_with_their_tasks_and_parameters_and_what_a_users_dag_imports(tmp_path):
    offered = surface.dags(
        tmp_path, [name for name in NETWORK.surface["imports"] if ".orchestration." in name]
    )
    assert [line for release in RELEASES for line in release.lost("dags", offered)] == []


@pytest.mark.parametrize(
    "name",
    [
        pytest.param(name, marks=[pytest.mark.system] * (not name.startswith("paper")))
        for name in dict(PINNED)
    ],
)
def test_the_same_inputs_keep_their_plan_id(name):
    pinned = dict(PINNED)[name]
    with Run.scratch() as run:
        steps.pull(run, Request(case(pinned["case"]), date(2030, 1, 1), settings=pinned["settings"]).snapshot)
        assert {run.load().plan_id} == {each["plan_id"] for other, each in PINNED if other == name}


@pytest.fixture(scope="module")
def examples(tmp_path_factory):
    """As the release generated them, whatever has become of the generator."""
    return NETWORK.unpack(tmp_path_factory.mktemp("release"), "examples")


@pytest.mark.system
@pytest.mark.parametrize("pinned", NETWORK.read("examples"), ids="{0[example]} {0[as_of]}".format)
def test_the_examples_of_the_release_keep_their_plans(examples, pinned):
    record, season = pulled(examples / pinned["example"], pinned["as_of"])
    figures = solve(season).figures
    assert (record.plan_id, figures.cost) == (pinned["plan_id"], pytest.approx(pinned["cost"], rel=1e-7))
    assert figures.ratio_deviation == pytest.approx(pinned["ratio_deviation"], rel=1e-3)
