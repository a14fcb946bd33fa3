"""Exports that are named .xls and are text: SAP's tab-separated lists, web pages, and TOTVS's Excel 2003 XML."""

import re
from datetime import datetime
from html.parser import HTMLParser
from typing import Any

from fcoj_model.inputs.reading.grids import decode
from fcoj_model.inputs.reading.sheets.sheet import Sheet, excel_error, valueless

_ONLY = "Sheet1"


class Disguised:
    def __init__(self, file: str, data: bytes) -> None:
        if not file.lower().endswith(".xls"):
            raise ValueError("not a workbook")
        text = decode(file, data)
        markup = _Markup(file)
        if text.lstrip().startswith("<"):
            markup.feed(text)
        else:  # one line a cell, which the layout splits once it knows the table
            sheet = markup.sheets[_ONLY] = Sheet(file)
            for line, content in enumerate(re.split(r"\r\n?|\n", text), 1):
                sheet.put(line, 1, content)
        if not markup.sheets:
            raise ValueError("no table")
        self._sheets = markup.sheets
        self.visible = {title: title not in markup.hidden for title in markup.sheets}

    def sheet(self, file: str, title: str) -> Sheet:
        self._sheets[title].file = file
        return self._sheets[title]


class _Markup(HTMLParser):
    """The rows of all of a page's tables are one sheet."""

    def __init__(self, file: str) -> None:
        super().__init__()
        self.sheets: dict[str, Sheet] = {}
        self.hidden: set[str] = set()
        self._file, self._title = file, _ONLY
        self._line = self._column = 0
        self._spanned_to: dict[int, int] = {}  # by column, the last line that a cell above covers
        self._cell: dict[str, Any] | None = None
        self._text: list[str] = []
        self._in_comment = False

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        tag, given = tag.rpartition(":")[2], {name.rpartition(":")[2]: value or "" for name, value in attrs}
        if tag in ("tr", "row", "td", "th", "cell"):
            self._close_cell()
        if tag == "worksheet":
            self._title, self._line, self._spanned_to = given.get("name", _ONLY), 0, {}
        elif tag in ("tr", "row"):
            self._line, self._column = int(given.get("index") or self._line + 1), 0
        elif tag in ("td", "th", "cell"):
            self._column = int(given.get("index") or self._column + 1)
            while self._spanned_to.get(self._column, 0) >= self._line:
                self._column += 1
            self._cell = given
        elif tag == "data" and self._cell is not None:
            self._cell = given | self._cell
        elif tag == "br":
            self._text.append(" ")
        self._in_comment |= tag == "comment"

    def handle_data(self, data: str) -> None:
        if self._cell is not None and not self._in_comment:
            self._text.append(data)
        elif data in ("SheetHidden", "SheetVeryHidden"):
            self.hidden.add(self._title)

    def handle_endtag(self, tag: str) -> None:
        tag = tag.rpartition(":")[2]
        self._in_comment &= tag != "comment"
        if tag in ("td", "th", "cell", "tr", "table"):
            self._close_cell()

    def _close_cell(self) -> None:
        given, text = self._cell, "".join(self._text).strip()
        self._cell, self._text = None, []
        if given is None:
            return
        value: Any = text
        if text and (read := _TYPES.get(given.get("type", ""))):
            value = read(text)
        elif "formula" in given and "type" not in given:
            value = valueless(given["formula"])
        sheet = self.sheets.setdefault(self._title, Sheet(self._file))
        sheet.put(self._line, self._column, value)
        bottom = self._line + int(given.get("mergedown") or int(given.get("rowspan") or 1) - 1)
        right = self._column + int(given.get("mergeacross") or int(given.get("colspan") or 1) - 1)
        if (bottom, right) != (self._line, self._column):
            sheet.merged.append((self._line, self._column, bottom, right))
            self._spanned_to |= dict.fromkeys(range(self._column, min(right, 2**14) + 1), bottom)


_TYPES: dict[str, Any] = {"Number": float, "DateTime": datetime.fromisoformat, "Error": excel_error}
