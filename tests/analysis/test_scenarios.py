from datetime import date

import pytest

from fcoj_model import BadInput, bundled, plan, scenarios
from fcoj_model.analysis.changes import changed
from fcoj_model.analysis.scenario_file import Scenario, read_scenarios
from fcoj_model.analysis.scenarios import fingerprint, read_again, run_scenario
from fcoj_model.inputs.request import Request
from fcoj_model.warehouse.home import Home
from tests.model.tiny import tables
from tests.report.reading import page, rows, text
from tests.support import case, copy_case, edit, query, sweep_but

PAPER = bundled.EXAMPLES / "paper-scenarios.yaml"
SOLVES = "SELECT count(*) FROM run_steps WHERE step = 'cost'"


@pytest.fixture
def file(tmp_path):
    def write(text):
        (tmp_path / "what-ifs.yaml").write_text(text, encoding="utf-8")
        return tmp_path / "what-ifs.yaml"

    return write


def apply(file, change):
    scenario = read_scenarios(file(f"- name: x\n  changes: [{change}]"))[1]
    return changed(Request(case("paper-1"), date(2025, 7, 1)).snapshot(), scenario, lambda same: same).tables


@pytest.mark.system
@pytest.mark.parametrize("jobs", sweep_but([1, 2], 2))
def test_the_papers_scenarios_give_the_known_answers_and_none_is_current(home, jobs):
    found = scenarios(case("paper-1"), PAPER, jobs=jobs)
    table, report = found.tables["scenarios"], page(found.report)
    assert "+53.98 M No spot fruit" in text(report, "dearest")
    assert "1 of 4 No spot fruit" in text(report, "trouble")  # the others are no shorter than it is unchanged
    assert rows(report)["More opening stock"][:3] == ["keeps every limit", "160,727,037", "−16,457,748"]
    costs = [177184785.39, 231160784.27, 160727037.17, 178720142.08, 151328358.25]
    assert table["cost"].tolist() == pytest.approx(costs, rel=1e-7)
    assert table["ratio_deviation"].tolist() == pytest.approx(
        [18826.58, 8584.78, 19506.14, 23777.54, 8121.21], rel=1e-3
    )
    assert query(home, "SELECT count(*) FROM current_blend") == [(0,)]
    real = plan(case("paper-1"))
    assert real.current
    assert real.plan_id not in set(table["plan_id"])


@pytest.mark.system
def test_infeasible_is_a_result_and_invalid_is_bad_input(fcoj, file, home):
    halved = "- name: Half the plant −50 %\n  changes: [{table: periods, scale: {boxes_per_day: 0.5}}]\n"
    answer = fcoj("scenarios", case("paper-1"), file(halved), "--jobs", "1")
    assert (answer.code, "Half the plant −50 %: infeasible" in answer.out) == (0, True)
    others = (
        "- name: Long month\n  changes: [{table: periods, where: {period: 2025-07}, set: {max_days: 40}}]\n"
        "- name: Robust\n  settings: {acidity_budget: 1}\n"
    )
    answer = fcoj("scenarios", case("paper-1"), file(others), "--jobs", "1", "--json")
    unchanged, long_month, robust = answer.json["tables"]["scenarios"]
    assert (answer.code, long_month["status"]) == (3, "invalid")
    assert "periods.csv as changed by 'Long month', row 2, max_days" in long_month["message"]
    assert robust["cost_change"] == pytest.approx(182981608.36 - 177184785.39, rel=1e-6)
    # The unchanged season was solved the first time, and an invalid what-if is not solved at all.
    assert unchanged["cost"] == pytest.approx(177184785.39)
    assert query(home, SOLVES) == [(3,)]
    assert fcoj("reproduce", robust["plan_id"]).code == 0


def test_a_filter_reaches_into_a_star_row(file):
    change = "{table: fruit_prices, where: {supplier: spot, period: [2025-09, 2025-10]}, scale: {price: 2}}"
    prices = apply(file, change)["fruit_prices"].set_index(["supplier", "fruit", "period"])["price"]
    assert [prices["Spot", "media", period] for period in ("2025-08", "2025-09", "2025-10")] == [6, 12, 12]
    assert prices["Own", "media", "2025-09"] == 4


def test_set_adds_a_row_that_is_named_in_full(file):
    change = "{table: stock_limits, where: {item: PA11, period: 2026-06}, set: {min_tonnes: 500}}"
    assert apply(file, change)["stock_limits"][["item", "period", "min_tonnes"]].values.tolist() == [
        ["PA11", "2026-06", 500]
    ]


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ("{table: demands, remove: true}", "Did you mean 'demand'"),
        ("{table: demand, wher: {product: PA11}, remove: true}", "Did you mean 'where'"),
        ("{table: demand, scale: {tons: 2}}", "Did you mean 'tonnes'"),
        ("{table: demand}", "Give `scale`, `shift`"),
        ("{table: harvest_forecast, where: {fruit: medio}, scale: {boxes: 0.85}}", "Did you mean 'media'"),
        ("{table: stock, where: {item: BA17}, scale: {tonnes: 2}}", "No row of stock matches"),
        ("{table: demand, set: {tonnes: '1,500'}}", "Write numbers as"),
        ("{table: demand", "not YAML"),
    ],
)
def test_a_wrong_change_is_named(file, change, words):
    with pytest.raises(BadInput, match=words):
        apply(file, change)


def test_a_what_if_in_another_task_refuses_a_source_that_changed_meanwhile(tmp_path):
    season = copy_case("paper-1", tmp_path / "season")
    take_snapshot = Request(season, date(2025, 7, 1)).snapshot
    seen = fingerprint(take_snapshot())
    assert read_again(take_snapshot, seen).season == "season"
    edit(season, "bases", "BA11,11.5", "BA11,11.6")
    with pytest.raises(BadInput, match="source changed"):
        read_again(take_snapshot, seen)


@pytest.mark.system
def test_only_a_what_if_that_is_new_is_solved(home):
    snapshot = Request(tables(), date(2025, 7, 1)).snapshot()

    def dearer(by):
        what_if = Scenario(name="Dearer", changes=[{"table": "fruit_prices", "scale": {"price": by}}])
        return run_scenario(Home.at(home), snapshot, what_if)

    first, again, other = dearer(1.1), dearer(1.1), dearer(1.2)
    assert again == first
    assert [first["cost"], other["cost"]] == pytest.approx([225_000 * 1.1, 225_000 * 1.2])
    assert query(home, SOLVES) == [(2,)]
