"""The suites hold the ranges, and one that cannot run as written is a fault."""

import json
import shutil

import pytest

from fcoj_model import FcojError, bundled, check
from fcoj_model.topics import STAGED
from fcoj_model.validation.suite_files import read_suites
from fcoj_model.validation.suites import run_suites
from tests.support import case, copy_case, edit

BETWEEN = "expect_column_values_to_be_between"


@pytest.fixture
def suites(tmp_path, monkeypatch):
    folder = shutil.copytree(bundled.EXPECTATIONS, tmp_path / "expectations")
    monkeypatch.setattr(bundled, "EXPECTATIONS", folder)
    return folder


def add(path, kind, **kwargs):
    suite = json.loads(path.read_text())
    suite["expectations"].append({"type": kind, "kwargs": kwargs, "severity": "critical"})
    path.write_text(json.dumps(suite))


@pytest.mark.system
def test_the_suites_are_the_ranges_and_a_table_without_one_has_none(suites, tmp_path):
    add(suites / "stock.json", BETWEEN, column="tonnes", max_value=10000)
    bases = {"$PARAMETER": "base_names_or_star"}
    add(suites / "stock.json", "expect_column_values_to_be_in_set", column="item", value_set=bases)
    (suites / "yields.json").unlink()
    season = copy_case("paper-1", tmp_path / "season")
    edit(season, "yields", "*,2026-06,270", "*,2026-06,700")
    edit(season, "stock", "BA11,3000", "PA11,3000")
    found = [(f.table, f.row, f.value) for f in check(season)]
    assert found == [("stock", 3, "PA11"), ("stock", 4, "17500")]


@pytest.mark.parametrize(
    ("old", "new", "cure"),
    [
        ("to_be_between", "to_be_betwen", f"Did you mean '{BETWEEN}'"),
        ("max_value", "max_valeu", "Did you mean 'max_value'"),
        ('"column": "min_boxes", "min', '"column": "min_box", "min', "Did you mean 'min_boxes'"),
        ('"column_A": "max_boxes"', '"column_A": "maxboxs"', "Did you mean 'max_boxes'"),
        ('"column": "min_boxes", "min', '"min', "mend the arguments"),
        ("either_value_is_missing", "either_is_missing", "mend the arguments"),
        ('"severity"', '"severty"', "Did you mean 'severity'"),
        ("critical", "critcal", "Did you mean 'critical'"),
        ('"expectations"', '"expectation"', "Did you mean 'expectations'"),
        ('"min_value": 0', '"min_value": {"$PARAMETER": "fruit_nmes"}', "Did you mean 'fruit_names'"),
        ('"critical"},', '"critical"}', "not valid JSON .*line 5"),
        ('"min_value": 0', '"min_value": 0, "min_value": -5', r"'min_value' is written twice.* line \d"),
        ('"expectations"', '"expectations": [], "notes": "} {\\": ",\n"expectations"', "twice.* line [34]"),
    ],
)
def test_a_slip_in_a_suite_is_a_fault_though_the_season_lacks_the_table(suites, old, new, cure):
    path = suites / "firm_harvest.json"
    path.write_text(path.read_text().replace(old, new, 1))
    with pytest.raises(FcojError, match=rf"expectations/firm_harvest\.json .*{cure}"):
        run_suites({}, {})


def test_a_suite_named_for_no_table_ends_the_command_with_status_1(suites, fcoj):
    (suites / "shipped.json").rename(suites / "shiped.json")
    ended = fcoj("check", case("paper-1"))
    assert ended.code == 1
    assert "expectations/shiped.json" in ended.err
    assert "Did you mean 'shipped.json'" in ended.err


@pytest.mark.system
def test_a_crashed_check_is_our_fault_not_bad_data(suites):
    add(suites / "stock.json", BETWEEN, column="item", max_value=1)
    with pytest.raises(FcojError, match=r"expectations/stock\.json crashed") as caught:
        check(case("paper-1"))
    assert caught.value.exit_code == 1


def test_every_number_has_both_bounds():
    bounded = {
        (table, entry["kwargs"]["column"])
        for table, suite in read_suites().items()
        for entry in suite["expectations"]
        if entry["severity"] == "critical" and {"min_value", "max_value"} <= set(entry["kwargs"])
    }
    numbers = {(name, c.name) for name, table in STAGED.items() for c in table.columns if c.kind == "number"}
    assert numbers - bounded == set()
