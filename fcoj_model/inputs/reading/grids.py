"""A table as a grid of raw cells, from CSV, Parquet or a DataFrame."""

import codecs
import csv
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import islice
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from fcoj_model.errors import OUT_OF_REACH, BadInput
from fcoj_model.findings import error
from fcoj_model.inputs.reading import size_limits
from fcoj_model.inputs.reading.cells import BrokenCell, is_blank
from fcoj_model.inputs.reading.headers import named_columns
from fcoj_model.schema.tables import Table

HEADER_SEARCH_ROWS = 50
_LINE = re.compile(r"[^\r\n]*(?:\r\n?|\n)|[^\r\n]+")
_AS_FORMULA = re.compile(r'="([^"]*)"\s*')  # how exports keep Excel from rewriting a cell
# Windows-1252 is valid as UTF-8 only by chance, where a word in capitals ends in Ã before a quote or a hard space.
_ACCENT_IN_A_WORD = re.compile(r"(?<=[a-z])[À-ÿ]|[À-ßá-ÿ](?=[A-Za-z])")
_STRAY = "\N{REPLACEMENT CHARACTER}"
_ODD = (bool, bytes, bytearray, memoryview, list, dict, set, np.ndarray)
_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]


@dataclass
class Grid:
    file: str
    rows: list[Sequence[Any]]
    lines: list[int]  # each row's number in an editor
    comma_separated: bool = False
    ends_open: bool = False  # text whose last line has no line end


def unreadable(file: str, message: str, row: int | None = None) -> BadInput:
    return BadInput([error(message, file=file, row=row)])


def out_of_reach(file: str, message: str) -> BadInput:
    """What the file points at is not there, as when its share is not mounted."""
    return BadInput([error(message, file=file, kind=OUT_OF_REACH)])


def check_size(file: str, rows: int, columns: int) -> None:
    for count, limit, what in [
        (rows, size_limits.ROWS, "rows"),
        (columns, size_limits.COLUMNS, "columns"),
        (rows * columns, size_limits.CELLS, "cells"),
    ]:
        if count > limit:
            raise unreadable(
                file, f"More than {limit:,} {what}. Keep one season's rows, and shorten with `*`."
            )


def plain(cell: Any) -> Any:
    """TRUE is a word here: as a Python bool it would pass for the number 1. Bytes and lists become text."""
    if not isinstance(cell, _ODD):
        return cell
    if isinstance(cell, bytes | bytearray | memoryview):
        try:
            return bytes(cell).decode()
        except UnicodeDecodeError:
            return bytes(cell).decode("cp1252", "replace")
    return str(cell).upper() if isinstance(cell, bool) else str(cell)


def from_records(file: str, header: Sequence[Any], records: Iterable[Sequence[Any]]) -> Grid:
    most = min(size_limits.ROWS, size_limits.CELLS // max(len(header), 1))
    rows: list[Sequence[Any]] = [[plain(name) for name in header]]
    rows += [[plain(cell) for cell in record] for record in islice(records, most + 1)]
    check_size(file, len(rows) - 1, len(header))
    return Grid(file, rows, list(range(1, len(rows) + 1)))


def from_frame(file: str, frame: pd.DataFrame) -> Grid:
    check_size(file, *frame.shape)
    if any(name is not None for name in frame.index.names):
        frame = frame.reset_index(allow_duplicates=True)
    if as_text := {name: str for name, dtype in frame.dtypes.items() if dtype == "float32"}:
        frame = frame.astype(as_text)
    cells = frame.to_numpy(dtype=object, copy=True)
    cells[pd.isna(cells)] = None
    # A pivot's columns have two levels, the value's name and the period.
    header = list(frame.columns)
    if isinstance(frame.columns, pd.MultiIndex) and frame.columns.nlevels == 2:
        header = [top if is_blank(below) else below for top, below in header]
        above = [None if is_blank(below) else top for top, below in frame.columns]
        grid = from_records(file, header, cells.tolist())
        return Grid(file, [above, *grid.rows], [1, *grid.lines])
    return from_records(file, header, cells.tolist())


def _python_values(column: pa.ChunkedArray) -> list[Any]:
    if column.type == pa.float32():  # through text it keeps the digits meant: 0.15, not 0.150000006
        return column.cast(pa.string()).cast(pa.float64()).to_pylist()
    try:
        return column.to_pylist()
    except (OverflowError, ValueError):  # databases mark "no end" with a date beyond Python's last
        return [_python_value(cell) for cell in column]


def _python_value(cell: pa.Scalar) -> Any:
    try:
        return cell.as_py()
    except (OverflowError, ValueError):
        return BrokenCell("The value", "is out of range. Mend it where the file is written.")


def from_parquet(file: str, data: bytes) -> Grid:
    try:
        parquet = pq.ParquetFile(pa.BufferReader(data), pre_buffer=False)
        check_size(file, parquet.metadata.num_rows, parquet.metadata.num_columns)
        table = parquet.read(use_threads=False)  # a pool thread holding `data` can abort the exit
    except (pa.ArrowException, OSError) as cause:
        raise unreadable(file, "This is not a readable Parquet file. Write it again.") from cause
    names = [name for name in table.column_names if not name.startswith("__index_level_")]
    columns = [_python_values(column) for column in table.select(names).columns]
    return from_records(file, names, zip(*columns, strict=True))


def _refuse_damaged_utf8(file: str, data: bytes) -> None:
    """Read as Windows-1252 instead, every accented name in it would be garbled."""
    text = data.decode("utf-8", "replace")
    if data.startswith(codecs.BOM_UTF8) or len(_ACCENT_IN_A_WORD.findall(text)) >= text.count(_STRAY):
        message = (
            "The file is in UTF-8, but this row has a character that is not. "
            "Type the row's text again, and save the file as 'CSV UTF-8'."
        )
        raise unreadable(file, message, len(_LINE.findall(text[: text.index(_STRAY) + 1])))


def decode(file: str, data: bytes) -> str:
    encodings = [encoding for mark, encoding in _MARKS if data.startswith(mark)][:1]
    if not encodings and b"\0" in data[:200]:
        encodings = ["utf-16-le" if data[1:200:2].count(0) > data[:200:2].count(0) else "utf-16-be"]
    for encoding in encodings or ["utf-8", "cp1252"]:
        try:
            text = data.decode(encoding)
        except UnicodeDecodeError:
            if encoding.startswith("utf-8") and b"\0" not in data:
                _refuse_damaged_utf8(file, data)
            continue
        if "\0" not in text and not data.startswith(b"PK\x03\x04"):
            return text.rstrip("\x1a")
    raise unreadable(file, "This is not text in UTF-8, UTF-16 or Windows-1252. Save it as 'CSV UTF-8'.")


def _delimiter(text: str, table: Table) -> tuple[str, int]:
    """The one that splits a row near the top into most of the table's column names, and how many."""
    top = [line for line in text[:100_000].splitlines() if line.strip()][:HEADER_SEARCH_ROWS]

    def fit(delimiter: str) -> tuple[int, int]:
        rows = [{cell.strip('=" ') for cell in line.split(delimiter)} for line in top]
        return max((len(named_columns(row, table)) for row in rows), default=0), sum(map(len, rows))

    best = max(",;\t|", key=fit)
    return best, fit(best)[0]


def _split(file: str, text: str, delimiter: str) -> Iterator[tuple[int, list[str]]]:
    """Each filled row, with its line."""

    def lines() -> Iterator[str]:
        for found in _LINE.finditer(text):
            if len(line := found[0]) > 10**6:
                check_size(file, 0, line.count(delimiter))
            yield line

    # Strict, since an unclosed quote would otherwise swallow every row after it.
    reader = csv.reader(lines(), delimiter=delimiter, skipinitialspace=True, strict=True)
    line, rows, width = 1, 0, 0
    try:
        for row in reader:
            if any(row):
                if len(row) > width or rows * width > size_limits.CELLS:
                    check_size(file, rows, width := max(width, len(row)))
                rows += 1
                yield line, row
            line = reader.line_num + 1
    except csv.Error as cause:
        cure = "Look for a stray or unclosed quotation mark."
        if "end of data" in str(cause):
            cure += " Or the file was cut short: export it again."
        raise unreadable(file, f"The row cannot be split into cells ({cause}). {cure}", line) from cause


def _from_text(file: str, text: str, delimiter: str) -> Grid:
    lines = max(text.count("\n"), text.count("\r"))
    check_size(file, lines - 1, 1)
    if text.count(delimiter) + lines > size_limits.CELLS:
        for _ in _split(file, text, delimiter):  # a dry run refuses it before memory is spent
            pass
    grid = Grid(file, [], [], delimiter == ",", ends_open=not text.endswith(("\n", "\r")))
    has_formulas = '="' in text
    for line, row in _split(file, text, delimiter):
        if has_formulas:
            row = [found[1] if (found := _AS_FORMULA.fullmatch(cell)) else cell for cell in row]
        grid.rows.append(row)
        grid.lines.append(line)
    return grid


def from_csv(file: str, data: bytes, table: Table) -> Grid:
    text = decode(file, data)
    return _from_text(file, text, _delimiter(text, table)[0])


def split_if_one_column(grid: Grid, table: Table) -> Grid:
    """Excel puts each line of a CSV file into one cell when it expects another separator."""
    texts = {}
    for line, row in zip(grid.lines, grid.rows, strict=True):
        filled = [cell for cell in row if not is_blank(cell)]
        if len(filled) > 1:
            return grid
        texts[line] = " ".join(str(filled[0]).splitlines()) if filled else ""
    if any(named_columns([text], table) for text in islice(texts.values(), HEADER_SEARCH_ROWS)):
        return grid
    text = "".join(f"{texts.get(line, '')}\n" for line in range(1, max(texts, default=0) + 1))
    delimiter, fit = _delimiter(text, table)
    return replace(_from_text(grid.file, text, delimiter), ends_open=grid.ends_open) if fit else grid
