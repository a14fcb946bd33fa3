"""What changed since the last plan, and a season's page, on the three weeks of `three_weeks`."""

import shutil
import sys
from dataclasses import replace
from pathlib import Path

import pandas as pd
import pytest
from tenacity import Retrying, stop_after_delay, wait_fixed

from fcoj_model import compare, plan
from fcoj_model.cli.output import print_result
from fcoj_model.monitoring import health, plan_ready
from fcoj_model.report.plan_page import write_report
from fcoj_model.report.spending import spent_between
from fcoj_model.warehouse import catalog, index
from fcoj_model.warehouse.history import plan_before
from fcoj_model.warehouse.home import Home
from fcoj_model.warehouse.plan_folders import PlanFolder
from tests.inputs.small_season import season
from tests.report.folders import solved
from tests.report.reading import page, readings, rows, text, three_weeks

pytestmark = pytest.mark.system  # each plans several times


@pytest.fixture(scope="module")
def planned(tmp_path_factory):
    folder = tmp_path_factory.mktemp("weeks")
    source = three_weeks(folder / "July")
    return [plan(source, as_of=f"2025-07-{day}", home=folder / "home") for day in ("01", "11", "21")]


@pytest.fixture
def weeks(planned, home):
    """Their manifests, in a HOME that the test may change."""
    shutil.copytree(planned[0].folder.parents[1], home)
    return [catalog.find(Home(home), result.plan_id) for result in planned]


def test_time_passing_and_picking_ahead_are_no_change(planned):
    first, second = (page(result.report) for result in planned[:2])
    assert "No earlier plan" in text(first, "changed")
    assert "420,000 still to spend From 11 Jul 2025 on" in text(second, "cost")
    assert f"Same cost like for like Against the plan as of 1 Jul 2025, {planned[0].plan_id}" in text(
        second, "changed"
    )
    assert "No forecast, price or limit was revised." in text(second, "changed")


def test_a_smaller_crop_is_dearer_although_less_is_left_to_pay(planned):
    report = page(planned[2].report)
    assert "230,000" in text(report, "cost")
    for words in ("+10,000 2.4% dearer", "Crop of Pera at Farm, 50,000 → 45,000 boxes +10,000"):
        assert words in text(report, "changed")
    table = rows(report.find(".//*[@id='changes']"))
    assert table["Fruit picked in between"] == ["0", "200,000", "+200,000"]
    assert table["Expected cost"] == ["420,000", "430,000", "+10,000"]


def test_the_summary_the_message_and_compare_name_the_largest_revision(planned, weeks, home, fcoj, capsys):
    """Each of the farm's boxes, at 10, is replaced by one from the market at 12."""
    crop = "Crop of Pera at Farm, 50,000 → 45,000 boxes, −10%: about +10,000"
    assert planned[2].revised == f"{crop}. That is an estimate."
    for result in (planned[2], replace(planned[2], revised=None)):  # as another process would have it
        print_result(result)
        assert f"{crop}. That is an estimate." in capsys.readouterr().out
    assert f"Revised: {crop}." in plan_ready.headline(Home(home), health.check(Home(home)).plans[0])
    assert crop in fcoj("compare").out
    [found] = (home / "analyses").iterdir()
    assert pd.read_parquet(found / "revisions.parquet")[["message", "effect"]].values.tolist() == [
        [crop, 10_000]
    ]
    report = page(found / "report.html")
    assert "Crop of Pera at Farm 50,000 45,000 boxes −10% about +10,000" in text(report, "revisions")


def test_holding_in_a_period_that_has_ended_is_left_out(weeks, home):
    path = home / "plans" / weeks[1].plan_id / "costs.parquet"
    costs = pd.read_parquet(path)
    costs.loc[costs["category"] == "holding", "amount"] = [700.0, 30.0]  # P2, which has ended, and P3
    costs.to_parquet(path)
    assert rows(page(compare().report))["Holding"] == ["30", "0", "−30"]


def test_the_log_is_priced_by_the_most_specific_of_the_earlier_plans_rows(weeks, home):
    def spent(*prices):
        frame = pd.DataFrame(prices, columns=["supplier", "fruit", "period", "price"])
        frame.to_parquet(home / "plans" / weeks[0].plan_id / "inputs" / "fruit_prices.parquet")
        return spent_between(*(PlanFolder.of(Home(home), week) for week in weeks[::2]))["Fruit picked"]

    assert spent(("*", "*", "*", 1), ("Farm", "*", "P2", 3), ("*", "*", "P2", 2)) == 20_000 * (1 + 3)
    assert spent(("Farm", "Pera", "P1", 2), ("Market", "*", "*", 8)) == 20_000 * (2 + 5)  # P2 at the mean


def test_the_plan_before_is_never_a_later_a_withdrawn_or_a_what_if_one(weeks, home):
    store, (first, second, third) = Home(home), weeks
    assert plan_before(store, "July", first.as_of, first.plan_id) is None
    assert plan_before(store, "ＪＵＬＹ ", third.as_of) == second
    assert plan_before(store, "August", third.as_of) is None
    catalog.withdraw(store, second.plan_id)
    assert plan_before(store, "July", third.as_of) == first
    what_if = first.model_copy(update={"scenario": "frost"})
    (store.plans / first.plan_id / "plan.json").write_text(what_if.model_dump_json())
    assert plan_before(store, "July", third.as_of) is None


def test_a_correction_is_set_against_the_plan_it_corrects_only_in_the_first_week(weeks, home):
    store, (first, second, _) = Home(home), weeks
    assert plan_before(store, "July", second.as_of, "corrected") == first
    assert plan_before(store, "July", first.as_of, "corrected") == first
    assert plan_before(store, "July", first.as_of) is None


def test_damage_to_the_last_plan_does_not_stop_the_page(weeks, home):
    (home / "plans" / weeks[1].plan_id / "costs.parquet").write_text("not Parquet")
    folder = home / "plans" / weeks[2].plan_id
    write_report(folder, weeks[2], Home(home))
    assert "could not be read" in text(page(folder / "report.html"), "changed")


def test_compare_either_way_round_and_across_years(weeks, home, fcoj, tmp_path):
    report = page(Path(fcoj("compare", "--json").json["report"]))
    assert "+10,000 2.4% dearer" in text(report, "changed")
    assert "harvest_forecast 1 change Row Column Plan A Plan B Farm / Pera boxes 50,000 45,000" in text(
        report
    )
    assert "−10,000" in text(page(compare(weeks[2].plan_id, weeks[0].plan_id).report), "changed")
    later = solved(season(tmp_path / "next", year=2026), home).manifest
    index.sync(Home(home))
    assert "No days in common" in text(page(compare(weeks[0].plan_id, later.plan_id).report), "changed")


def test_the_seasons_page(weeks, fcoj):
    path = Path(fcoj("report", "--season", "july", "--json").json["report"])
    report = page(path)
    assert "−5,000 boxes since the first plan" in text(report, "forecast")
    assert "From 620,000 to 630,000, of which 230,000 is still to come" in text(report, "cost")
    costs = readings(report, "Cost still to come, and expected in all")
    assert [week["With what has been spent"] for week in costs.values()] == ["620,000", "620,000", "630,000"]
    assert costs["21 Jul 2025"]["spot fruit"] == "180,000"
    assert [(path.parent / link.get("href")).is_file() for link in report.iter("a")] == [True] * 3

    fcoj("withdraw", weeks[2].plan_id)
    assert fcoj("report", "--season", "July", "--no-open").out == f"{path}\n"
    assert "As first planned" in text(page(path), "cost")
    assert "withdrawn" in fcoj("report", weeks[2].plan_id, "--no-open").err


def test_a_backfill_writes_the_seasons_page(tmp_path, fcoj):
    source = season(tmp_path / "short", demand="product,period,tonnes;Juice,P1,400")
    arguments = ["backfill", source, "--from", "2025-07-07", "--to", "2025-07-07"]
    path = Path(fcoj(*arguments, "--json").json["reports"]["short"])
    assert "1 of 1 Up to 240 t" in text(page(path), "shortage")
    assert readings(page(path), "Product short") == {"7 Jul 2025": {"Product": "240"}}
    assert fcoj(*arguments).out.endswith(f"{path}\n")


def test_the_command_opens_the_current_report_or_says_there_is_no_browser(
    weeks, home, fcoj, monkeypatch, tmp_path
):
    path = home / "plans" / weeks[2].plan_id / "report.html"
    for name in ("DISPLAY", "WAYLAND_DISPLAY", "BROWSER"):
        monkeypatch.delenv(name, raising=False)
    monkeypatch.setattr(sys, "platform", "linux")
    answer = fcoj("report")
    assert (answer.code, answer.out, "no browser" in answer.err) == (0, f"{path}\n", True)

    browser, opened = tmp_path / "browser", tmp_path / "opened"
    browser.write_text(f'#!/bin/sh\necho "$1" >> "{opened}"\n')
    browser.chmod(0o755)
    monkeypatch.setenv("BROWSER", str(browser))
    assert fcoj("report", weeks[0].plan_id, "--json").json["plan_id"] == weeks[0].plan_id
    fcoj("report", weeks[1].plan_id, "--no-open")
    fcoj("report")
    for attempt in Retrying(stop=stop_after_delay(60), wait=wait_fixed(0.1), reraise=True):
        with attempt:
            assert opened.read_text() == f"{path.as_uri()}\n"


def test_the_commands_refusals(weeks, home, fcoj):
    (home / "plans" / weeks[2].plan_id / "report.html").unlink()
    for arguments, code, words in [
        ([], 1, "is missing"),
        (["nonesuch"], 3, "no plan 'nonesuch'"),
        (["--season", "Julyy"], 3, "Did you mean 'July'"),
        ([weeks[0].plan_id, "--season", "July"], 2, "not both"),
    ]:
        answer = fcoj("report", *arguments)
        assert (answer.code, words in answer.err) == (code, True)
