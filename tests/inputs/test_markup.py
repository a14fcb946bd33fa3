"""Excel 2003 XML and web pages that are named .xls. No cell may be dropped, or changed, without a word."""

import pytest

from fcoj_model.errors import BadInput
from tests.inputs.one_table import first_sheet

SPACE = "urn:schemas-microsoft-com:office:spreadsheet"


def workbook(*cells, head='<?xml version="1.0"?>', after=""):
    row = "".join(each if each.startswith("<Cell") else text(each) for each in cells)
    return (
        f'{head}<Workbook xmlns="{SPACE}" xmlns:ss="{SPACE}"><Worksheet ss:Name="sites">\n'
        f"<Table><Row>{row}</Row></Table>{after}</Worksheet></Workbook>"
    )


def text(content, kind="String"):
    return f'<Cell><Data ss:Type="{kind}">{content}</Data></Cell>'


def cells(content):
    return first_sheet(content if isinstance(content, bytes) else content.encode(), "sites.xls").rows


@pytest.mark.parametrize(
    ("cell", "value"),
    [
        ("<![CDATA[16000]]>", "16000"),
        ("A <![CDATA[& <b>]]> &amp; S&#227;o", "A & <b> & São"),
        (text("<![CDATA[1620.5]]>", "Number"), 1620.5),
        (text("1.620,5", "Number"), "1.620,5"),
        ('<Cell><ss:Data ss:Type="String" xmlns="h"><B>1</B><Font>6</Font></ss:Data></Cell>', "16"),
        ('<Cell><Data ss:Type="Number">5</Data><Comment><Data>00</Data></Comment></Cell>', 5),
        ("<Title>a</Title> <Style>b</Style>", "a b"),
    ],
)
def test_a_cell_of_xml_is_read_whole(cell, value):
    assert cells(workbook(cell, "next")) == [[value, "next"]]


@pytest.mark.parametrize(
    ("declared", "written", "name"),
    [
        ("UTF-8", "utf-8-sig", "São"),
        ("UTF-16", "utf-16", "São"),
        ("UTF-16", "utf-16-be", "São"),
        ("ISO-8859-1", "cp1252", "São – €"),
        ("ISO-8859-1", "utf-8", "São"),
        ("UTF-8", "cp1252", "São"),
        ("UTF-16", "utf-8", "São"),
        ("ISO-8859-15", "iso8859-15", "São €"),
        ("IBM850", "cp850", "São"),
        ("Shift_JIS", "shift_jis", "豊橋"),
        ("unheard-of", "utf-8", "São"),
    ],
)
def test_an_encoding(declared, written, name):
    xml = workbook(name, head=f'\r\n<?xml version="1.0" encoding="{declared}"?>')
    page = f'<html><meta charset="{declared}"><table><tr><td>{name}</table>'
    assert cells(xml.encode(written)) == cells(page.encode(written)) == [[name]]


def test_any_prefix_will_do_and_other_rows_are_not_the_tables():
    breaks = "<PageBreaks><RowBreak><Row>7</Row></RowBreak></PageBreaks>"
    xml = workbook("a", '<Cell ss:Index="3"><Data>c</Data></Cell>', head="", after=breaks)
    prefixed = xml.replace("<", "<s:").replace("<s:/", "</s:").replace("xmlns=", "xmlns:s=")
    assert cells(xml) == cells(prefixed) == [["a", None, "c"]]


@pytest.mark.parametrize(
    ("content", "said"),
    [
        (workbook("&t;", head='<!DOCTYPE Workbook [<!ENTITY t "16000">]>'), "entities are not read"),
        (workbook("&t;", head='<!DOCTYPE Workbook SYSTEM "absent.dtd">'), "entities are not read"),
        (workbook("&t;"), "line 2.*undefined entity"),
        ("\n" + workbook("Silva & Filhos"), "line 3.*bare &"),
        (workbook("16000").partition("</Table>")[0], "cut short"),
        (workbook("a", after='</Worksheet><Worksheet ss:Name="sites">'), "Two sheets are named 'sites'"),
        (workbook("a", after=text("b")), "outside a sheet's rows"),
        ("<table><tr><td>North<td>16000<tr><td>South<td>25", "cut short"),
        ("<table><tr><td>North<td>16000<!-- <tr><td>South<td>2500</table>", "cut short"),
        ("<html><body><p>Please log in.</body></html>", "not a readable workbook"),
    ],
)
def test_what_cannot_be_read_whole_is_refused(content, said):
    with pytest.raises(BadInput, match=said):
        cells(content)


@pytest.mark.parametrize(
    ("cell", "value"),
    [
        ("<![CDATA[16000]]>", "16000"),
        ("<![CDATA[A &amp; <b>]]>", "A &amp; <b>"),
        ('<input value="16000"><input type="hidden" value="7">', "16000"),
        ("16<script>show(1)</script><style>b {}</style>", "16"),
        ("<div>Pera</div><div>Rio</div>", "Pera  Rio"),
        ("120<sup>1</sup>", "120^1"),
    ],
)
def test_a_cell_of_a_page_is_read_as_it_is_shown(cell, value):
    assert cells(f"<table><tr><td>{cell}<td>next</table>") == [[value, "next"]]


def test_text_around_a_pages_tables_has_rows_of_its_own():
    page = (
        "<html><head><title>Export</title></head><body><h1>Sites</h1><table><caption>In <b>kg</b></caption>"
        "<tr><td rowspan=9>North<td>1</tr></table>Closed:<table><tr><td>South<td>2</body></html>"
    )
    assert [list(map(str, row)) for row in cells(page)][:2] == [["Sites"], ["In kg"]]
    assert cells(page)[3:] == [["Closed:"], ["South", "2"]]
