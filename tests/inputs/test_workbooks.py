"""Every kind of workbook gives the same rows, and keeps merged cells, errors and hidden sheets apart.

form_slips/ holds synthetic files that libraries wrote, not Excel: shipped.xls by xlwt, and shipped.xlsb by
pyxlsbwriter, with its error cell and merged range added as records.
"""

import io
import zipfile
from datetime import date
from pathlib import Path

import openpyxl
import pytest
import xlsxwriter

from fcoj_model.errors import BadInput
from fcoj_model.inputs.reading import grids, size_limits
from fcoj_model.inputs.reading.sheets.sheet import Sheet
from fcoj_model.inputs.reading.workbooks import Workbook
from fcoj_model.topics import TABLES
from tests.inputs.one_table import first_sheet, read, rows, said, xlsx

SAMPLES = Path(__file__).parent / "form_slips"
HEAD = ["date", "product", "tonnes"]
LOG = [
    HEAD,
    [date(2025, 7, 1), "Juice", 1620.5],
    [date(2025, 7, 2), None, 40],
    [date(2025, 7, 3), "Pulp", "#N/A"],
]
READ = [("2025-07-01", "Juice", 1620.5), ("2025-07-02", "Juice", 40), ("2025-07-03", "Pulp", None)]


def zipped(parts):
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w") as archive:
        for name, content in parts.items():
            archive.writestr(name, content)
    return data.getvalue()


def edited(data, *changes):
    archive = zipfile.ZipFile(io.BytesIO(data))
    parts = {name: archive.read(name) for name in archive.namelist()}
    for old, new in changes:
        assert any(old in part for part in parts.values())
        parts = {name: part.replace(old, new) for name, part in parts.items()}
    return zipped(parts)


def usual():
    def change(sheet):
        sheet.title = "shipped"
        sheet.merge_cells("B2:B3")
        sheet.parent.create_sheet("old", 0).sheet_state = "hidden"
        sheet.parent.active = 1

    return xlsx(LOG, change)


def strict():
    areas = [b"spreadsheetml/%smain", b"officeDocument/%srelationships"]
    old, new = b"http://schemas.openxmlformats.org/", b"http://purl.oclc.org/ooxml/"
    return edited(usual(), *((old + area % b"2006/", new + area % b"") for area in areas))


def ods():
    def text(word, more=""):
        return (
            f'<table:table-cell office:value-type="string" {more}><text:p>{word}</text:p></table:table-cell>'
        )

    day = '<table:table-cell office:value-type="date" office:date-value="2025-07-0{}"/>'.format
    number = '<table:table-cell office:value-type="float" office:value="{}"/>'.format
    lines = [
        "".join(map(text, HEAD)),
        day(1) + text("Juice", 'table:number-rows-spanned="2"') + number(1620.5),
        day(2) + "<table:covered-table-cell/>" + number(40),
        day(3) + text("Pulp") + text("#N/A", 'office:string-value="" table:formula="of:=NA()"'),
    ]
    names = "".join(
        f' xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
        for name in ("office", "table", "text", "style")
    )
    content = (
        f'<office:document-content{names}><office:automatic-styles><style:style style:name="h" style:family="table">'
        '<style:table-properties table:display="false"/></style:style></office:automatic-styles>'
        '<office:body><office:spreadsheet><table:table table:name="old" table:style-name="h">'
        f'<table:table-row>{text("x")}</table:table-row></table:table><table:table table:name="shipped">'
        + "".join(f"<table:table-row>{line}</table:table-row>" for line in lines)
        + '<table:table-row table:number-rows-repeated="1048572">'
        '<table:table-cell table:number-columns-repeated="1024"/></table:table-row>'
        "</table:table></office:spreadsheet></office:body></office:document-content>"
    )
    kind = "application/vnd.oasis.opendocument.spreadsheet"
    return zipped({"mimetype": kind, "META-INF/manifest.xml": "<manifest/>", "content.xml": content})


def excel_2003():
    def cell(kind, value, more=""):
        return f'<Cell {more}><Data ss:Type="{kind}">{value}</Data></Cell>'

    lines = [
        "".join(cell("String", name) for name in HEAD),
        cell("DateTime", "2025-07-01T00:00:00.000")
        + cell("String", "Juice", 'ss:MergeDown="1"')
        + cell("Number", 1620.5),
        cell("DateTime", "2025-07-02T00:00:00.000") + cell("Number", 40, 'ss:Index="3"'),
        cell("DateTime", "2025-07-03T00:00:00.000") + cell("String", "Pulp") + cell("Error", "#N/A"),
    ]
    return (
        f'<?xml version="1.0"?><Workbook><Worksheet ss:Name="old"><Table><Row>{cell("String", "x")}</Row></Table>'
        '<Visible>SheetHidden</Visible></Worksheet><Worksheet ss:Name="shipped"><Table>'
        + "".join(f"<Row>{line}</Row>" for line in lines)
        + "</Table></Worksheet></Workbook>"
    ).encode()


BOOKS = {
    "usual.xlsx": usual,
    "strict.xlsx": strict,
    "missing style.xlsx": lambda: edited(usual(), (b'<c r="C2"', b'<c r="C2" s="77"')),
    "odd fills.xlsx": lambda: edited(usual(), (b'patternType="gray125"', b'patternType="grey"')),
    "carriage return.xlsx": lambda: edited(usual(), (b">Pulp<", b">Pulp_x000D_<")),
    "misnamed.xls": usual,
    "binary.xls": (SAMPLES / "shipped.xls").read_bytes,
    "binary.xlsb": (SAMPLES / "shipped.xlsb").read_bytes,
    "open.ods": ods,
    "cdata.ods": lambda: edited(ods(), (b">Pulp<", b"><![CDATA[Pulp]]><")),
    "cdata.xlsx": lambda: edited(usual(), (b">Pulp<", b"><![CDATA[Pulp]]><")),
    "excel 2003.xls": excel_2003,
}


@pytest.mark.parametrize("file", BOOKS)
def test_a_kind_of_workbook(file):
    book = Workbook(file, BOOKS[file]())
    assert (book.sheets, book.hidden) == (["old", "shipped"], ["old"])
    typed = read("shipped", book.grid("shipped"))
    assert (rows(typed), said(typed)) == (READ, [("error", 4)])
    assert "#N/A is an Excel error" in typed.findings[0].message


@pytest.mark.parametrize(
    "data",
    [
        "Lista\r\n\r\ndate\tproduct\ttonnes\r\n25.07.2025\tJuice\t1.620,5\r\n".encode("utf-16"),
        b"<html><table><tr><th>date<th>product<th>tonnes<tr><td>25/07/2025<td><b>Juice</b><td>1.620,5</table>",
    ],
)
def test_text_that_is_named_xls(data):
    assert rows(read("shipped", first_sheet(data, "export.xls"))) == [("2025-07-25", "Juice", 1620.5)]


@pytest.mark.parametrize("file", ["usual.xlsx", "binary.xls", "binary.xlsb", "open.ods"])
def test_a_damaged_workbook_is_refused(file):
    with pytest.raises(BadInput, match="not a readable workbook"):
        first_sheet(BOOKS[file]()[:700], file)


def test_formulas_that_give_zero_are_read_once_the_workbook_was_calculated():
    data = io.BytesIO()
    with xlsxwriter.Workbook(data) as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ["item", "tonnes"])
        sheet.write_row(1, 0, ["Mid", "=5-5"])
    assert "no stored value" in read("stock", first_sheet(data.getvalue())).findings[0].message
    saved = edited(data.getvalue(), (b' fullCalcOnLoad="1"', b""))
    assert rows(read("stock", first_sheet(saved))) == [("Mid", 0)]


def test_a_cell_shown_in_per_cent_is_read_as_its_text_would_be():
    def in_per_cent(sheet):
        for cell in sheet[2][3:] or sheet[2][2:]:
            cell.number_format = "0.00%"

    samples = [["supplier", "fruit", "date", "brix", "acid"], ["*", "Pera", "2025-07-01", 0.115, 0.0085]]
    assert rows(read("maturation", first_sheet(xlsx(samples, in_per_cent))))[0][3:] == (11.5, 0.85)
    limits = [["base", "period", "max_share"], ["*", "*", 0.15]]
    assert rows(read("early_limits", first_sheet(xlsx(limits, in_per_cent)))) == [("*", "*", 0.15)]


def test_merged_ranges_do_not_each_walk_the_sheet():
    class Counting(dict):
        walks = 0

        def __iter__(self):
            self.walks += 1
            return super().__iter__()

    cells = Counting({line: {1: "Juice", 2: line} for line in range(1, 201)})
    grid = Sheet("file", cells, [(line, 1, line + 1, 1) for line in range(1, 201, 2)], width=2).grid()
    assert (cells.walks, grid.rows[-1][0].value) == (1, "Juice")


def test_too_many_cells_are_refused_before_they_are_kept(monkeypatch):
    monkeypatch.setattr(size_limits, "CELLS", 100)
    # With no stated size, and broken at its end: whatever parsed it would report the damage instead.
    damage = [(b'<dimension ref="A1:T20"', b"<other"), (b"</sheetData>", b"<")]
    data = edited(xlsx([[1] * 20] * 20), *damage)
    book = Workbook("book.xlsx", data)
    monkeypatch.delattr(openpyxl.worksheet._read_only.ReadOnlyWorksheet, "iter_rows")
    with pytest.raises(BadInput, match="100 cells"):
        book.grid("Sheet")
    monkeypatch.setattr(grids, "Grid", None)
    with pytest.raises(BadInput, match="100 cells"):
        grids.from_csv("file.csv", (b"1," * 20 + b"\n") * 20, TABLES["demand"])
