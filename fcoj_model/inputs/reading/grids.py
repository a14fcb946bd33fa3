"""A table as a grid of raw cells, from CSV, Parquet or a DataFrame."""

import codecs
import csv
import io
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import islice
from typing import Any

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from fcoj_model.errors import BadInput
from fcoj_model.findings import error
from fcoj_model.inputs.reading import size_limits
from fcoj_model.names import squash
from fcoj_model.schema.tables import Table

HEADER_SEARCH_ROWS = 50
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


def unreadable(file: str, message: str, row: int | None = None) -> BadInput:
    return BadInput([error(message, file=file, row=row)])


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
    """TRUE is a word here: as a Python bool it would pass for the number 1."""
    return str(cell).upper() if isinstance(cell, bool) else cell


def from_records(file: str, header: Sequence[Any], records: Iterable[Sequence[Any]]) -> Grid:
    rows: list[Sequence[Any]] = [list(header)]
    rows += [[plain(cell) for cell in record] for record in islice(records, size_limits.ROWS + 1)]
    check_size(file, len(rows) - 1, len(header))
    return Grid(file, rows, list(range(1, len(rows) + 1)))


def from_frame(file: str, frame: pd.DataFrame) -> Grid:
    if any(name is not None for name in frame.index.names):
        frame = frame.reset_index()
    frame = frame.astype({name: str for name, dtype in frame.dtypes.items() if dtype == "float32"})
    cells = frame.astype(object).where(frame.notna(), None)
    return from_records(file, list(frame.columns), cells.itertuples(index=False, name=None))


def from_parquet(file: str, data: bytes) -> Grid:
    try:
        parquet = pq.ParquetFile(pa.BufferReader(data), pre_buffer=False)
        check_size(file, parquet.metadata.num_rows, parquet.metadata.num_columns)
        table = parquet.read(use_threads=False)  # a pool thread holding `data` can abort the exit
    except (pa.ArrowException, OSError) as cause:
        raise unreadable(file, "This is not a readable Parquet file. Write it again.") from cause
    names = [name for name in table.column_names if not name.startswith("__index_level_")]
    # Through text, a float32 keeps the digits that were meant: 0.15, not 0.150000006.
    columns = [
        (column.cast(pa.string()).cast(pa.float64()) if column.type == pa.float32() else column).to_pylist()
        for column in table.select(names).columns
    ]
    return from_records(file, names, zip(*columns, strict=True))


def decode(file: str, data: bytes) -> str:
    encodings = [encoding for mark, encoding in _MARKS if data.startswith(mark)][:1]
    if not encodings and b"\0" in data[:200]:
        encodings = ["utf-16-le" if data[1:200:2].count(0) > data[:200:2].count(0) else "utf-16-be"]
    for encoding in encodings or ["utf-8", "cp1252"]:
        try:
            text = data.decode(encoding)
        except UnicodeDecodeError:
            continue
        if "\0" not in text and not data.startswith(b"PK\x03\x04"):
            return text.rstrip("\x1a")
    raise unreadable(file, "This is not text in UTF-8, UTF-16 or Windows-1252. Save it as 'CSV UTF-8'.")


def _delimiter(text: str, table: Table) -> str:
    """The one that splits a row near the top into most of the table's column names."""
    names = set(map(squash, table.names))
    top = text[:100_000].splitlines()[:HEADER_SEARCH_ROWS]

    def fit(delimiter: str) -> tuple[int, int]:
        rows = [{squash(cell.strip('" ')) for cell in line.split(delimiter)} for line in top]
        return max((len(row & names) for row in rows), default=0), sum(map(len, rows))

    return max(",;\t|", key=fit)


def from_csv(file: str, data: bytes, table: Table) -> Grid:
    text = decode(file, data)
    check_size(file, max(text.count("\n"), text.count("\r")) - 1, 1)
    delimiter = _delimiter(text, table)
    grid = Grid(file, [], [], comma_separated=delimiter == ",")
    # Strict, since an unclosed quote would otherwise swallow every row after it.
    reader = csv.reader(
        io.StringIO(text, newline=""), delimiter=delimiter, skipinitialspace=True, strict=True
    )
    line = 1
    try:
        for row in reader:
            if any(row):
                grid.rows.append(row)
                grid.lines.append(line)
            line = reader.line_num + 1
    except csv.Error as cause:
        message = (
            f"The row cannot be split into cells ({cause}). Look for a stray or unclosed quotation mark."
        )
        raise unreadable(file, message, line) from cause
    check_size(file, len(grid.rows) - 1, max(map(len, grid.rows), default=0))
    return grid
