"""A web page as Excel opens it: the rows of all its tables are one sheet, and other text has rows of its own."""

from html.parser import HTMLParser

from fcoj_model.inputs.reading.grids import unreadable
from fcoj_model.inputs.reading.sheets.sheet import Cursor, Sheet, without_cdata

_UNSEEN = {"title", "script", "style", "xml"}
_OF_TABLES = {"table", "caption", "tr", "td", "th"}
_BLOCKS = {"br", "p", "div", "li", "h1", "h2", "h3", "h4", "h5", "h6"}


class _Page(HTMLParser):
    def __init__(self, file: str) -> None:
        super().__init__()
        self.cursor = Cursor(Sheet(file))
        self.has_cells, self.open_tables = False, 0
        self._cell: dict[str, str] | None = None
        self._text: list[str] = []
        self._unseen: str | None = None
        self._in_row = False

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        tag, given = tag.rpartition(":")[2], {name: value or "" for name, value in attrs}
        self._at_edge_of(tag)
        if tag in _UNSEEN:
            self._unseen = self._unseen or tag
        elif tag == "table":
            self.open_tables += 1
        elif tag == "sup" and "".join(self._text[-1:])[-1:].isdigit():
            self._text.append("^")  # or 120 with the footnote 1 would be 1201
        elif tag == "tr":
            self.cursor.begin_row()
            self._in_row = True
        elif tag in ("td", "th"):
            self._cell, self.has_cells = given, True
        elif (
            tag == "input"
            and self._cell is not None
            and given.get("type", "").lower() in ("", "text", "number")
        ):
            self._text.append(given.get("value", ""))

    def handle_data(self, data: str) -> None:
        if not self._unseen:
            self._text.append(data)

    def handle_endtag(self, tag: str) -> None:
        tag = tag.rpartition(":")[2]
        self._at_edge_of(tag)
        self._in_row &= tag not in ("tr", "table")
        if tag == self._unseen:
            self._unseen = None
        elif tag == "table":
            self.open_tables -= 1
            if self.open_tables <= 0:
                self.cursor.end_table()
        elif tag in ("body", "html"):
            self.open_tables = 0

    def _at_edge_of(self, tag: str) -> None:
        if tag in _OF_TABLES or tag in ("body", "html") or (tag in _BLOCKS and self._cell is None):
            self.write_text()
        elif tag in _BLOCKS:
            self._text.append(" ")

    def write_text(self) -> None:
        cell, text = self._cell, "".join(self._text).strip()
        self._cell, self._text = None, []
        if cell is not None:
            self.cursor.write(text, *(int(cell.get(key) or 1) - 1 for key in ("rowspan", "colspan")))
        elif text and not self._in_row:  # a title, a caption or a note
            self.cursor.begin_row()
            self.cursor.write(text)


def read_web_page(file: str, text: str) -> Sheet:
    page = _Page(file)
    page.feed(without_cdata(text))
    if not page.has_cells:
        raise ValueError("no table")
    if page.open_tables > 0:
        raise unreadable(file, "The page ends inside a table, so it was cut short. Export it again.")
    page.close()
    page.write_text()
    return page.cursor.sheet
