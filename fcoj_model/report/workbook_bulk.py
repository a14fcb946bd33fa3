"""The rows of long tables, written into a finished workbook a column at a time.

XlsxWriter takes some microseconds a cell, which is most of a large plan's publishing. So for a long table of plain
cells it writes only the last row. That row gives each column's style, and is then replaced here by all of them.
"""

import re
import shutil
from collections.abc import Iterator, Mapping
from pathlib import Path
from xml.sax.saxutils import escape
from zipfile import ZIP_DEFLATED, ZipFile

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

FROM_ROWS = 200
_ROWS_AT_ONCE = 50_000
# Excel counts days from the first of these, but only from the second on, since it has the year 1900 wrong.
_DAY_0, _FIRST_DAY = pd.Timestamp("1899-12-30"), pd.Timestamp("1901-01-01")
# What Excel wants written in a special way: outer spaces, control characters, and what looks like their escapes.
_SPECIAL = re.compile(r"^\s|\s$|[\x00-\x1f\ufffe\uffff]|_x[0-9A-Fa-f]{4}_")


def fits(frame: pd.DataFrame, longest: int) -> bool:
    def is_plain(cells: pd.Series) -> bool:
        if cells.dtype == "str":
            return all(len(text) <= longest and not _SPECIAL.search(text) for text in cells.dropna().unique())
        if cells.dtype.kind == "M":
            return not (cells < _FIRST_DAY).any()
        return cells.dtype == "float64" and not np.isinf(cells).any()

    return len(frame) >= FROM_ROWS and all(is_plain(frame[name]) for name in frame)


def _joined(*parts: pa.Array | str) -> pa.Array:
    return pc.binary_join_element_wise(*parts, "")


def _rows(frame: pd.DataFrame, cells: list[tuple[str, str]]) -> Iterator[str]:
    """`cells` has each column's letter and style."""
    for start in range(0, len(frame), _ROWS_AT_ONCE):
        some = frame.iloc[start : start + _ROWS_AT_ONCE]
        numbers, columns = pa.array(np.arange(len(some)) + start + 2).cast(pa.string()), []
        for name, (letter, style) in zip(frame, cells, strict=True):
            if some[name].dtype == "str":
                codes, texts = pd.factorize(some[name])
                values = pa.array(map(escape, texts), pa.string()).take(pa.array(codes, mask=codes < 0))
                content = (' t="inlineStr"><is><t>', values, "</t></is></c>")
            else:
                figures = some[name]
                if figures.dtype.kind == "M":
                    figures = (figures - _DAY_0) / pd.Timedelta(days=1)
                content = ("><v>", pa.array(figures, from_pandas=True).cast(pa.string()), "</v></c>")
            columns.append(_joined(f'<c r="{letter}', numbers, f'" s="{style}"', *content).fill_null(""))
        yield "".join(_joined('<row r="', numbers, '">', *columns, "</row>").to_pylist())


def fill_in(outline: Path, path: Path, frames: Mapping[int, pd.DataFrame]) -> None:
    """Copy the workbook `outline` to `path`, with these frames under the headers of the sheets of those numbers."""
    sheets = {f"xl/worksheets/sheet{number}.xml": frame for number, frame in frames.items()}
    with ZipFile(outline) as source, ZipFile(path, "w", ZIP_DEFLATED, compresslevel=1) as target:
        for name in source.namelist():
            with source.open(name) as old, target.open(name, "w") as new:
                if name not in sheets:
                    shutil.copyfileobj(old, new)
                    continue
                head, _, last = old.read().decode().rpartition("<row ")
                row, _, tail = last.partition("</row>")
                new.write(head.encode())
                for text in _rows(sheets[name], re.findall(r'<c r="([A-Z]+)[0-9]+" s="([0-9]+)"', row)):
                    new.write(text.encode())
                new.write(tail.encode())
