"""A workbook's sheets as grids: stored values, with merged and valueless cells marked."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any
from xml.etree import ElementTree

import openpyxl
from openpyxl.utils import coordinate_to_tuple, range_boundaries

from fcoj_model.errors import BadInput
from fcoj_model.inputs.reading import size_limits
from fcoj_model.inputs.reading.cells import Broken, Merged
from fcoj_model.inputs.reading.grids import Grid, check_size, plain, unreadable

_NO_VALUE = "is a formula with no stored value. Open the workbook in Excel and save it, or paste values."
_Cells = dict[int, dict[int, Any]]


class Workbook:
    def __init__(self, file: str, data: bytes) -> None:
        self.file = file
        with self._reading():
            self._archive = zipfile.ZipFile(io.BytesIO(data))
            if sum(entry.file_size for entry in self._archive.infolist()) > size_limits.UNPACKED_BYTES:
                size = f"{size_limits.UNPACKED_BYTES // 2**20} MiB"
                raise unreadable(file, f"The workbook unpacks to over {size}. Save its big tables as CSV.")
            self._book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
        self.sheets: list[str] = [sheet.title for sheet in self._book.worksheets]

    @contextmanager
    def _reading(self) -> Iterator[None]:
        try:
            with warnings.catch_warnings(action="ignore"):  # about styles and extensions that are not read
                yield
        except BadInput:
            raise
        except Exception as cause:  # openpyxl raises whatever the damage happens to trip
            message = "This is not a readable workbook. Save it again as .xlsx, with no password."
            raise unreadable(self.file, message) from cause

    def grid(self, title: str) -> Grid:
        file = f"{self.file}[{title}]"
        with self._reading():
            sheet = self._book[title]
            cells = _stored_cells(file, sheet)
            # In read-only mode openpyxl shows neither merged ranges nor which values come from formulas.
            xml = self._archive.read(sheet._worksheet_path)
            if re.search(rb"<(\w+:)?(f|mergeCell)[ >/]", xml):
                root = ElementTree.fromstring(xml)
                _mark_formulas(cells, root, bool(getattr(self._book.calculation, "fullCalcOnLoad", False)))
                _mark_merged(cells, root)
        lines = sorted(cells)
        return Grid(file, [[cells[n].get(c) for c in range(1, max(cells[n]) + 1)] for n in lines], lines)


def _stored_cells(file: str, sheet: Any) -> _Cells:
    sheet.reset_dimensions()  # some programs state a wrong size, which would cut rows off
    cells: _Cells = {}
    width = 0
    for line, row in enumerate(sheet.iter_rows(), 1):
        if filled := {cell.column: _value(cell) for cell in row if cell.value is not None}:
            cells[line] = filled
            width = max(width, *filled)
        check_size(file, line - 1, 1)
        check_size(file, len(cells), width)
    return cells


def _value(cell: Any) -> Any:
    if cell.data_type == "e":
        return Broken(cell.value, "is an Excel error. Mend the formula, or type the value.")
    if type(cell.value) is int and re.fullmatch("00+", cell.number_format or ""):
        return str(cell.value).zfill(len(cell.number_format))  # a code such as 007
    return plain(cell.value)


def _mark_formulas(cells: _Cells, root: ElementTree.Element, never_calculated: bool) -> None:
    formulas = [cell for cell in root.iterfind(".//{*}c") if cell.find("{*}f") is not None]
    # Libraries that write formulas store 0 for each and ask Excel to calculate on opening.
    placeholders = never_calculated and all(cell.findtext("{*}v") in (None, "", "0") for cell in formulas)
    for cell in formulas:
        if cell.get("t") != "str" and (placeholders or not cell.findtext("{*}v")):
            line, column = coordinate_to_tuple(cell.attrib["r"])
            cells.setdefault(line, {})[column] = Broken(f"={cell.findtext('{*}f')}", _NO_VALUE)


def _mark_merged(cells: _Cells, root: ElementTree.Element) -> None:
    for merged in root.iterfind(".//{*}mergeCell"):
        left, top, right, bottom = range_boundaries(merged.attrib["ref"])
        if (value := cells.get(top, {}).get(left)) is None:
            continue
        for line in filter(cells.__contains__, range(top, min(bottom, max(cells)) + 1)):
            for column in range(left, min(right, size_limits.COLUMNS) + 1):
                if (line, column) != (top, left):
                    cells[line][column] = Merged(value)
