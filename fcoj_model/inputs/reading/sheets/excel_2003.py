"""Excel 2003 XML, through expat.

Elements are known by their place and local name, so any prefix will do, even one that the export forgot to declare.
"""

from collections.abc import Callable
from contextlib import suppress
from datetime import datetime
from typing import Any
from xml.parsers import expat

from fcoj_model.errors import BadInput
from fcoj_model.inputs.reading.grids import unreadable
from fcoj_model.inputs.reading.sheets.sheet import Cursor, Sheet, excel_error, valueless

_WORKSHEET = ["workbook", "worksheet"]
_ROW = [*_WORKSHEET, "table", "row"]
_CELL = [*_ROW, "cell"]
_DATA = [*_CELL, "data"]
_TYPES: dict[str, Callable[[str], Any]] = {
    "Number": float,
    "DateTime": datetime.fromisoformat,
    "Error": excel_error,
}


def _local(name: str) -> str:
    return name.rpartition(":")[2].lower()


def _value(given: dict[str, str], text: str) -> Any:
    if "formula" in given and "type" not in given:
        return valueless(given["formula"])
    if text and given.get("type") in _TYPES:
        with suppress(ValueError):  # what is not of its stated type is read as a CSV file's cell would be
            return _TYPES[given["type"]](text)
    return text


class _Reader:
    def __init__(self, file: str) -> None:
        self.sheets: dict[str, Sheet] = {}
        self.hidden: set[str] = set()
        self._file, self._title, self._cursor = file, "", Cursor(Sheet(file))
        self._path: list[str] = []
        self._cell: dict[str, str] = {}
        self._text: list[str] = []
        self._rows_spanned = 0

    def start(self, name: str, attributes: dict[str, str]) -> None:
        self._path.append(_local(name))
        given = {_local(key): value for key, value in attributes.items()}
        if self._path == _WORKSHEET:
            self._title, self._cursor = given.get("name", "Sheet1"), Cursor(Sheet(self._file))
            if self._title in self.sheets:
                raise unreadable(
                    self._file, f"Two sheets are named '{self._title}'. Join them, or rename one."
                )
        elif self._path == _ROW:
            self._cursor.begin_row(int(given.get("index") or 0))
            self._rows_spanned = int(given.get("span") or 0)
        elif self._path == _CELL:
            self._cell, self._text = given, []
        elif self._path == _DATA:
            self._cell = given | self._cell
        elif self._path[-1] == "cell":
            raise unreadable(self._file, "A cell stands outside a sheet's rows. Export the file again.")
        elif self._path[-1] == "br":
            self.text(" ")

    def text(self, text: str) -> None:
        if self._path[: len(_CELL)] == _CELL:
            if "comment" not in self._path:
                self._text.append(text)
        elif self._path[-1] == "visible" and text.strip() in ("SheetHidden", "SheetVeryHidden"):
            self.hidden.add(self._title)

    def end(self, _name: str) -> None:
        if self._path == _CELL:
            places = (int(self._cell.get(key) or 0) for key in ("mergedown", "mergeacross", "index"))
            self._cursor.write(_value(self._cell, "".join(self._text).strip()), *places)
            self.sheets[self._title] = self._cursor.sheet
        elif self._path == _ROW:
            self._cursor.line += self._rows_spanned
        self._path.pop()


def _not_xml(file: str, fault: expat.ExpatError, lines_skipped: int) -> BadInput:
    return unreadable(
        file,
        f"The XML is broken on line {fault.lineno + lines_skipped}, at character {fault.offset + 1} "
        f"({expat.ErrorString(fault.code)}). The file may be cut short, or hold a bare & or <. Export it again.",
    )


def read_excel_2003(file: str, text: str) -> tuple[dict[str, Sheet], set[str]]:
    """The sheets that have cells, by title, and the titles of the hidden ones."""

    def refuse_entities(*_: object) -> None:
        message = "The XML has a DOCTYPE, whose entities are not read. Save the file again as .xlsx."
        raise unreadable(file, message)

    reader, parser, document = _Reader(file), expat.ParserCreate(), text.lstrip()
    parser.buffer_text = True
    parser.StartDoctypeDeclHandler = refuse_entities
    parser.StartElementHandler, parser.EndElementHandler = reader.start, reader.end
    parser.CharacterDataHandler = reader.text
    try:
        parser.Parse(document, True)
    except expat.ExpatError as fault:
        raise _not_xml(file, fault, text.count("\n", 0, len(text) - len(document))) from None
    return reader.sheets, reader.hidden
