"""The run's own DuckDB file: the typed tables, and what the SQL in sql/staging/ derives from them."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, fields
from datetime import date
from pathlib import Path

import duckdb
import pandas as pd

from fcoj_model import bundled
from fcoj_model.errors import BadInput
from fcoj_model.findings import error
from fcoj_model.inputs.reading import size_limits
from fcoj_model.inputs.snapshot import Snapshot
from fcoj_model.schema.season import Season
from fcoj_model.schema.settings import Settings
from fcoj_model.schema.tables import empty_frame
from fcoj_model.topics import STAGED


def connect(path: Path | str = ":memory:", read_only: bool = False) -> duckdb.DuckDBPyConnection:
    """Nothing is downloaded, files open in DuckDB 1.x, and one thread keeps sums in one order."""
    config = {"autoinstall_known_extensions": False, "storage_compatibility_version": "v1.0.0", "threads": 1}
    return duckdb.connect(str(path), read_only=read_only, config=config)  # type: ignore[arg-type]


@dataclass
class Staged:
    db: duckdb.DuckDBPyConnection

    def query(self, name: str) -> pd.DataFrame:
        return self.db.execute(bundled.sql(name)).df()

    def tables(self) -> dict[str, pd.DataFrame]:
        """The tables that were given."""
        given = {name for (name,) in self.db.execute("FROM given").fetchall()}
        return {
            name: self.db.execute(f"FROM {name}").df().astype(empty_frame(table).dtypes)
            for name, table in STAGED.items()
            if name in given
        }

    def season(self, settings: Settings) -> Season:
        frames = {f.name: self.query(f"season/{f.name}") for f in fields(Season) if f.type is pd.DataFrame}
        return Season(self.position()[0], settings, **frames)

    def files(self) -> dict[str, str]:
        return dict(self.db.execute("FROM files").fetchall())

    def unreadable(self) -> set[str]:
        return {name for (name,) in self.db.execute("FROM unreadable").fetchall()}

    def position(self) -> tuple[date, bool]:
        """plan_from, and whether that is after the season's first day."""
        return self.db.execute("SELECT plan_from, mid_season FROM position").fetchall()[0]


@contextmanager
def opened(path: Path) -> Iterator[Staged]:
    with connect(path, read_only=True) as db:
        yield Staged(db)


def stage(snapshot: Snapshot, path: Path) -> None:
    for stale in path.parent.glob(f"{path.name}*"):
        stale.unlink()
    with connect(path) as db:
        db.begin()
        for name, table in STAGED.items():
            db.register("frame", snapshot.tables.get(name, empty_frame(table)))
            types = {"text": "VARCHAR", "date": "DATE"}
            columns = ", ".join(
                f'"{c.name}"::{types.get(c.kind, "DOUBLE")} AS "{c.name}"' for c in table.columns
            )
            db.execute(f"CREATE TABLE {name} AS SELECT {columns}, _file::VARCHAR AS _file, _row FROM frame")
        db.execute("CREATE TABLE run AS SELECT ?::DATE AS as_of", [snapshot.as_of])
        for name, tables in [("given", snapshot.tables), ("unreadable", snapshot.unreadable)]:
            db.execute(f"CREATE TABLE {name} AS SELECT unnest(?::VARCHAR[]) AS name", [list(tables)])
        db.execute(
            "CREATE TABLE files AS SELECT unnest(?::VARCHAR[]) AS name, unnest(?::VARCHAR[]) AS file",
            [list(snapshot.files), list(snapshot.files.values())],
        )
        db.execute(bundled.sql("staging/position"))
        for name, rows in db.execute(bundled.sql("staging/expanded_size")).fetchall():
            if (rows or 0) > size_limits.EXPANDED_ROWS:
                message = (
                    f"The table stands for {rows:,} combinations, over the limit of {size_limits.EXPANDED_ROWS:,}. "
                    "Use fewer `*`, or fewer lots or periods."
                )
                raise BadInput(
                    [*snapshot.findings, error(message, table=name, file=snapshot.files.get(name))]
                )
        db.execute(bundled.sql("staging/expand"))
        db.execute(bundled.sql("staging/ripeness"))
        db.commit()
