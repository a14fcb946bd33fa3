""".xlsx and .xlsm, strict ones too. openpyxl reads them, since it shows number formats and errors."""

import io
import re
import warnings
import zipfile
from functools import lru_cache
from typing import Any
from xml.etree import ElementTree

from openpyxl.reader.excel import ExcelReader
from openpyxl.utils import column_index_from_string, coordinate_to_tuple, range_boundaries

from fcoj_model.inputs.reading.cells import Percent
from fcoj_model.inputs.reading.grids import check_size
from fcoj_model.inputs.reading.sheets.sheet import Sheet, excel_error, valueless

_STRICT = b"http://purl.oclc.org/ooxml/"
_USUAL = b"http://schemas.openxmlformats.org/"
_LOOKS = re.compile(
    rb"<((?:\w+:)?(?:fonts|fills|borders|dxfs|cellStyles|cellStyleXfs))\b[^>]*(?<!/)>.*?</\1>", re.S
)
# The least that openpyxl takes without a warning.
_PLAIN_LOOKS = (
    b"<fonts><font/></fonts><fills><fill><patternFill/></fill></fills><borders><border/></borders>"
    b'<cellStyleXfs><xf/></cellStyleXfs><cellStyles><cellStyle name="Normal" xfId="0"/></cellStyles>'
)


class Xlsx:
    def __init__(self, archive: zipfile.ZipFile) -> None:
        # It warns of styles and extensions, which are not read. `catch_warnings` is not safe on threads.
        warnings.filterwarnings("ignore", category=UserWarning, module="openpyxl")
        reader = ExcelReader(_simplified(archive), read_only=True, data_only=True)
        reader.read()
        self._archive, self._book = archive, reader.wb
        self._paths = {sheet.name: link.target for sheet, link in reader.parser.find_sheets()}
        self.visible = {sheet.title: sheet.sheet_state == "visible" for sheet in self._book.worksheets}
        # From the file itself: openpyxl reports this flag as set where the file does not have it.
        self._never_calculated = any(
            re.search(rb"fullCalcOnLoad=[\"'](1|true)", archive.read(name))
            for name in archive.namelist()
            if re.search(r"workbook\w*\.xml$", name)
        )

    def sheet(self, file: str, title: str) -> Sheet:
        stored: Any = self._book[title]
        xml = self._archive.read(self._paths[title])
        _check_size(file, xml)
        sheet = Sheet(file)
        stored.reset_dimensions()  # some programs state a wrong size, which would cut rows off
        for line, row in enumerate(stored.iter_rows(), 1):
            check_size(file, line - 1, 1)
            for cell in row:
                if cell.value is not None:
                    sheet.put(line, cell.column, _value(cell))
        # In read-only mode openpyxl shows neither merged ranges nor which values come from formulas.
        for cells in re.findall(rb"mergeCell\s[^>]*?ref=[\"']([A-Z0-9:$]+)", xml):
            left, top, right, bottom = range_boundaries(cells.decode())
            sheet.merged.append((top or 1, left or 1, bottom or 2**20, right or 2**14))
        if re.search(rb"<(\w+:)?f[ >/]", xml):
            _mark_formulas(sheet, xml, self._never_calculated)
        return sheet


def _simplified(archive: zipfile.ZipFile) -> io.BytesIO:
    """A copy without what openpyxl trips over: strict namespaces, and fonts and fills as some exports write them.

    Every sheet also states a size, since on opening openpyxl parses in full any sheet that does not.
    """
    copy = io.BytesIO()
    with zipfile.ZipFile(copy, "w") as target:
        for name in archive.namelist():
            part = archive.read(name)
            for area in (b"spreadsheetml/", b"officeDocument/", b"drawingml/"):
                part = part.replace(_STRICT + area, _USUAL + area + b"2006/")
            if name.endswith("styles.xml"):
                part = re.sub(rb"(?=</(\w+:)?styleSheet>)", _PLAIN_LOOKS, _LOOKS.sub(b"", part))
            elif "worksheets/" in name:
                part = re.sub(rb"<(\w+:)?sheetData\b", rb'<\1dimension ref="A1"/>\g<0>', part, count=1)
            target.writestr(name, part)
    return copy


def _check_size(file: str, xml: bytes) -> None:
    """By each row's last filled cell, since parsing a sheet that is over the limit would take minutes."""
    first = re.search(rb"</(\w+:)?row>", xml)
    prefix = (first and first[1]) or b""
    row_end, value_end, text_end = (b"</%s%s>" % (prefix, tag) for tag in (b"row", b"v", b"is"))
    start = rows = width = 0
    while (end := xml.find(row_end, start)) >= 0:
        if (last := max(xml.rfind(value_end, start, end), xml.rfind(text_end, start, end))) >= 0:
            cell = xml.rfind(b"<%sc " % prefix, start, last)
            named = re.search(rb' r="([A-Z]{1,3})', xml[cell : cell + 60]) if cell >= 0 else None
            count = column_index_from_string(named[1].decode()) if named else xml.count(value_end, start, end)
            width = max(width, count)
            check_size(file, rows, width)
            rows += 1
        start = end + 1


@lru_cache(maxsize=1000)
def _is_per_cent(number_format: str) -> bool:
    return "%" in re.sub(r'"[^"]*"|[\\_*].', "", number_format)


def _value(cell: Any) -> Any:
    if cell.data_type == "e":
        return excel_error(cell.value)
    if type(cell.value) not in (int, float):
        return cell.value
    try:
        shown = cell.number_format or ""
    except IndexError:  # a style that the workbook does not have
        return cell.value
    if type(cell.value) is int and re.fullmatch("00+", shown):
        return str(cell.value).zfill(len(shown))  # a code such as 007
    return Percent(cell.value) if _is_per_cent(shown) else cell.value


def _mark_formulas(sheet: Sheet, xml: bytes, never_calculated: bool) -> None:
    formulas = []
    line = 0
    for _, row in ElementTree.iterparse(io.BytesIO(xml)):
        if row.tag.rpartition("}")[2] != "row":
            continue
        line, column = int(row.get("r") or line + 1), 0
        for cell in row:
            column = coordinate_to_tuple(cell.attrib["r"])[1] if "r" in cell.attrib else column + 1
            if (formula := cell.findtext("{*}f")) is not None:
                formulas.append((line, column, formula, cell.findtext("{*}v"), cell.get("t")))
        row.clear()
    # Libraries that write formulas store 0 for each and ask Excel to calculate on opening.
    placeholders = never_calculated and all(value in (None, "", "0") for *_, value, _ in formulas)
    for line, column, formula, value, kind in formulas:
        if kind != "str" and (placeholders or not value):
            sheet.put(line, column, valueless(f"={formula}"))
