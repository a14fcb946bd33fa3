""".xls, .xlsb and .ods. python-calamine gives the values.

It shows an error such as #N/A as an empty cell, and merged ranges only in .xls, so those are looked up here.
"""

import io
import re
import struct
import zipfile
from collections.abc import Iterator
from xml.etree import ElementTree

from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from fcoj_model.inputs.reading.cells import Percent
from fcoj_model.inputs.reading.grids import check_size
from fcoj_model.inputs.reading.sheets.sheet import Sheet, excel_error, valueless, without_cdata

_ERRORS = {0: "#NULL!", 7: "#DIV/0!", 15: "#VALUE!", 23: "#REF!", 29: "#NAME?", 36: "#NUM!", 42: "#N/A"}
# In .xls: the record that begins a worksheet, and those of a typed and of a calculated error.
_XLS_SHEET = re.compile(rb"\x09\x08\x10\x00\x00\x06\x10\x00")
_XLS_ERRORS = (
    re.compile(rb"\x05\x02\x08\x00(...\x00)..(.)\x01", re.S),
    re.compile(rb"\x06\x00..(...\x00)..\x02\x00(.)...\xff\xff", re.S),
)


def _as_calamine_needs(data: bytes, archive: zipfile.ZipFile | None) -> io.BytesIO:
    """It reads a CDATA section of an .ods as empty."""
    content = archive.read("content.xml") if archive and "content.xml" in archive.namelist() else b""
    if archive is None or b"<![CDATA[" not in content:
        return io.BytesIO(data)
    with zipfile.ZipFile(copy := io.BytesIO(), "w") as mended:
        for name in archive.namelist():
            mended.writestr(
                name, without_cdata(content.decode()) if name == "content.xml" else archive.read(name)
            )
    copy.seek(0)
    return copy


class Calamine:
    def __init__(self, data: bytes, archive: zipfile.ZipFile | None) -> None:
        self._data, self._archive = data, archive
        self._book = CalamineWorkbook.from_filelike(_as_calamine_needs(data, archive))
        self.visible = {
            sheet.name: sheet.visible == SheetVisibleEnum.Visible
            for sheet in self._book.sheets_metadata
            if sheet.typ == SheetTypeEnum.WorkSheet
        }

    def sheet(self, file: str, title: str) -> Sheet:
        sheet, position = Sheet(file), list(self.visible).index(title)
        if self._archive and "content.xml" in self._archive.namelist():
            _mark_ods(sheet, self._archive.read("content.xml"), position)
        elif self._archive:
            _mark_xlsb(sheet, _xlsb_part(self._archive, self._book.sheet_names.index(title)))
        stored = self._book.get_sheet_by_name(title)
        check_size(file, stored.height - 1, stored.width)
        top, left = stored.start or (0, 0)
        for line, row in enumerate(stored.to_python(), top + 1):
            marked = set(sheet.cells.get(line, ()))
            for column, value in enumerate(row, left + 1):
                if column not in marked:
                    sheet.put(line, column, value)
        if not self._archive:
            _mark_xls(sheet, b"".join(_XLS_SHEET.split(self._data)[position + 1 : position + 2]))
            sheet.merged += [
                (a + 1, b + 1, c + 1, d + 1) for (a, b), (c, d) in stored.merged_cell_ranges or []
            ]
        return sheet


def _mark_xls(sheet: Sheet, records: bytes) -> None:
    for place, code in (found for pattern in _XLS_ERRORS for found in pattern.findall(records)):
        line, column = (index + 1 for index in struct.unpack("<HH", place))
        if code[0] in _ERRORS and column not in sheet.cells.get(line, ()):
            sheet.put(line, column, excel_error(_ERRORS[code[0]]))


def _xlsb_records(data: bytes) -> Iterator[tuple[int, bytes]]:
    """Each begins with its kind and its size, in seven bits a byte."""
    at = 0
    while at < len(data):
        head = [0, 0]
        for field in (0, 1):
            for shift in range(0, 28, 7):
                head[field] |= (data[at] & 127) << shift
                at += 1
                if data[at - 1] < 128:
                    break
        yield head[0], data[at : at + head[1]]
        at += head[1]


def _xlsb_part(archive: zipfile.ZipFile, position: int) -> bytes:
    entry = [body for kind, body in _xlsb_records(archive.read("xl/workbook.bin")) if kind == 156][position]
    link = entry[12 : 12 + 2 * int.from_bytes(entry[8:12], "little")].decode("utf-16-le")
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.bin.rels"))
    target = next(each.attrib["Target"] for each in links if each.get("Id") == link)
    return archive.read(target[1:] if target.startswith("/") else f"xl/{target}")


def _mark_xlsb(sheet: Sheet, part: bytes) -> None:
    line = width = 0
    for kind, body in _xlsb_records(part):
        if kind == 0:  # a row
            line = int.from_bytes(body[:4], "little") + 1
        elif 2 <= kind <= 11:  # a filled cell
            column = int.from_bytes(body[:4], "little") + 1
            width = max(width, column)
            check_size(sheet.file, line - 1, width)
            if kind in (3, 11):
                sheet.put(line, column, excel_error(_ERRORS.get(body[8], "#N/A")))
        elif kind == 176:
            top, bottom, left, right = (index + 1 for index in struct.unpack("<4I", body[:16]))
            sheet.merged.append((top, left, bottom, right))


def _local(element: ElementTree.Element) -> dict[str, str]:
    """Its attributes without their namespaces. LibreOffice's own value-type comes last, and wins."""
    return {name.rpartition("}")[2]: value for name, value in element.attrib.items()}


def _mark_ods(sheet: Sheet, xml: bytes, position: int) -> None:
    line = 1
    for _, element in ElementTree.iterparse(io.BytesIO(xml)):
        if element.tag.endswith("}table"):
            if position == 0:
                return
            position -= 1
        elif element.tag.endswith("}table-row"):
            if position == 0:
                lines = range(line, line + int(_local(element).get("number-rows-repeated", 1)))
                line = lines.stop
                _mark_ods_row(sheet, element, lines)
            element.clear()


def _mark_ods_row(sheet: Sheet, row: ElementTree.Element, lines: range) -> None:
    column = 1
    for cell in row:
        given, shown = _local(cell), "".join(cell.itertext())
        columns = range(column, column + int(given.get("number-columns-repeated", 1)))
        column = columns.stop
        down, across = (int(given.get(f"number-{way}-spanned", 1)) for way in ("rows", "columns"))
        if down * across > 1:
            sheet.merged += [(line, columns[0], line + down - 1, columns[0] + across - 1) for line in lines]
        mark: object
        if given.get("value-type") == "error" or ("formula" in given and shown in _ERRORS.values()):
            mark = excel_error(shown)
        elif "formula" in given and "value-type" not in given and not len(cell):
            mark = valueless(given["formula"].removeprefix("of:"))
        elif given.get("value-type") == "percentage":
            mark = Percent(float(given["value"]))
        else:
            continue
        for line in lines:
            for each in columns:
                sheet.put(line, each, mark)
