from datetime import date

import pytest

from fcoj_model import plan
from fcoj_model.inputs.request import Request
from fcoj_model.operations.backfill import mondays
from tests.inputs.small_season import HARVESTED, STOCK, season, write
from tests.support import case, query

WEEKS = ["--from", "2025-07-02", "--to", "2025-07-21"]  # the Mondays of the 7th, 14th and 21st


def test_a_season_is_its_mondays_up_to_today():
    days = mondays(Request(case("paper-1"), date(2030, 1, 1), "paper"), None, None)
    assert (days[0], days[-1], len(days)) == (date(2025, 7, 7), date(2026, 6, 29), 52)
    assert len(mondays(Request(case("paper-1"), date(2025, 7, 20), "paper"), None, None)) == 2


@pytest.mark.system
def test_it_goes_past_a_bad_week_and_then_does_only_what_is_missing(tmp_path, home, fcoj):
    counts = STOCK + ";2025-07-07,Mid,{};2025-07-14,Mid,0"
    picks = f"{HARVESTED};2025-07-06,Farm,Pera,9000;2025-07-13,Farm,Pera,13500"
    source = season(tmp_path / "season", stock=counts.format(-5), harvested=picks)
    first = fcoj("backfill", source, *WEEKS, "--jobs", "1")
    assert first.code == 3
    assert "2025-07-07: invalid" in first.err
    assert "2 published, 0 already there, 0 with no season, 1 failed" in first.out

    write(source, stock=counts.format(0))
    second = fcoj("backfill", source, *WEEKS, "--jobs", "1", "--set", "time_limit=60", "--json")
    assert [week["outcome"] for week in second.json["weeks"]] == ["published", "present", "present"]
    assert second.code == 0
    assert query(home, "SELECT as_of FROM current_plans") == [(date(2025, 7, 21),)]
    assert query(home, "SELECT count(*) FROM runs") == [(4,)]


def test_weeks_with_no_season_are_skipped_and_no_dates_is_a_usage_error(fcoj):
    answer = fcoj("backfill", case("paper-1"), "--from", "2026-07-01", "--to", "2026-07-07")
    assert (answer.code, "1 with no season" in answer.out) == (0, True)
    assert fcoj("backfill", case("paper-1")).code == 2


@pytest.mark.system
def test_serial_parallel_and_reversed_give_the_same_plans(tmp_path, fcoj):
    weeks = ["--from", "2025-10-06", "--to", "2025-10-13"]
    for jobs in ("1", "2"):
        assert (
            fcoj("backfill", case("mid-season"), *weeks, "--jobs", jobs, "--home", tmp_path / jobs).code == 0
        )
    for day in ("2025-10-13", "2025-10-06"):
        plan(case("mid-season"), as_of=day, home=tmp_path / "reversed")
    for table in ("plan_harvest", "plan_blend", "plan_stock", "current_blend"):
        serial, *others = (
            query(tmp_path / name, f"FROM {table} ORDER BY ALL") for name in ("1", "2", "reversed")
        )
        assert serial
        assert others == [serial, serial]
