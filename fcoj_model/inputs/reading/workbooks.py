"""A workbook's sheets as grids. Its kind is told by its content, since exports are often misnamed."""

import io
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from fcoj_model.errors import BadInput
from fcoj_model.inputs.reading import size_limits
from fcoj_model.inputs.reading.grids import Grid, unreadable
from fcoj_model.inputs.reading.sheets.calamine import Calamine
from fcoj_model.inputs.reading.sheets.disguised import Disguised

if TYPE_CHECKING:
    from fcoj_model.inputs.reading.sheets.xlsx import Xlsx

SUFFIXES = (".xlsx", ".xlsm", ".xls", ".xlsb", ".ods")


def _opened(file: str, data: bytes) -> "Xlsx | Calamine | Disguised":
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        return Calamine(data, None)
    if not data.startswith(b"PK"):
        return Disguised(file, data)
    archive = zipfile.ZipFile(io.BytesIO(data))
    if sum(entry.file_size for entry in archive.infolist()) > size_limits.UNPACKED_BYTES:
        size = f"{size_limits.UNPACKED_BYTES // 2**20} MiB"
        raise unreadable(file, f"The workbook unpacks to over {size}. Save its big tables as CSV.")
    if {"content.xml", "xl/workbook.bin"} & set(archive.namelist()):
        return Calamine(data, archive)
    from fcoj_model.inputs.reading.sheets.xlsx import Xlsx  # openpyxl, which is slow to import

    return Xlsx(archive)


class Workbook:
    def __init__(self, file: str, data: bytes) -> None:
        self.file = file
        with self._reading():
            self._book = _opened(file, data)
        self.sheets: list[str] = list(self._book.visible)
        self.hidden: list[str] = [title for title, shown in self._book.visible.items() if not shown]

    @contextmanager
    def _reading(self) -> Iterator[None]:
        try:
            yield
        except BadInput:
            raise
        except BaseException as cause:
            # The libraries raise whatever the damage happens to trip, and a panic in Rust is no Exception.
            if not isinstance(cause, Exception) and type(cause).__name__ != "PanicException":
                raise
            message = "This is not a readable workbook. Save it again as .xlsx, with no password."
            raise unreadable(self.file, message) from cause

    def grid(self, title: str) -> Grid:
        file = f"{self.file}[{title}]"
        with self._reading():
            return self._book.sheet(file, title).grid()
