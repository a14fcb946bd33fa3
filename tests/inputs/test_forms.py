"""Every ordinary way to save a table gives the clean file's plan_id; what is unclear is refused by name."""

import hashlib
import io
import zipfile
from dataclasses import replace
from datetime import date

import openpyxl
import pandas as pd
import pytest
import xlsxwriter

from fcoj_model.errors import BadInput
from fcoj_model.findings import errors_in
from fcoj_model.inputs.plan_id import plan_id
from fcoj_model.inputs.reading import size_limits
from fcoj_model.inputs.reading.grids import decode
from tests.inputs.small_season import request, season
from tests.support import case, frames

HEAD = "product,period,tonnes\n"
DEMAND = HEAD + "Limão,2025-07,1620.92\nLimão,2025-08,13.75\n007,2025-07,1500\nNA,2025-08,40\n"
BRAZILIAN = (
    "product;period;tonnes\nLimão;2025-07;1.620,92\nLimão;2025-08;13,75\n007;2025-07;1.500\nNA;2025-08;40\n"
)
WIDE = "product,2025-07,2025-08\nLimão,1620.92,13.75\n007,1500,\nNA,,40\n"
CALENDAR = "period,start,end,boxes_per_day,min_days,max_days\n"


def clean_season(parent):
    folder = season(parent / "season")
    clean = {
        "demand": DEMAND,
        "products": "product,ratio_min,ratio_max\nLimão,13,15\n007,13,15\nNA,13,15\n",
        "periods": CALENDAR
        + "2025-07,2025-07-01,2025-07-31,5000,1,8\n2025-08,2025-08-01,2025-08-31,5000,1,8\n",
        "early_limits": "base,period,max_share\n*,*,0.15\n",
    }
    for name, text in clean.items():
        (folder / f"{name}.csv").write_text(text, encoding="utf-8")
    return folder


@pytest.fixture
def folder(tmp_path):
    return clean_season(tmp_path)


@pytest.fixture(scope="module")
def clean(tmp_path_factory):
    return identity(clean_season(tmp_path_factory.mktemp("clean")))


def read(source, **settings):
    return replace(request(source, "2025-07-01"), settings=settings).snapshot()


def identity(source, **settings):
    snapshot = read(source, **settings)
    assert errors_in(snapshot.findings) == []
    return plan_id(snapshot, mid_season=False)


def refusal(source, **settings):
    return errors_in(read(source, **settings).findings)[0]


def save(folder, table, content, file=None):
    (folder / f"{table}.csv").unlink(missing_ok=True)
    (folder / (file or f"{table}.csv")).write_bytes(content.encode() if isinstance(content, str) else content)


def workbook(rows, merge=None):
    """A row's (formula, value) pairs are stored as Excel stores them."""
    data = io.BytesIO()
    with xlsxwriter.Workbook(data, {"default_date_format": "mmm/yy"}) as book:
        sheet = book.add_worksheet()
        if merge:
            sheet.merge_range(merge, "")
        for line, row in enumerate(rows):
            for at, cell in enumerate(row):
                if isinstance(cell, tuple):
                    sheet.write_formula(line, at, cell[0], None, cell[1])
                else:
                    sheet.write(line, at, cell)
    return data.getvalue()


FORMS = {
    "semicolons and decimal commas": BRAZILIAN,
    "tabs": DEMAND.replace(",", "\t"),
    "separator hint": "sep=;\n" + BRAZILIAN,
    **{code: BRAZILIAN.encode(code) for code in ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"]},
    "CRLF": DEMAND.replace("\n", "\r\n"),
    "CR": DEMAND.replace("\n", "\r"),
    "title rows": "Demanda, safra 2025\n\nproduct\n" + BRAZILIAN,
    "empty rows": DEMAND.replace("\n", "\n\n,,\n"),
    "trailing empty columns": DEMAND.replace("\n", ",,\n"),
    "notes": DEMAND.replace("\n", ',"ok, 2"\n').replace('"ok, 2"', "Observações", 1),
    "header spelling": DEMAND.replace(HEAD, " PRODUCT ,Period,Tonnes (t)\n"),
    "US thousands": DEMAND.replace("1620.92", '"1,620.92"').replace("1500", '"1,500"'),
    "name spelling": DEMAND.replace("Limão", " LIMA\u0303O\xa0"),
    "periods as Excel rewrites them": DEMAND.replace("2025-07", "jul/25").replace("2025-08", "01/08/2025"),
    "row order": HEAD + "\n".join(reversed(DEMAND.splitlines()[1:])),
    "total row": DEMAND + "Total,,3174.67\n",
    "subtotal row": DEMAND + "Limão,Subtotal,1634.67\n",
    "unlabelled total row": DEMAND + ",,3174.67\n",
    "wide": WIDE,
    "wide with totals": "product,jul/25,ago/25,Total\nLimão,1620.92,13.75,1634.67\n007,1500,,1500\nNA,,40,40\n"
    "TOTAL GERAL,3120.92,53.75,3174.67\n",
}


@pytest.mark.parametrize("form", FORMS)
def test_a_form_of_demand_gives_the_same_plan_id(folder, clean, form):
    save(folder, "demand", FORMS[form])
    assert identity(folder) == clean


def test_the_clean_file_is_read_as_written_and_a_change_shows(folder):
    demand, clean = read(folder).tables["demand"], identity(folder)
    assert list(demand["product"]) == ["Limão", "Limão", "007", "NA"]
    assert list(demand["tonnes"]) == [1620.92, 13.75, 1500, 40]
    save(folder, "demand", DEMAND.replace("13.75", "13.76"))
    assert identity(folder) != clean


@pytest.mark.parametrize(
    ("table", "text"),
    [
        ("early_limits", "Base;Period;Max Share\n*;*;15%"),
        ("fruit_prices", "supplier;fruit;period;price\nFarm;*;*;R$ 10,00\nMarket;*;*;R$12"),
        ("suppliers", "supplier,spot\nFarm,não\nMarket,Sim"),
        ("suppliers", "supplier,spot\nFarm,FALSE\nMarket,yes"),
        ("periods", CALENDAR + "2025-07,01/07/2025,31/07/2025,5000,1,8\n2025-08,01/08/25,31/08/25,5000,1,8"),
        ("periods", CALENDAR + "2025-07,7/1/2025,7/31/2025,5000,1,8\n2025-08,8/1/2025,8/31/2025,5000,1,8"),
        ("periods", CALENDAR + "jul/25,45839,45869,5000,1,8\nago/25,45870,45900,5000,1,8"),
    ],
)
def test_a_form_of_another_table_gives_the_same_plan_id(folder, clean, table, text):
    save(folder, table, text, file=table.upper().replace("_", " ") + ".CSV")
    (folder / "~$demand.xlsx").write_bytes(b"lock")
    assert identity(folder) == clean


def test_parquet_a_workbook_and_dataframes_give_the_same_plan_id(tmp_path):
    tables, name = frames("paper-1"), case("paper-1").name
    (tmp_path / name).mkdir()
    with pd.ExcelWriter(tmp_path / f"{name}.xlsx") as book:
        for table, frame in tables.items():
            shuffled = frame.sample(frac=1, random_state=1)
            shuffled.to_parquet(tmp_path / name / f"{table}.parquet")
            shuffled.to_excel(book, sheet_name=table.replace("_", " ").title(), index=False, startrow=2)
    clean = identity(case("paper-1"))
    assert identity(tmp_path / name) == identity(tmp_path / f"{name}.xlsx") == clean
    assert plan_id(request(tables, "2025-07-01", name=name).snapshot(), mid_season=False) == clean


def test_a_sheet_with_formulas_merged_keys_and_dates_for_periods(folder):
    clean, july, august = identity(folder), date(2025, 7, 1), date(2025, 8, 1)
    rows = [
        ["product", "period", "tonnes"],
        ["Limão", july, ("=1620+0.92", 1620.92)],
        [None, august, 13.75],
        ["007", july, 1500],
        ["NA", august, "40"],
        ["Total", None, ("=SUM(C2:C5)", 3174.67)],
    ]
    save(folder, "demand", workbook(rows, merge="A2:A3"), "demand.xlsx")
    assert identity(folder) == clean
    wide = [["product", july, august], ["Limão", 1620.92, 13.75], ["007", 1500], ["NA", None, 40]]
    save(folder, "demand", workbook(wide), "demand.xlsx")
    assert identity(folder) == clean


@pytest.mark.parametrize(("cell", "words"), [("=1+1", "no stored value"), ("#N/A", "#N/A is an Excel error")])
def test_a_cell_without_a_value_is_named(folder, cell, words):
    book, data = openpyxl.Workbook(), io.BytesIO()
    book.active.append(["product", "period", "tonnes"])
    book.active.append(["NA", "2025-07", cell])
    book.save(data)
    save(folder, "demand", data.getvalue(), "demand.xlsx")
    found = refusal(folder)
    assert (found.file, found.row, found.column) == ("demand.xlsx[Sheet]", 2, "tonnes")
    assert words in found.message


def test_a_merged_number_is_not_repeated(folder):
    rows = [["product", "period", "tonnes"], ["NA", "2025-07", 40], ["NA", "2025-08"]]
    save(folder, "demand", workbook(rows, merge="C2:C3"), "demand.xlsx")
    assert "merged" in refusal(folder).message


@pytest.mark.parametrize("mark", [";", ","])
def test_an_ambiguous_number_names_its_cell_until_locale_settles_it(folder, mark):
    save(folder, "demand", "product;period;tonnes\n\nNA;2025-07;1.620\n".replace(";", mark))
    found = refusal(folder)
    assert (found.file, found.row, found.column) == ("demand.csv", 3, "tonnes")
    assert "locale" in found.message
    assert read(folder, locale="pt-BR").tables["demand"]["tonnes"][0] == 1620
    assert read(folder, locale="en-US").tables["demand"]["tonnes"][0] == 1.62


def test_an_ambiguous_date_names_its_cell_until_the_settings_table_settles_it(folder):
    save(folder, "shipped", "date;product;tonnes\n03/04/2025;NA;5\n")
    found = refusal(folder)
    assert (found.row, found.column, "locale" in found.message) == (2, "date", True)
    settings = b"name;value\nLocale;pt_br\n"
    save(folder, "settings", settings)
    snapshot = read(folder)
    assert snapshot.tables["shipped"]["date"][0] == pd.Timestamp("2025-04-03")
    assert snapshot.digests[snapshot.files["settings"]] == hashlib.sha256(settings).hexdigest()


@pytest.mark.parametrize(
    ("table", "content", "words"),
    [
        ("stok", "item,tonnes\nMid,5", "Did you mean 'stock'?"),
        ("demand", "product,period,tones\nNA,2025-07,5", "Did you mean 'tonnes'?"),
        ("products", "product,ratio_min,ratio_max,ratio_traget\nNA,13,15,14", "Did you mean 'ratio_target'?"),
        ("settings", "name,value\ncost_slak,0.1", "Did you mean 'cost_slack'?"),
        ("settings", "name,value\ncommitment,eech", "Did you mean 'each'?"),
        ("demand", HEAD + "NA,2025-07,13,75", "more cells than the header"),
        ("demand", HEAD + 'NA,"2025-07,5\nNA,2025-08,5', "quotation mark"),
        ("demand", "product,period,tonnes,Tonnes\nNA,2025-07,5,6", "stands twice"),
        ("demand", "product,period,tonnes (thousands)\nNA,2025-07,5", "tonnes"),
        ("demand", "", "empty"),
        ("demand", b"PK\x03\x04\0\0", "not text"),
    ],
)
def test_what_cannot_be_read_safely_is_an_error(folder, table, content, words):
    save(folder, table, content)
    assert words in refusal(folder).message


def test_a_name_that_begins_with_total_is_data(folder):
    save(folder, "products", "product,ratio_min,ratio_max\nTotal Blend,13,15")
    save(folder, "stock_costs", "item,period,holding,shortage\n*,*,5,900\nTotal Blend,*,7,")
    assert list(read(folder).tables["stock_costs"]["item"]) == ["*", "Total Blend"]


@pytest.mark.parametrize(
    ("limit", "value", "words"),
    [("ROWS", 50, "50 rows"), ("CELLS", 200, "200 cells"), ("FILE_BYTES", 1000, "larger than")],
)
def test_a_file_over_a_limit_is_refused(folder, monkeypatch, limit, value, words):
    monkeypatch.setattr(size_limits, limit, value)
    save(folder, "demand", HEAD + "NA,2025-07,5\n" * 100)
    found = refusal(folder)
    assert (found.file, words in found.message) == ("demand.csv", True)


def test_too_many_columns_are_refused(folder):
    save(folder, "demand", DEMAND.replace("tonnes", "tonnes" + ",x" * 2000))
    assert "2,000 columns" in refusal(folder).message


def test_a_workbook_that_unpacks_too_large_is_refused(folder, monkeypatch):
    monkeypatch.setattr(size_limits, "UNPACKED_BYTES", 2**20)
    data = io.BytesIO(workbook([["product", "period", "tonnes"]]))
    with zipfile.ZipFile(data, "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/padding.xml", b" " * 2**21)
    save(folder, "demand", data.getvalue(), "demand.xlsx")
    assert "unpacks to over 1 MiB" in refusal(folder).message


@pytest.mark.parametrize("mark", [b"", b"\xef\xbb\xbf"])
@pytest.mark.parametrize("line_end", [b"\n", b"\r\n", b"\r"])
def test_a_stray_byte_in_utf8_is_refused_at_its_row(mark, line_end):
    lines = [b"product,note", "Limão,".encode(), b"Pera,25\xb0", b"Natal,"]
    with pytest.raises(BadInput, match="is in UTF-8, but") as refusal:
        decode("demand.csv", mark + line_end.join(lines))
    assert refusal.value.findings[0].row == 3


@pytest.mark.parametrize("text", ["Limão,Pêra", "“IRMÃ”", "MAÇÃ\xa0verde", "AÇÃO – 25°", "São SÃ£o Pêra"])
def test_windows_1252_is_not_taken_for_damaged_utf8(text):
    assert decode("demand.csv", text.encode("cp1252")) == text
