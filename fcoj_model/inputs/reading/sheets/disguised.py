"""Exports that are named .xls and are text: SAP's tab-separated lists, web pages, and TOTVS's Excel 2003 XML."""

import codecs
import re
from contextlib import suppress

from fcoj_model.inputs.reading.grids import decode
from fcoj_model.inputs.reading.sheets.excel_2003 import read_excel_2003
from fcoj_model.inputs.reading.sheets.sheet import Sheet
from fcoj_model.inputs.reading.sheets.web_page import read_web_page

_ONLY = "Sheet1"
_DECLARED = re.compile(rb"""<(?:\?xml[^>]*encoding|meta[^>]*charset)\s*=\s*["']?([\w.-]+)""", re.IGNORECASE)
_WORKBOOK = re.compile(r"<([\w.-]+:)?Workbook[\s>]", re.IGNORECASE)
# Exports often declare one of these and are written in another, which `decode` tells by the bytes.
_USUAL = ("utf", "ascii", "iso8859-1", "cp1252")


def _text(file: str, data: bytes) -> str:
    if declared := _DECLARED.search(data[:2000]):
        with suppress(LookupError, UnicodeError):
            encoding = codecs.lookup(declared[1].decode()).name
            if encoding.partition("-")[0] not in _USUAL and encoding not in _USUAL:
                return data.decode(encoding)
    return decode(file, data)


def _read_lines(file: str, text: str) -> Sheet:
    """One line a cell, which the layout splits once it knows the table."""
    sheet = Sheet(file)
    for line, content in enumerate(re.split(r"\r\n?|\n", text), 1):
        sheet.put(line, 1, content)
    return sheet


class Disguised:
    def __init__(self, file: str, data: bytes) -> None:
        if not file.lower().endswith(".xls"):
            raise ValueError("not a workbook")
        text, hidden = _text(file, data), set[str]()
        if not text.lstrip().startswith("<"):
            self._sheets = {_ONLY: _read_lines(file, text)}
        elif _WORKBOOK.search(text):
            self._sheets, hidden = read_excel_2003(file, text)
        else:
            self._sheets = {_ONLY: read_web_page(file, text)}
        if not self._sheets:
            raise ValueError("no table")
        self.visible = {title: title not in hidden for title in self._sheets}

    def sheet(self, file: str, title: str) -> Sheet:
        self._sheets[title].file = file
        return self._sheets[title]
