"""A plan's tables as Parquet files with the declared types, empty ones too."""

from collections.abc import Mapping
from pathlib import Path

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from fcoj_model.schema.analyses import ANALYSES
from fcoj_model.topics import OUTPUTS

_TYPES = {"text": pa.string(), "number": pa.float64(), "date": pa.date32()}


def schema(name: str) -> pa.Schema:
    return pa.schema(
        (c.name, pa.int64() if c.name == "row" else _TYPES[c.kind])
        for c in (OUTPUTS | ANALYSES)[name].columns
    )


def write_tables(folder: Path, tables: Mapping[str, pd.DataFrame]) -> None:
    folder.mkdir(exist_ok=True)
    for name, frame in tables.items():
        columns = [
            pa.nulls(len(cells), field.type) if cells.isna().all() else pa.array(cells).cast(field.type)
            for field in schema(name)
            for cells in [frame[field.name]]
        ]
        pq.write_table(pa.table(columns, schema=schema(name)), folder / f"{name}.parquet")


def read_arrow(path: Path) -> pa.Table:
    # Arrow's own file, in one thread: its pool lets go of a Python file late, which can abort the process at exit.
    with pa.OSFile(str(path)) as file:
        return pq.ParquetFile(file, pre_buffer=False).read(use_threads=False)


def read_frame(path: Path) -> pd.DataFrame:
    return read_arrow(path).to_pandas(date_as_object=False, use_threads=False)


def read_tables(folder: Path) -> dict[str, pd.DataFrame]:
    return {path.stem: read_frame(path) for path in folder.glob("*.parquet")}
