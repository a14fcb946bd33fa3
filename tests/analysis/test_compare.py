import shutil

import pytest

from fcoj_model import plan, table
from fcoj_model.report.compare_page import changed_cells
from tests.analysis.printed import tables_of
from tests.support import case, copy_case, edit


@pytest.fixture(scope="module")
def planned(tmp_path_factory):
    return plan(case("paper-1"), home=tmp_path_factory.mktemp("paper"))


@pytest.fixture
def before(planned, home):
    """The paper's plan, in this test's HOME."""
    shutil.copytree(planned.folder.parent.parent, home)
    return planned


@pytest.mark.system
def test_two_plans_of_one_day(before, fcoj):
    after = plan(case("paper-4"))
    printed = fcoj("compare", before.plan_id, after.plan_id).out
    found = tables_of(printed)
    assert found["input_changes"].values.tolist() == [
        ["fruit_prices", "Spot / precoce / *", "price", "4.8", "12"]
    ]
    changes = found["plan_changes"]
    assert changes.query("measure == 'cost'")["change"].sum() == pytest.approx(178720142.08 - 177184785.39)
    early_spot = changes.query("subject == 'Spot / precoce'")
    assert early_spot["before"].sum() > early_spot["after"].sum() == 0
    assert "4.8 → 12" in printed
    assert "like for like: +1,535,357" in printed
    assert "revised inputs: +1,535,357" in printed
    printed = fcoj("compare", before.plan_id, before.plan_id).out
    assert "the same plan" in printed
    same = tables_of(printed)
    assert same.pop("cost_causes")["amount"].tolist() == [0, 0, 0]
    assert all(frame.empty for frame in same.values())


@pytest.mark.system
def test_with_no_arguments_this_week_against_last(tmp_path, fcoj):
    season = copy_case("mid-season", tmp_path / "season")
    last = plan(season, as_of="2025-10-01")
    assert fcoj("compare").code == 3
    edit(season, "demand", "P00,2025-07,4199.325\n", "")
    this = plan(season, as_of="2025-10-13")
    answer = fcoj("compare", "--json").json
    assert (answer["parameters"]["before"], answer["parameters"]["after"]) == (last.plan_id, this.plan_id)
    # October is planned whole in one and from the 10th in the other.
    assert answer["parameters"]["periods"][0] == "2025-10"
    assert answer["parameters"]["part_run"] == ["2025-10"]
    assert {row["period"] for row in answer["tables"]["plan_changes"]} <= set(answer["parameters"]["periods"])
    lost = {
        "table": "demand",
        "key": "P00 / 2025-07",
        "column": "tonnes",
        "before": "4199.325",
        "after": None,
    }
    assert lost in answer["tables"]["input_changes"]


@pytest.mark.system
def test_marginal_values_from_the_command_line_and_python(before, fcoj):
    assert len(fcoj("values", "--json").json["marginal_values"]) == len(table("marginal_values")) > 0
    assert "-2.00  Own / media" in fcoj("values").out  # an own box at 4 replaces a spot box at 6


@pytest.mark.parametrize(
    ("given", "shown"),
    [
        (("1000", "1092.34203297"), ("1,000", "1,092.34")),
        (("4.82e-12", "1620.5"), ("0", "1,620.5")),
        (("12345678.9", "12345678.7"), ("12,345,678.9", "12,345,678.7")),
        ((None, "2025-09-16"), ("none", "16 Sep 2025")),
        (("007", "2025-13-45"), ("007", "2025-13-45")),
    ],
)
def test_a_changed_cell_has_only_the_digits_that_matter(given, shown):
    assert changed_cells(*given) == shown
