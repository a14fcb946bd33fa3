"""A plan in another language than it was published in: pages, orders, workbook and picking lists."""

import html
import re
import shutil
from datetime import datetime
from io import BytesIO
from pathlib import Path

import openpyxl
import pytest
from fastapi.testclient import TestClient

import fcoj_model
from fcoj_model.language.reader import Reader, languages, writing_for
from fcoj_model.monitoring import site
from fcoj_model.report.orders import file_name
from fcoj_model.report.workbook_words import heading, translated
from fcoj_model.topics import OUTPUTS
from fcoj_model.warehouse import catalog, history, picking_lists
from fcoj_model.warehouse.home import Home
from tests.inputs.small_season import season
from tests.release import stored
from tests.report.reading import page, rows, text

FARM = "São João"
BRAZIL = {"language": "pt", "currency": "R$"}


@pytest.fixture(scope="module")
def published(tmp_path_factory):
    """In English. P1's 64 t are 16,000 of the farm's boxes: on its eight open days, five trucks a day."""
    folder = tmp_path_factory.mktemp("views")
    source = season(
        folder / "July",
        suppliers=f"supplier,spot;{FARM},0;Market,1",
        harvest_forecast=f"supplier,fruit,boxes;{FARM},Pera,50000;Market,Pera,90000",
        fruit_prices="supplier,fruit,period,price;*,*,*,10;Market,*,*,13",
        demand="product,period,tonnes;Juice,P1,64;Juice,P2,100;Juice,P3,80",
        settings="name,value;schedule_days,7",
        closed_days="date;2025-07-02;2025-07-09",
    )
    return source, fcoj_model.plan(source, as_of="2025-07-01", home=folder / "home")


@pytest.fixture
def plan_id(published, home):
    shutil.copytree(published[1].folder.parents[1], home)
    return published[1].plan_id


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def language_of(path):
    return page(Path(path)).get("lang")


@pytest.mark.system
def test_the_command_gives_all_three_and_changes_no_stored_file(plan_id, home, fcoj):
    before = contents(home / "plans")
    told = fcoj("report", "--language", "pt", "--currency", "R$", "--json").json
    assert language_of(told["report"]) == "pt-BR"

    orders = page(Path(told["orders"], file_name(FARM)))
    week = rows(next(orders.iter("table")))
    assert (week["Dia"], week["ter. 01/07"]) == (["Fruta", "Caminhões", "Caixas"], ["Pera", "5", "2.000"])
    assert [*week.values()][-1] == ["30", "12.000"] and "01/07/2025 a 07/07/2025" in text(orders)

    book = openpyxl.load_workbook(told["workbook"])
    assert book.sheetnames[:2] == ["Resumo", "Caminhões por dia"]
    assert next(book["colheita"].values) == ("fornecedor", "fruta", "base", "período", "caixas")
    assert book["Caixas por dia"]["D3"].value == "ter. 01/07/25"
    start, cost = book["períodos"]["B2"], book["custos"]["C2"]
    assert (start.value, start.number_format) == (datetime(2025, 7, 1), "dd/mm/yyyy")
    assert cost.number_format == '"R$ "#,##0'
    assert {row[2] for row in book["lotes"].values} == {"condição", "contratada", "spot"}
    links = [cell.hyperlink.location for cell in book["Resumo"]["A"] if cell.hyperlink]
    assert links == [f"'{name}'!A1" for name in book.sheetnames[1:]]

    assert (
        language_of(fcoj("report", "--season", "July", "--language", "pt", "--json").json["report"])
        == "pt-BR"
    )
    assert fcoj("report", "--language", "en", "--no-open").out == f"{home / 'plans' / plan_id}/report.html\n"
    assert " 1 view," in fcoj("clean").out and not list(home.glob("views/*"))
    assert contents(home / "plans") == before


@pytest.mark.system
def test_a_currency_stays_text(plan_id, home, fcoj):
    told = fcoj("report", "--currency", '../<b>"', "--json").json
    assert Path(told["report"]).parents[1] == home / "views"
    assert '../<b>"' not in Path(told["report"]).read_text(encoding="utf-8")
    assert openpyxl.load_workbook(told["workbook"])["costs"]["C2"].number_format == r'"../<b>"\"" "#,##0'


@pytest.mark.system
def test_what_stops_a_view_is_told(plan_id, home, fcoj):
    def refusal(*arguments):
        answer = fcoj("report", "--no-open", *arguments)
        return f"{answer.code} {answer.err}"

    assert re.match("2 .*one of en, pt-BR", refusal("--language", "../fr"))
    assert re.match("2 .*at most 8 characters", refusal("--currency", "Brazilian reais"))
    (home / "views").write_text("in the way")
    assert re.match("1 .*cannot be written to", refusal("--language", "pt"))
    (home / "plans" / plan_id / "harvest.parquet").write_text("not Parquet")
    assert re.match("1 .*Restore .* from a backup", refusal("--language", "pt"))


@pytest.mark.system
def test_the_same_plan_asked_for_in_another_language(published, plan_id, home, fcoj):
    lists = home / picking_lists.FOLDER
    released = {path: path.read_bytes() for path in picking_lists.refresh(Home(home))}
    english = fcoj_model.stress(draws=2)

    again = fcoj_model.plan(published[0], as_of="2025-07-01", settings=BRAZIL)
    assert (again.plan_id, again.new, language_of(again.report)) == (plan_id, False, "pt-BR")
    assert fcoj("report", "--json").json["report"] == again.as_dict()["report"] == str(again.report)
    stress = fcoj_model.stress(draws=2)
    assert stress.folder == english.folder
    assert [language_of(each.report) for each in (english, stress)] == ["en", "pt-BR"]
    assert {path: path.read_bytes() for path in released} == released
    assert (lists / "july.daily.pt-BR.csv").read_text(encoding="utf-8").splitlines()[:2] == [
        "\N{BYTE ORDER MARK}data;fornecedor;fruta;base;caminhões;caixas;plano;planejado em",
        f"01/07/2025;{FARM};Pera;Mid;5;2000;{plan_id};01/07/2025",
    ]

    back = fcoj_model.plan(published[0], as_of="2025-07-01")
    assert (back.report, contents(lists)) == (back.folder / "report.html", released)


@pytest.mark.system
def test_the_served_pages_write_nothing_and_keep_the_language_in_their_links(plan_id, home):
    client, plan = TestClient(site.create(guard=lambda: None)), f"/plans/{plan_id}"
    assert f'href="plans/{plan_id}/report.html?language=pt-BR"' in client.get("/").text
    report = client.get(f"{plan}/report.html", params=BRAZIL)
    assert report.headers["Content-Security-Policy"] == "sandbox"
    link = re.search(r'href="(orders/sao-joao[^"]*)"', report.text)[1]
    assert "12.000" in client.get(f"{plan}/{html.unescape(link)}").text
    book = openpyxl.load_workbook(BytesIO(client.get(f"{plan}/plan.xlsx", params=BRAZIL).content))
    assert book.sheetnames[0] == "Resumo"
    assert client.get(f"{plan}/picking-list.csv", params=BRAZIL).content.startswith(
        b"\xef\xbb\xbffornecedor;"
    )
    assert client.get(f"{plan}/report.html?language=fr").status_code == 400
    assert not (home / "views").exists()


@pytest.mark.system
def test_a_view_keeps_the_plan_before_that_it_was_published_with(published, plan_id, home):
    later = fcoj_model.plan(published[0], as_of="2025-07-02")
    catalog.withdraw(Home(home), plan_id)
    manifest = history.manifest(Home(home), later.plan_id)
    assert history.before_at_publishing(Home(home), manifest).plan_id == plan_id


@pytest.mark.system
def test_a_plan_of_the_first_release(home, fcoj):
    stored.unpack(home.parent)
    told = fcoj("report", "--language", "pt", "--json").json
    assert language_of(told["report"]) == "pt-BR"
    assert openpyxl.load_workbook(told["workbook"]).sheetnames[0] == "Resumo"


@pytest.mark.parametrize("language", languages())
def test_sheet_names_and_headings_suit_excel(language):
    own = ["Summary", "Ships", "Columns", *(f"{name} by day" for name in ("Trucks", "Boxes", "Juice"))]
    own += [f"{name} by period" for name in ("Season", "Harvest", "Blends", "Stock", "Sites", "Shipping")]
    with writing_for(Reader(language)):
        names = [translated(name).lower() for name in [*own, *OUTPUTS]]
        headings = [[heading(column) for column in table.columns] for table in OUTPUTS.values()]
    assert all(len(set(each)) == len(each) for each in [names, *headings])
    assert [
        name for name in names if not re.fullmatch(r"[^][:*?/\\']{1,26}", name)
    ] == []  # with room for " (12)"
