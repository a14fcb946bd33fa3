"""The suites and SQL checks stop each kind of bad data, and say where it is."""

import pytest

from fcoj_model import BadInput, check, plan
from tests.support import case, copy_case, edit, frames, query

# table, text, its replacement, then the row, column and words of the error
FAULTS = {
    "ratio_min not below max": (
        "products",
        "PA11,11,11.99,11.5",
        "PA11,12,12,12",
        2,
        "ratio_min",
        "below ratio_max",
    ),
    "target above": ("products", "13.99,13.5", "13.99,14.5", 3, "ratio_target", "at most ratio_max"),
    "target below": ("products", "14.99,14.5", "14.99,13", 4, "ratio_target", "at least ratio_min"),
    "implausible ratio": ("bases", "BA13,13.5", "BA13,135", 4, "ratio", "at most 50"),
    "flag": ("availability", "2025-07,1", "2025-07,2", 2, "available", "0 or 1"),
    "min over max days": ("periods", "280000,4,20", "280000,21,20", 2, "min_days", "at most max_days"),
    "more days than exist": ("periods", "280000,5,22", "280000,5,29", 9, "max_days", "days in the period"),
    "negative": ("supplier_capacity", "3175000", "-1", 2, "boxes", "at least 0"),
    "share": ("early_limits", "0.15", "15", 2, "max_share", "at most 1"),
    "yield": ("yields", "285", "2.85", 2, "boxes_per_tonne", "at least 100"),
    "twice": ("demand", "PA11,2025-08", "PA11,2025-07", 3, "period", "more than one row"),
    "unknown name": ("demand", "PA13,2025-07", "PA13x,2025-07", 14, "product", "Did you mean 'PA13'"),
    "star where none may be": ("demand", "PA14,2025-07", "PA14,*", 26, "period", "Unknown period"),
    "empty key": ("fruit_prices", "Own,media", ",media", 3, "supplier", "empty"),
    "empty value": ("stock", "BA11,3000", "BA11,", 3, "tonnes", "empty"),
    "NaN": ("stock_costs", "PA11,*,14,4000", "PA11,*,14,NaN", 2, "shortage", "not a number"),
    "infinity": ("stock_costs", "PA13,*,14", "PA13,*,inf", 3, "holding", "not a number"),
    "absurd": ("harvest_forecast", "2200000", "1e16", 2, "boxes", "at most"),
    "gap": ("periods", "2025-09,2025-09-01", "2025-09,2025-09-02", 4, "start", "leaves a gap"),
    "overlap": ("periods", "2025-11,2025-11-01", "2025-11,2025-10-31", 6, "start", "overlaps"),
}


@pytest.fixture
def season(tmp_path):
    return copy_case("paper-1", tmp_path / "season")


def errors(findings):
    return [finding for finding in findings if finding.severity == "error"]


@pytest.fixture(scope="module")
def all_at_once(tmp_path_factory):
    folder = copy_case("paper-1", tmp_path_factory.mktemp("faults") / "season")
    for table, old, new, *_ in FAULTS.values():
        edit(folder, table, old, new)
    return errors(check(folder))


@pytest.mark.parametrize("fault", FAULTS)
def test_every_fault_is_reported_in_one_run_once_at_its_cell(all_at_once, fault):
    table, _, _, row, column, words = FAULTS[fault]
    [found] = [f for f in all_at_once if (f.table, f.row, f.column) == (table, row, column)]
    assert words in found.message
    assert found.file == f"{table}.csv"
    assert found.expected
    assert found.value or words == "empty"


def test_a_sound_season_has_no_finding():
    assert check(case("paper-1")) == []


def test_an_error_stops_the_run_before_the_solve(season, home):
    edit(season, "early_limits", "0.15", "15")
    with pytest.raises(BadInput, match=r"early_limits\.csv, row 2, max_share"):
        plan(season)
    assert query(home, "SELECT count(*) FROM plans") == [(0,)]
    assert query(home, "SELECT step FROM run_steps ORDER BY step") == [("pull",), ("validate",)]


def test_a_warning_travels_with_the_plan(season):
    edit(season, "yields", "*,2026-06,270", "*,2026-06,450")
    assert "is usually" in " ".join(plan(season).table("findings")["message"])


def test_infinity_in_a_dataframe_is_stopped():
    tables = frames("paper-1")
    tables["fruit_prices"].loc[0, "price"] = float("inf")
    assert [(f.table, f.column) for f in errors(check(tables))] == [("fruit_prices", "price")]


def test_empty_and_missing_tables_are_named_without_a_cascade(season):
    (season / "demand.csv").write_text("product,period,tonnes\n")
    (season / "yields.csv").write_text("base,period,boxes_per_tonne\n")
    (season / "suppliers.csv").unlink()
    assert sorted(f.table for f in errors(check(season))) == ["demand", "suppliers", "yields"]


def test_a_period_with_no_label_is_bad_input(season):
    edit(season, "periods", "2026-06,2026-06-01", ",2026-06-01")
    assert ("periods", 13, "period") in [(f.table, f.row, f.column) for f in errors(check(season))]


def test_gaps_and_ties_across_tables(season):
    edit(season, "yields", "*,2025-08,272\n", "")
    edit(season, "fruit_prices", "Own,media,*,4.0\n", "")
    edit(season, "stock_costs", "BA17,*,12,3000\n", "")
    edit(season, "early_limits", "*,*,0.15", "BA11,*,0.15")
    edit(season, "supplier_capacity", "Own,*,3175000", "Own,*,3175000\n*,2025-07,5")
    edit(season, "products", "PA15,", "ba16,15,16,15.5\nPA15,")
    text = "\n".join(map(str, errors(check(season))))
    for words in [
        "available for BA11 in 2025-08, but it has no yield",
        "Own / media is available in 2025-08, 2025-09, 2025-10, 2025-11 and 2 more, but has no price",
        "BA17 has no stock costs",
        "BA13 has no early limit",
        "supplier_capacity.csv, row 3, boxes: This row and row 2 are equally specific",
        "is a product too",
    ]:
        assert words in text


def test_a_tie_that_agrees_or_is_overridden_is_no_error(season):
    (season / "early_limits.csv").write_text(
        "base,period,max_share\n*,*,0.15\nBA11,*,0.1\n*,2025-07,0.1\n*,2025-08,0.2\nBA11,2025-08,0.3\n"
    )
    assert check(season) == []


def test_a_misspelt_name_is_told_before_the_gaps_that_it_causes(season):
    edit(season, "fruit_prices", "Own,media", "Onw,media")
    first, then = check(season)
    assert (first.row, "Unknown supplier 'Onw'" in first.message) == (3, True)
    assert "Own / media" in then.message and "has no price" in then.message


def test_a_wrong_setting_of_the_run_is_not_blamed_on_a_file(season):
    (season / "settings.csv").write_text("name,value\ncost_slak,0.1\n")
    found = check(season, settings={"comitment": "each", "brix": "sweet"})
    assert [(each.file, "given for this run" in each.message) for each in found] == [
        ("settings.csv", False),
        (None, True),
        (None, True),
    ]
