"""Opening a DuckDB database. An engine takes longer to start than a small season's queries, so idle ones are kept."""

import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from queue import Empty, SimpleQueue

import duckdb

IN_MEMORY = ":memory:"
_idle: SimpleQueue[duckdb.DuckDBPyConnection] = SimpleQueue()


def _close_idle() -> None:
    """A forked child crashes when it closes an engine that its parent started."""
    with suppress(Empty):
        while True:
            _idle.get_nowait().close()


if hasattr(os, "register_at_fork"):  # Windows has none
    os.register_at_fork(before=_close_idle)


def connect(path: Path | str) -> duckdb.DuckDBPyConnection:
    """A new engine. Nothing is downloaded, files open in DuckDB 1.x, and one thread keeps sums in one order."""
    config = {"autoinstall_known_extensions": False, "storage_compatibility_version": "v1.0.0", "threads": 1}
    return duckdb.connect(str(path), config=config)  # type: ignore[arg-type]


@contextmanager
def attached(path: Path | str, read_only: bool = False) -> Iterator[duckdb.DuckDBPyConnection]:
    """The file as it is now, or an empty database IN_MEMORY. Nobody else uses its engine meanwhile."""
    try:
        engine = _idle.get_nowait()
    except Empty:
        engine = connect(IN_MEMORY)
    quoted, options = str(path).replace("'", "''"), "(READ_ONLY)" if read_only else ""
    try:
        with engine.cursor() as db:  # temporary tables and macros end with it
            db.execute(f"ATTACH '{quoted}' AS attached {options}; USE attached")
            yield db
        engine.execute("DETACH attached")
    except BaseException:
        engine.close()  # after some failures DuckDB refuses all further work
        raise
    _idle.put(engine)
