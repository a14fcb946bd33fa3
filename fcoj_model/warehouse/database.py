"""Reading a warehouse file, whoever else has it open."""

import shutil
import tempfile
from pathlib import Path

import duckdb
import pyarrow as pa

from fcoj_model.inputs.engines import attached


def _attached(path: Path, queries: tuple[str, ...]) -> list[pa.Table]:
    # Attached, not opened: DuckDB would hand back a connection that this process holds to an older file.
    with attached(path, read_only=True) as db:
        return [db.sql(query).to_arrow_table() for query in queries]


def read(path: Path, *queries: str) -> list[pa.Table]:
    """Each query's answer, all from one state of the file."""
    try:
        return _attached(path, queries)
    except (duckdb.CatalogException, duckdb.BinderException):
        raise
    except duckdb.Error:  # someone has it open for writing
        with tempfile.TemporaryDirectory() as folder:
            return _attached(Path(shutil.copy(path, folder)), queries)
