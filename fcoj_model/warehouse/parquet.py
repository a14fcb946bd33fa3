"""Tables as Parquet files with the declared types. What was declared after a file was written reads as empty."""

import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from fcoj_model.schema.analyses import ANALYSES
from fcoj_model.schema.tables import WORDING, empty_frame, with_types
from fcoj_model.topics import OUTPUTS, STAGED
from fcoj_model.warehouse.records import FIRST_TABLES, MANIFEST

INPUTS = "inputs"  # the folder, within a plan's, of the tables that it saw
SOURCE = "source"  # and of the source's own version of those that overrides changed
_TYPES = {"text": pa.string(), "number": pa.float64(), "flag": pa.float64(), "date": pa.date32()}


def schema(name: str) -> pa.Schema:
    return pa.schema(
        (c.name, pa.int64() if c.name == "row" else _TYPES[c.kind])
        for c in (OUTPUTS | ANALYSES)[name].columns
    )


def _column(frame: pd.DataFrame, field: pa.Field) -> pa.Array:
    cells = pa.array(frame[field.name]) if len(frame) and field.name in frame else pa.nulls(len(frame))
    return cells.cast(field.type) if cells.null_count < len(cells) else pa.nulls(len(cells), field.type)


def write_tables(folder: Path, tables: Mapping[str, pd.DataFrame]) -> None:
    """A declared column that a frame lacks is written as nulls."""
    folder.mkdir(exist_ok=True)
    for name, frame in tables.items():
        fields = schema(name)
        table = pa.table([_column(frame, field) for field in fields], schema=fields)
        pq.write_table(table, folder / f"{name}.parquet")


def write_inputs(folder: Path, tables: Mapping[str, pd.DataFrame]) -> None:
    folder.mkdir(exist_ok=True)
    for name, frame in tables.items():
        frame.to_parquet(folder / f"{name}.parquet", index=False)


def _as_written(path: Path) -> pa.Table:
    # Arrow's own file, in one thread: its pool lets go of a Python file late, which can abort the process at exit.
    with pa.OSFile(str(path)) as file:
        return pq.ParquetFile(file, pre_buffer=False).read(use_threads=False)


def written_columns(path: Path) -> list[str]:
    return list(_as_written(path).column_names)


def _is_later_than_plan(path: Path) -> bool:
    """A file that the plan once had is lost, not empty: reading on would show a plan that picks nothing."""
    if path.exists() or path.stem not in OUTPUTS:
        return False
    return path.stem not in json.loads(path.with_name(MANIFEST).read_bytes()).get("tables", FIRST_TABLES)


def read_arrow(path: Path) -> pa.Table:
    """A table of a plan or an analysis, with the columns that are declared today."""
    fields = schema(path.stem)
    if _is_later_than_plan(path):
        return fields.empty_table()
    table = _as_written(path)
    there = set(table.column_names)
    columns = [table[f.name] if f.name in there else pa.nulls(len(table), f.type) for f in fields]
    return pa.table(columns, schema=fields)


def plain_rows(path: Path) -> list[dict[str, Any]]:
    """For a command to print, so without the `wording` of its sentences."""
    table = read_arrow(path)
    return table.select([name for name in table.column_names if name != WORDING.name]).to_pylist()


def _frame(table: pa.Table) -> pd.DataFrame:
    return table.to_pandas(date_as_object=False, use_threads=False)


def _input_frame(path: Path) -> pd.DataFrame:
    """A column that it lacks is as if the planner had left it out."""
    table = STAGED[path.stem]
    empty = empty_frame(table)
    if table.optional and not path.exists():
        return empty
    frame = _frame(_as_written(path))
    if not frame.columns.equals(empty.columns):
        lacking = {c.name: c.default for c in table.columns if c.name not in frame}
        frame = frame.assign(**lacking).filter(empty.columns)
    return with_types(frame, empty.dtypes)


def read_frame(path: Path) -> pd.DataFrame:
    """A table of a plan, of its inputs or of an analysis."""
    return _input_frame(path) if path.parent.name in (INPUTS, SOURCE) else _frame(read_arrow(path))


def read_tables(folder: Path) -> dict[str, pd.DataFrame]:
    """Of a published plan, every declared table. Of any other folder, those that are in it."""
    declared = STAGED if folder.name in (INPUTS, SOURCE) else OUTPUTS | ANALYSES
    there = {path.stem for path in folder.glob("*.parquet")}
    names = OUTPUTS if (folder / MANIFEST).exists() else [name for name in declared if name in there]
    return {name: read_frame(folder / f"{name}.parquet") for name in names}
