"""This week in the report, the workbook by day, and the suppliers' orders."""

import re
import shutil
from datetime import date

import openpyxl
import pandas as pd
import pytest

from fcoj_model import plan
from fcoj_model.report.orders import file_name
from fcoj_model.report.plan_page import write_report
from fcoj_model.warehouse import catalog, parquet
from fcoj_model.warehouse.home import Home
from tests.browser import chromium, watched_page
from tests.inputs.small_season import season
from tests.report.reading import page, rows, text
from tests.support import frames

pytestmark = pytest.mark.system  # each plans several times

ODD = "<b>../São & João</b>"


@pytest.fixture(scope="module")
def trial(tmp_path_factory):
    """P1's 64 t are 16,000 of the farm's boxes. On its eight open days that is five trucks a day."""
    folder = tmp_path_factory.mktemp("week")
    source = season(
        folder / "July",
        suppliers=f"supplier,spot;{ODD},0;Market,1",
        harvest_forecast=f"supplier,fruit,boxes;{ODD},Pera,50000;Market,Pera,90000",
        fruit_prices="supplier,fruit,period,price;*,*,*,10.37;Market,*,*,13;Market,*,P3,12",
        demand="product,period,tonnes;Juice,P1,64;Juice,P2,100;Juice,P3,80",
        settings="name,value;schedule_days,7",
        closed_days="date;2025-07-02;2025-07-09",
    )
    return plan(source, as_of="2025-07-01", home=folder / "home", trial=True)


def orders(folder, supplier):
    return page(folder / "orders" / file_name(supplier))


def rewritten(result, folder, **changes):
    """The plan's pages, had its manifest been otherwise."""
    home = Home(result.folder.parents[1])
    shutil.copytree(result.folder, folder, dirs_exist_ok=True, ignore=shutil.ignore_patterns("orders"))
    write_report(folder, catalog.find(home, result.plan_id).model_copy(update=changes), home)
    return page(folder / "report.html")


def test_the_report_opens_with_this_week(trial):
    report = page(trial.report)
    assert report.find(".//main")[0].get("id") == "week"
    week = rows(report.find(".//*[@id='week']"))
    assert week["30 trucks · 12,000 boxes · Suppliers' orders"] == [
        "5 trucks",
        "no trucks",
        *["5 trucks"] * 5,
    ]
    assert week[f"{ODD} / Pera"] == ["5", "", "5", "5", "5", "5", "5"]
    table = rows(report.find(".//*[@id='groves']"))
    assert table["Grove"][::6] == ["Tue 1 Jul", "Mon 7 Jul"]
    assert table[f"{ODD} / Pera"] == ["5", "", "5", "5", "5", "5", "5", "30", "12,000"]
    links = {text(a): a.get("href") for a in report.find(".//*[@id='orders']").iter("a")}
    assert {name: text(page(trial.folder / path).find(".//h1")) for name, path in links.items()} == {
        name: f"Orders for {name}" for name in (ODD, "Market")
    }


def test_the_orders_of_a_held_plan_say_so(trial, monkeypatch, tmp_path):
    source = trial.folder.parents[2] / "July"
    free = plan(source, as_of="2025-07-01", home=tmp_path / "free")
    monkeypatch.setenv("FCOJ_APPROVAL", "always")
    held = plan(source, as_of="2025-07-01", home=tmp_path / "held")
    assert held.held_for
    assert ["needed approval" in text(orders(each.folder, "Market")) for each in (free, held)] == [
        False,
        True,
    ]


def test_the_workbook_has_every_scheduled_day(trial):
    book = openpyxl.load_workbook(trial.folder / "plan.xlsx")
    for sheet, a_day in [("Trucks by day", 5), ("Boxes by day", 2_000)]:
        *_, header, _, lot = book[sheet].values
        assert (header[3], header[-1]) == ("Tue 01 Jul 25", "Thu 10 Jul 25")
        assert lot == (ODD, "Pera", 8 * a_day, a_day, None, *[a_day] * 6, None, a_day)


def test_a_supplier_sees_its_own_orders_and_nothing_else(trial):
    farm, market = (orders(trial.folder, name) for name in (ODD, "Market"))
    assert [rows(table)["In all"] for table in farm.iter("table")] == [["30", "12,000"], ["10", "4,000"]]
    assert "From a trial plan" in text(farm)
    assert not re.search(r"Market|10\.37", text(farm))
    assert "Nothing to pick" in text(market)
    assert not re.search("João|2,000", text(market))


def test_the_orders_of_a_what_if_or_a_relaxed_plan_say_so(trial, tmp_path):
    report = rewritten(trial, tmp_path, scenario="Market fails", status="relaxed")
    words = text(orders(tmp_path, ODD))
    assert ("A what-if, not an order" in words, "From a relaxed plan" in words) == (True, True)
    assert "Market" not in words
    assert report.find(".//main")[0].get("id") != "week"


def test_the_week_begins_on_the_day_of_planning_and_ends_with_the_schedule(trial, tmp_path):
    report = rewritten(trial, tmp_path, as_of=date(2025, 7, 7))
    assert rows(report.find(".//*[@id='groves']"))["All"] == ["5", "5", "0", "5", "15", "6,000"]
    assert "counts on 25 trucks" in text(report, "groves")
    assert "Before this week" in text(orders(tmp_path, ODD))


def test_without_a_schedule_there_is_no_week_and_no_orders(trial, tmp_path):
    settings = catalog.find(Home(trial.folder.parents[1]), trial.plan_id).settings
    report = rewritten(trial, tmp_path, settings=settings.model_copy(update={"schedule_days": 0}))
    assert "This week" not in text(report)
    assert not (tmp_path / "orders").exists()


def test_no_two_names_share_a_file_and_none_leaves_the_folder():
    names = [
        "São João",
        "Sao Joao",
        "sao/joao",
        "..",
        ".",
        "CON",
        "農園",
        "果樹園",
        "x" * 300,
        "x" * 301,
        "a#b?c",
    ]
    files = {file_name(name) for name in names}
    assert len(files) == len(names)
    assert all(re.fullmatch(r"[a-z0-9][a-z0-9-]{10,50}\.html", name) for name in files)


def test_three_plants_and_forty_suppliers_leave_the_answers_on_the_first_screen(home):
    result = plan(frames("network-mid-season"), season="Net", settings={"schedule_days": 14})
    tables = parquet.read_tables(result.folder)
    names = [f"Fazenda Nossa Senhora Aparecida {n}" for n in range(40)]
    plants = [*tables["plant_load"]["site"].unique(), "Matão", "Araraquara"][:3]
    schedule = [
        (day, name, "Valência", "Base", plants[n % 3], 3, 1_200)
        for day in pd.date_range(result.plan_from, periods=7)
        for n, name in enumerate(names)
    ]
    load = tables["plant_load"][tables["plant_load"]["site"] == plants[0]]
    crowded = {
        "schedule": pd.DataFrame(schedule, columns=tables["schedule"].columns),
        "lots": pd.concat([tables["lots"], *(tables["lots"][:1].assign(supplier=name) for name in names)]),
        "plant_load": pd.concat(load.assign(site=name) for name in plants),
    }
    parquet.write_tables(result.folder, crowded)
    write_report(result.folder, catalog.find(Home(home), result.plan_id), Home(home))
    with chromium() as browser, watched_page(browser) as (tab, faults):
        tab.goto(result.report.as_uri())
        assert tab.locator("#week tbody tr").count() == 3
        box = tab.locator("#attention").bounding_box()
        assert box["y"] + box["height"] <= 660
        for width in (390, 1366):
            tab.set_viewport_size({"width": width, "height": 768})
            assert tab.evaluate("document.documentElement.scrollWidth") <= width
            last_day = tab.locator("#week th").nth(7).bounding_box()
            assert last_day["x"] + last_day["width"] <= width
            assert tab.locator("#groves table").first.is_visible() == (width > 390)  # folded on a phone
        tab.locator("#orders").get_by_text(names[39]).click()
        assert "In all\t21\t8,400" in tab.locator("table").inner_text()
        assert faults == []
