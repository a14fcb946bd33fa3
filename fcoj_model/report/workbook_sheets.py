"""Tables and grids onto sheets: types, formats, widths, printing and Excel's limits.

Cells go through XlsxWriter's typed calls only. Its `write` would take a user's name for a formula or a link.
"""

import math
import textwrap
from collections.abc import Iterator
from datetime import date
from itertools import product
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from xlsxwriter import Workbook
from xlsxwriter.format import Format
from xlsxwriter.worksheet import Worksheet

from fcoj_model.language.messages import Text, say, to_say
from fcoj_model.language.reader import Reader, reader
from fcoj_model.report import workbook_bulk
from fcoj_model.report.workbook_periods import Grid
from fcoj_model.report.workbook_words import heading, translated
from fcoj_model.schema.tables import Column, Table, with_types

MOST_ROWS, MOST_COLUMNS, MOST_CHARACTERS = 1_048_576, 16_384, 32_767
_ROWS_AT_ONCE = 5_000
WIDEST = 80
_PAGE_WIDTH = 215  # characters across a landscape A4 page, shrunk to what can still be read
GREEN, _GREY = "#1F4D3A", "#BFBFBF"  # the tabs of the planner's sheets, and of the raw tables
_NUMBER_FORMATS = {
    "boxes": "#,##0",
    "t": "#,##0.0",
    "days": "#,##0.0",
    "money": "#,##0",
    "money/box": "#,##0.00",
    "ratio": "0.00",
    "%": "0.000",
    "share": "0.0%",
    "count": "#,##0",
    "": "#,##0.00",
    "date": to_say("yyyy-mm-dd"),
    "rows": to_say('[=1]0 "row";#,##0 "rows"'),
    "name": "@",  # stays text when the cell is edited, too
    "prose": "General",
}
_LOOKS: dict[str, dict[str, Any]] = {
    "plain": {},
    "title": {"bold": True, "font_size": 15, "font_color": GREEN},
    "header": {"bold": True, "font_color": "#FFFFFF", "bg_color": GREEN},
    "total": {"bold": True, "bg_color": "#E8F0EB"},
    "aside": {"italic": True, "font_color": "#595959"},
    "alarm": {"bold": True, "font_color": "#B3261E"},
    "link": {"underline": 1, "font_color": "#0B57D0"},
}


def put(sheet: Worksheet, row: int, at: int, value: Any, style: Format | None = None) -> None:
    """One cell, as what it is. With no `style` it takes its column's."""
    if isinstance(value, str):
        value = value.again() if isinstance(value, Text) else value
        # Excel counts an emoji twice.
        if len(value) > MOST_CHARACTERS // 2 and len(wide := value.encode("utf-16-le")) > 2 * MOST_CHARACTERS:
            cut = " … " + say("(cut here; the Parquet file has it all)")
            value = wide[: 2 * (MOST_CHARACTERS - len(cut))].decode("utf-16-le", "ignore") + cut
        sheet.write_string(row, at, value, style)
    elif isinstance(value, float | int) and math.isfinite(value):
        sheet.write_number(row, at, value, style)
    elif pd.isna(value):
        sheet.write_blank(row, at, None, style)
    elif not isinstance(value, date):
        sheet.write_string(row, at, "∞" if value > 0 else "-∞", style)
    elif value.year > 1900:
        sheet.write_datetime(row, at, value, style)
    else:  # Excel's calendar starts in 1900, and has that year wrong
        sheet.write_string(row, at, value.isoformat()[:10], style)


def heighten(sheet: Worksheet, row: int, text: str) -> None:
    """Room for wrapped text, which not every spreadsheet program makes by itself."""
    if len(text) > WIDEST:
        # Excel allows 409 points.
        sheet.set_row(row, 15 * min(len(textwrap.wrap(text[: 30 * WIDEST], WIDEST)), 27))


def _parts(count: int, room: int) -> Iterator[slice]:
    return (slice(start, start + room) for start in range(0, max(count, 1), room))


def _put_rows(sheet: Worksheet, rows: pd.DataFrame) -> None:
    """Under the header, a part at a time to save memory."""
    for start in range(0, len(rows), _ROWS_AT_ONCE):
        some = rows.iloc[start : start + _ROWS_AT_ONCE].to_numpy(object, na_value=None)
        for row, cells in enumerate(some.tolist(), start + 1):
            for at, value in enumerate(cells):
                if isinstance(value, str):
                    heighten(sheet, row, value)
                if value is not None:
                    put(sheet, row, at, value)


def _digits(largest: float) -> int:
    """The width that keeps a number from showing as ####."""
    return len(f"{largest:,.0f}") + 4


def _sign(unit: str) -> str:
    """What stands before a number of this unit."""
    currency = (reader() or Reader()).currency
    return "".join(filter(str.isprintable, currency)) + " " if currency and unit.startswith("money") else ""


def _number_format(unit: str) -> str:
    """Excel gives it the separators of the computer that opens it. A sign is quoted, or it would be read as a code."""
    digits = _NUMBER_FORMATS.get(unit, _NUMBER_FORMATS[""])
    if sign := _sign(unit):
        return '"' + sign.replace('"', '"\\""') + '"' + digits
    return translated(digits)


class Listed(NamedTuple):
    name: str
    rows: int
    meaning: str
    is_raw: bool


class Sheets:
    """Adds sheets to a book. Each must be filled from the top down, since only one row is held in memory."""

    def __init__(self, book: Workbook, footer: str) -> None:
        self.book, self.footer = book, footer
        self.contents: list[Listed] = []
        self.unfilled: dict[int, pd.DataFrame] = {}  # by sheet number: rows for workbook_bulk.fill_in
        self._styles: dict[tuple[Any, ...], Format] = {}

    def style(self, unit: str, look: str = "plain", **more: Any) -> Format:
        key = (unit, look, *more.items())
        if key not in self._styles:
            align = "left" if unit in ("name", "prose") else "right"
            basics = {"num_format": _number_format(unit), "align": align}
            self._styles[key] = self.book.add_format(basics | {"valign": "top"} | _LOOKS[look] | more)
        return self._styles[key]

    def blank(self, name: str, pages_wide: int = 1) -> Worksheet:
        sheet = self.book.add_worksheet(name)
        sheet.set_paper(9)  # A4
        sheet.set_landscape()
        sheet.set_margins(0.4, 0.4, 0.5, 0.7)
        sheet.fit_to_pages(pages_wide, 0)
        page = say("Page {page} of {pages}", page="&P", pages="&N")
        sheet.set_footer(f"&L{self.footer}&C&A&R{page}")
        sheet.ignore_errors({"number_stored_as_text": "A1:XFD1048576"})  # or Excel offers to make 7 of 007
        return sheet

    def _listed(
        self, name: str, part: int, rows: int, meaning: str, pages_wide: int = 1, is_raw: bool = False
    ) -> Worksheet:
        name, meaning = translated(name), translated(meaning)
        if part > 1:
            meaning = say("The sheet {sheet}, continued: it is too large for one sheet.", sheet=name)
            name = f"{name} ({part})"
        self.contents.append(Listed(name, rows, meaning.replace("`", ""), is_raw))
        sheet = self.blank(name, pages_wide)
        sheet.set_tab_color(_GREY if is_raw else GREEN)
        sheet.hide_gridlines(0)  # that is, print them
        return sheet

    def _column(self, column: Column, cells: pd.Series) -> tuple[int, Format]:
        if column.kind == "date":
            return 12, self.style("date")
        if column.kind == "number":
            largest = np.nan_to_num(np.abs(cells.to_numpy(float)), posinf=0).max(initial=0)
            width = _digits(largest) + len(_sign(column.unit))
            return width, self.style("count" if column.name == "row" else column.unit, indent=1)
        longest = pc.max(pc.utf8_length(pa.array(cells))).as_py() or 0
        if longest > WIDEST:  # as "@", long text would show as ####
            return WIDEST, self.style("prose", text_wrap=True)
        return longest + 3, self.style("name")

    def add_table(self, table: Table, frame: pd.DataFrame, is_raw: bool = True) -> None:
        texts = {column.name: "str" for column in table.columns if column.kind == "text"}
        frame, columns = with_types(frame.reindex(columns=table.names), texts), []
        for column in table.columns:
            width, style = self._column(column, frame[column.name])
            columns.append((max(width, len(heading(column)) + 5), style))
        for number, part in enumerate(_parts(len(frame), MOST_ROWS - 1), 1):
            rows = frame.iloc[part]
            sheet = self._listed(table.name, number, len(rows), table.meaning, is_raw=is_raw)
            if sum(width for width, _ in columns) <= WIDEST:
                sheet.set_portrait()
            sheet.freeze_panes(1, 0)
            sheet.repeat_rows(0)
            sheet.autofilter(0, 0, len(rows), len(columns) - 1)
            for at, (column, (width, style)) in enumerate(zip(table.columns, columns, strict=True)):
                sheet.set_column(at, at, width, style)
                put(sheet, 0, at, heading(column), self._header(over_text=column.kind == "text"))
            if workbook_bulk.fits(rows, WIDEST):
                self.unfilled[len(self.book.worksheets())] = rows
                for at in range(len(columns)):
                    sheet.write_number(len(rows), at, 0)
            else:
                _put_rows(sheet, rows)

    def _header(self, over_text: bool) -> Format:
        if over_text:
            return self.style("name", "header")
        return self.style("name", "header", align="right", indent=2)  # clear of the filter's button

    def add_grid(self, grid: Grid, periods: pd.DataFrame) -> None:
        headings = [*map(translated, grid.headings)]
        top, left = 2, len(grid.headings)  # the header's row, and the column of totals
        widths = [
            min(max(len(text or "") for text in texts) + 4, WIDEST // 2)
            for texts in zip(headings, *(line.labels for line in grid.lines), strict=True)
        ]
        figure = _digits(max((sum(map(abs, line.values.values())) for line in grid.lines), default=0))
        figure += max((len(_sign(line.unit)) for line in grid.lines), default=0)
        parts = product(
            _parts(len(grid.lines), MOST_ROWS - top - 1), _parts(len(periods), MOST_COLUMNS - left - 1)
        )
        for number, (down, across) in enumerate(parts, 1):
            lines, shown = grid.lines[down], periods.iloc[across]
            columns = {period: at for at, period in enumerate(shown["period"], left + 1)}
            width = min(max(figure - 2, 12, *(len(period) + 4 for period in columns)), WIDEST // 2)
            a_page = max((_PAGE_WIDTH - sum(widths) - figure) // width, 1)
            pages_wide = math.ceil(len(columns) / a_page)
            sheet = self._listed(grid.name, number, len(lines), grid.meaning, pages_wide)
            last = left + len(columns)
            sheet.freeze_panes(top + 1, left + 1)
            sheet.repeat_rows(0, top)
            sheet.repeat_columns(0, left)
            sheet.autofilter(top, 0, top + len(lines), last)
            for at, each in enumerate([*widths, max(figure, 10)]):
                sheet.set_column(at, at, each)
            sheet.set_column(left + 1, last, width)

            put(sheet, 0, 0, grid.meaning, self.style("prose", bold=True))
            put(sheet, 1, left, say("from"), self.style("date", "aside"))
            for at, start in enumerate(shown["start"], left + 1):
                put(sheet, 1, at, start, self.style("date", "aside"))
            for at, text in enumerate([*headings, say("total"), *columns]):
                put(sheet, top, at, text, self._header(over_text=at < left))
            for row, line in enumerate(lines, top + 1):
                label, style = self.style("name", line.look), self.style(line.unit, line.look)
                for at, text in enumerate(line.labels):
                    put(sheet, row, at, text, label)
                total = sum(line.values.values()) if line.adds_up else None
                put(sheet, row, left, total, self.style(line.unit, line.look, bold=True, right=1))
                for period in columns if line.look == "total" else line.values:  # a total's band is unbroken
                    if period in columns:
                        put(sheet, row, columns[period], line.values.get(period, 0), style)
