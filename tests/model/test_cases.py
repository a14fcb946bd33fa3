"""Seasons whose answers come from a separate implementation of the paper's equations."""

import json

import pytest

from fcoj_model.errors import Infeasible
from tests.model.solving import known, solve
from tests.support import CASES

ENTRIES = json.loads((CASES / "expected.json").read_text())
QUICK, LARGEST = ("paper", "mid-season", "too-much-fruit"), ("company-x10", "company-network")


def _marked(entry):
    if entry["case"].startswith(QUICK):
        return entry
    return pytest.param(entry, marks=pytest.mark.sweep if entry["case"] in LARGEST else pytest.mark.system)


def _name(entry):
    return " ".join([entry["case"], *(f"{name}={value}" for name, value in entry["settings"].items())])


@pytest.mark.parametrize("entry", [_marked(entry) for entry in ENTRIES], ids=_name)
def test_known_answer(entry):
    season = known(entry["case"], **entry["settings"])
    if entry["status"] == "infeasible":
        with pytest.raises(Infeasible):
            solve(season)
        return
    figures = solve(season).figures
    assert str(season.plan_from) == entry.get("plan_from", "2025-06-30")
    assert figures.min_cost == pytest.approx(entry["min_cost"], rel=1e-7)
    if "cost_slack" in entry["settings"]:  # the entry spends all its slack, even where less centres as well
        assert figures.cost <= entry["cost"] * (1 + 1e-7)
    else:
        assert figures.cost == pytest.approx(entry.get("cost", entry["min_cost"]), rel=1e-7)
    assert figures.ratio_deviation == pytest.approx(entry["ratio_deviation"], rel=1e-3, abs=1e-3)
    changed = entry.get("boxes_changed")
    assert figures.boxes_changed == (changed and pytest.approx(changed, rel=1e-3))
