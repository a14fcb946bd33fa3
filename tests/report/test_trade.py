"""Days, families and the market in all that shows a plan, worked out by hand.

The Port is 10 days from the Mill, which opens with the 310 t of Juice and 620 t of NFC that the Port takes in July.
Their ships leave on the 3rd and the 5th, so customers wait for 12 days × 10 t and 14 days × 20 t. Six tonnes of NFC
are one of concentrate. The Depot's 62 t are blended and go by tanker, and August's 60 t of NFC are made at the Mill.
"""

from dataclasses import replace
from datetime import datetime

import openpyxl
import pandas as pd
import pytest

from fcoj_model import plan
from fcoj_model.cli.output import print_result
from fcoj_model.language.messages import restored
from fcoj_model.language.reader import Reader, writing_for
from fcoj_model.monitoring import health, plan_ready
from fcoj_model.report import ships
from fcoj_model.report.plan_page import plan_page
from fcoj_model.report.season_page import write_season_report
from fcoj_model.report.since_before import SinceBefore
from fcoj_model.report.week import this_week
from fcoj_model.review.approval import reasons_to_hold
from fcoj_model.warehouse.home import Home
from fcoj_model.warehouse.plan_folders import PlanFolder
from fcoj_model.warehouse.runs import Run
from tests.model import tiny
from tests.model.solving import read, solve
from tests.report.reading import page, readings, rows, text
from tests.report.test_workbook import lines, summary
from tests.support import case

LATE = 120 + 280 / 6


def with_nfc(**replaced):
    given = {
        "families": "nfc,11",
        "products": f"{tiny.ROWS['products']} NFC,12,15,13.2",
        "bases": f"{tiny.ROWS['bases']} Fresh,13.2,0,0",
        "availability": f"{tiny.RIPE} *,sweet,Fresh,*,1",
    }
    tables = tiny.tables(**given | replaced)
    tables["products"]["family"], tables["bases"]["family"] = [None, "nfc"], [None, None, None, "nfc"]
    return tables


@pytest.fixture(scope="module")
def trade(tmp_path_factory):
    given = {
        "sites": "Mill,1, Port,0,400 Depot,0,",
        "lanes": "Mill,Port,*,10,20 Mill,Depot,*,1,5",
        "sailings": "Mill,Port,2025-07-03,500 Mill,Port,2025-07-05,900",
        "stock": "Juice,310,2025-07-01,Mill NFC,620,2025-07-01,Mill",
        "demand": "Juice,Jul,310,Port NFC,Jul,620,Port Juice,Jul,62,Depot NFC,Aug,60,Mill",
        "family_limits": "nfc,*,5000,1000",
        "purchases": "Sweet,Jul,1200,,10 Sour,Jul,1100,,50",
        "sales": "Sour,Jul,1050,31",
    }
    tables = with_nfc(**tiny.NETWORK | given)
    tables["sailings"]["family"] = [None, "nfc"]
    tables["purchases"]["site"] = tables["sales"]["site"] = "Mill"
    settings = {"timing": "days", "schedule_days": 7}
    return plan(tables, as_of="2025-07-01", settings=settings, home=tmp_path_factory.mktemp("trade"))


@pytest.fixture(scope="module")
def by_periods(tmp_path_factory):
    """August's 310 t sail on the 16th and land on the 26th, when 25 days × 10 t are lacking."""
    given = {"lanes": "Mill,Port,*,10,20", "demand": "Juice,Aug,310,Port"}
    return plan(tiny.tables(**tiny.NETWORK | given), home=tmp_path_factory.mktemp("periods"))


def store(result):
    return Home(result.folder.parents[1])


def folder(result, **tables):
    return PlanFolder(PlanFolder.named(store(result), result.plan_id).manifest, result.folder, tables)


def rendered(result, path, **tables):
    changed = folder(result, **tables)
    path.write_text(plan_page(store(result), changed, this_week(changed), SinceBefore()), encoding="utf-8")
    return page(path)


def part(report, name):
    return report.find(f".//*[@id='{name}']")


@pytest.mark.system
def test_a_late_plan_is_not_called_met_in_full(trade):
    report = page(trade.report)
    assert "Not on every day Port runs dry on 2 Jul 2025." in text(report, "demand")
    assert "Due 485 t as concentrate On time 65.7%, with 167 t late" in text(report, "demand")
    [problem] = trade.table("daily_problems").itertuples()
    with writing_for(Reader()):
        message = restored(problem.message, problem.wording)
    assert "on 2025-07-02." in problem.message and "on 2 Jul 2025." in message
    assert text(report, "attention").startswith(f"What needs attention? Runs dry {message}")
    assert [text(report, name).count(message) for name in ("attention", "days", "findings")] == [1, 1, 0]
    book = openpyxl.load_workbook(trade.folder / "plan.xlsx")
    assert [label for label, _, note in book["Summary"].values if note == message] == ["Runs dry"]
    told = summary(book)
    assert [told["Product late"], told["Demand"], told["Blended"]] == pytest.approx([LATE, 382 + 620 / 6, 72])


@pytest.mark.system
def test_by_periods_lateness_is_what_a_site_lacks(by_periods):
    report = page(by_periods.report)
    assert "Not on every day Port runs dry on 2 Aug 2025." in text(report, "demand")
    assert "Due 310 t On time 19.4%, with 250 t late" in text(report, "demand")
    assert "Set timing=days" in text(report, "attention")
    assert readings(part(report, "by-day"), "Port") == {"26 Aug 2025": {"Lacking": "250", "Arrives": "310"}}
    sailing = (datetime(2025, 8, 16), datetime(2025, 8, 26), "Mill", "Port", "Juice", pytest.approx(310))
    assert list(openpyxl.load_workbook(by_periods.folder / "plan.xlsx")["Ships"].values)[1:] == [sailing]
    assert (part(report, "families"), part(report, "market")) == (None, None)
    assert "as concentrate" not in text(report)
    season = page(write_season_report(store(by_periods), by_periods.season))
    assert "1 goes wrong when followed day by day" in text(season, "shortage")


def test_an_overflow_alone_is_not_called_met_in_full(by_periods, tmp_path):
    problems = by_periods.table("daily_problems").head(1).assign(kind="overflow", site="Mill")
    report = rendered(
        by_periods, tmp_path / "page", daily_problems=problems, ship_days=by_periods.table("ship_days")[:0]
    )
    assert "Not as it stands Mill overflows on" in text(report, "demand")


def test_lateness_is_told_even_where_no_site_is_called_dry(trade, tmp_path):
    report = rendered(trade, tmp_path / "page", daily_problems=trade.table("daily_problems")[:0])
    assert "Not on every day Customers wait for a ship." in text(report, "demand")
    assert "Late Customers of Juice at Port may wait for 120 t in Jul." in text(report, "attention")


def test_commands_alerts_and_approval_know_of_lateness(trade, by_periods, fcoj, capsys, monkeypatch):
    assert [trade.as_dict()["product_late"], by_periods.product_late] == [pytest.approx(LATE), None]
    monkeypatch.setenv("FCOJ_APPROVAL", "shortage")
    for result, late in [(trade, "167 t as concentrate,"), (by_periods, "250 t,")]:
        home, saved = store(result), folder(result)
        print_result(result)
        assert f"Shortages none at the periods' ends Late {late}" in " ".join(capsys.readouterr().out.split())
        assert "Port runs dry" in fcoj("explain", "--home", home.root).out
        run = Run(home, saved.manifest.run_id).load()
        assert reasons_to_hold(home, saved, run) == ["a site runs dry between ships"]
        found = health.check(home)
        assert ["Port runs dry" in x.detail for x in found.problems if x.kind == "shortage"] == [True]
        ready = plan_ready.headline(home, found.plans[0])
        assert "Port runs dry" in ready and "Nothing is short" not in ready
    [current] = health.check(store(trade)).plans
    ready = plan_ready.headline(store(trade), replace(current, daily_problems=[]))
    assert "make 83 t as concentrate" in ready  # 62 blended and 31 sold, less 10 bought
    assert ready.endswith("Customers wait for 167 t, until ships arrive.")


def test_each_family_is_drawn_by_day_with_its_ships(trade):
    report = page(trade.report)
    charts = part(report, "by-day")
    assert readings(charts, "Port: concentrate") == {"13 Jul 2025": {"Lacking": "120", "Arrives": "310"}}
    assert readings(charts, "Mill: nfc") == {"5 Jul 2025": {"In stock before": "620", "Leaves": "620"}}
    assert rows(part(report, "ships"))["5 Jul 2025"] == [
        "Mill → Port",
        "15 Jul 2025",
        "620 t NFC",
        "620",
        "900",
    ]
    [port] = [each for each in ships.terminals(folder(trade)) if (each.site, each.family) == ("Port", "nfc")]
    assert port.after["NFC"][["2025-07-08", "2025-07-15", "2025-08-01"]].tolist() == pytest.approx(
        [-140, 340, 0]
    )


def test_this_week_says_what_to_do_with_juice(trade):
    """Seven of July's 31 days."""
    report = page(trade.report)
    assert [text(report, task) for task in ("blend", "send", "load", "buy", "sell")] == [
        "Blend 14 t as concentrate Juice Mill 10.5 t Sour, 3.5 t Sweet 14 t",
        "Send by tanker 14 t as concentrate Juice Mill → Depot 14 t",
        "Load on ships 413 t as concentrate Juice Mill → Port Thu 3 Jul, to arrive Sun 13 Jul 310 t "
        "NFC Mill → Port Sat 5 Jul, to arrive Tue 15 Jul 620 t",
        "Buy 2.26 t as concentrate Sweet Mill at 1,200 2.26 t",
        "Sell 7 t as concentrate Sour Mill at 1,050 7 t",
    ]
    assert "Load on ships 413 Thu 3 Jul and Sat 5 Jul" in text(report, "week")
    days = lines(openpyxl.load_workbook(trade.folder / "plan.xlsx")["Juice by day"])
    assert days["Receive", "Mill → Port", "NFC", None] == pytest.approx({"total": 620, "Tue 15 Jul 25": 620})
    assert days["Blend", "Mill", "Juice", "Sour"]["Thu 31 Jul 25"] == pytest.approx(1.5)


def test_a_week_without_picking_shows_its_juice_instead_of_no_trucks(trade, tmp_path):
    week = text(rendered(trade, tmp_path / "page", schedule=trade.table("schedule")[:0]), "week")
    assert "no trucks" not in week
    assert "no fruit is picked Blend 14 t Juice Mill Send by tanker 14 t Juice Mill → Depot" in week


def test_the_market_says_up_to_what_price(trade, fcoj):
    """Spot fruit makes Sweet for 1,500 and Sour for 1,000."""
    report = page(trade.report)
    assert rows(part(report, "to-buy"))["Jul"] == ["Sweet at Mill", "10", "10", "1,200", "1,500"]
    assert rows(part(report, "not-bought"))["Jul"] == ["Sour at Mill", "50", "1,100", "1,000"]
    assert rows(part(report, "to-sell"))["Jul"] == ["Sour at Mill", "31", "31", "1,050", "1,000"]
    printed = " ".join(fcoj("values", "--home", store(trade).root).out.split())
    assert "Juice on offer: change in cost for one more t -300.00 Sweet / Mill / Jul" in printed
    assert "sold Sour Mill Jul 1,050.00 1,000.00" in printed
    values = fcoj("values", "--home", store(trade).root, "--json").json["marginal_values"]
    holds = {(row["family"], row["date"]) for row in values if row["kind"] == "ship"}
    assert holds == {("concentrate", "2025-07-03"), ("nfc", "2025-07-05")}


def test_families_are_converted_or_kept_apart(trade):
    report = page(trade.report)
    assert "Mill → Port: 413 t, 10 days" in text(report, "network")
    assert rows(part(report, "sites"))["Mill"][1:4] == ["93", "72", "10"]
    assert readings(report, "Mill → Port: nfc")["Jul"] == {"product": "620"}
    assert rows(part(report, "families"))["nfc"] == ["11", "2,500", "10.8%", "60", "10", "680"]
    assert readings(part(report, "family-lines"), "nfc at Mill")["Aug"] == {
        "Planned": "2,500",
        "Capacity": "5,000",
    }
    assert "acidity, % 0.833" in text(report, "blends")
    book = openpyxl.load_workbook(trade.folder / "plan.xlsx")
    assert lines(book["Season by period"])["as concentrate (t)", "demand"]["Aug"] == pytest.approx(10)
    sent = [
        lines(book["Sites by period"])["Mill", f"sent (t): {name}"]["Jul"] for name in ("concentrate", "nfc")
    ]
    assert sent == pytest.approx([372, 620])
    assert lines(book["Shipping by period"])["Mill", "Port", "all items: nfc"]["Jul"] == pytest.approx(620)


def test_what_is_left_over_is_told_as_concentrate():
    tables = with_nfc(stock="NFC,600,2025-07-01 Early,50,2025-07-01")
    told = [found.message for found in solve(read(tables)).warnings if found.table == "closing_values"]
    assert [message.partition(",")[0] for message in told] == [
        "The season ends with 150 t as concentrate to spare"
    ]


@pytest.mark.system
def test_the_stock_sheet_adds_up_with_every_flow():
    result = plan(case("whole-trade"))
    book, saved = openpyxl.load_workbook(result.folder / "plan.xlsx"), folder(result)
    sheet = (
        pd.DataFrame(lines(book["Stock by period"])).T.reindex(columns=saved["periods"]["period"]).fillna(0.0)
    )
    signs = dict.fromkeys(["made", "blended", "received", "bought", "owed"], 1)
    signs |= dict.fromkeys(["used in blends", "demand", "sent", "sold", "closing stock"], -1)
    sheet = sheet.droplevel(0).drop(index="late", level=2)
    assert set(sheet.index.unique(2)) | {"owed"} == set(signs)
    signed = sheet.mul(sheet.index.get_level_values(2).map(signs), axis=0)
    is_level = signed.index.get_level_values(2).isin(["owed", "closing stock"])
    gained, held = (signed[which].groupby(level=[0, 1]).sum() for which in (~is_level, is_level))
    count = pd.read_csv(case("whole-trade") / "stock.csv").groupby(["item", "site"])["tonnes"].sum()
    moved = gained.reindex(held.index, fill_value=0.0).cumsum(axis=1)
    assert (moved + held).add(count.reindex(held.index, fill_value=0.0), axis=0).abs().max(axis=None) < 1e-4

    # October's capacity is a whole month's 8,667 t, less the concentrate that the log has sent in it.
    log = pd.read_csv(case("whole-trade") / "transferred.csv").query(
        "destination == 'Ghent' and '2025-10-01' <= date < '2025-10-10'"
    )
    lane = readings(page(result.report), "Santos → Ghent: concentrate")
    assert lane["2025-10"]["Capacity"] == f"{8667 - log['tonnes'].sum():,.0f}" != lane["2025-11"]["Capacity"]

    # The charts' levels are worked out from the stored tables, and the model's from its own solution.
    calls = saved["ship_days"].set_index(["site", "date", "item"])["before"]
    for terminal in ships.terminals(saved):
        drawn, known = terminal.before.rename_axis("date").stack().align(calls[terminal.site], join="inner")
        assert len(known) and drawn.tolist() == pytest.approx(known.tolist(), abs=1e-3)
