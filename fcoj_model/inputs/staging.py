"""The run's own DuckDB file: the typed tables, and what the SQL in sql/staging/ derives from them."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from pathlib import Path

import duckdb
import pandas as pd

from fcoj_model import bundled
from fcoj_model.errors import BadInput
from fcoj_model.findings import error
from fcoj_model.inputs import expansion
from fcoj_model.inputs.engines import IN_MEMORY, attached
from fcoj_model.inputs.reading import size_limits
from fcoj_model.inputs.snapshot import Snapshot
from fcoj_model.schema.season import Season
from fcoj_model.schema.settings import Settings
from fcoj_model.schema.tables import AT_SITE, Table, empty_frame, with_types
from fcoj_model.topics import FRAMES, STAGED

_TYPES = {"text": "VARCHAR", "date": "DATE"}
# A query takes as long over no rows as over a few, and a replay or a hedge stages dozens of seasons.
_NO_ROWS: dict[str, pd.DataFrame] = {}


@dataclass
class Staged:
    db: duckdb.DuckDBPyConnection

    @cached_property
    def _given(self) -> set[str]:
        return {name for (name,) in self.db.execute("FROM given").fetchall()}

    def query(self, name: str) -> pd.DataFrame:
        return self.db.execute(bundled.sql(name)).df()

    def tables(self) -> dict[str, pd.DataFrame]:
        """The tables that were given."""
        sites = bool(self.db.execute("FROM sites").fetchall())
        shapes = {
            name: empty_frame(table.in_season(sites)) for name, table in STAGED.items() if name in self._given
        }
        return {
            name: with_types(self.db.execute(f"FROM {name}").df()[shape.columns], shape.dtypes)
            for name, shape in shapes.items()
        }

    def season(self, settings: Settings) -> Season:
        return Season(self.position()[0], settings, {name: self.frame(name) for name in FRAMES})

    def frame(self, name: str) -> pd.DataFrame:
        """From the query of that name, else from the table itself."""
        if not (bundled.SQL / "season" / f"{name}.sql").exists():
            table = STAGED[name]
            return self._typed(expansion.remaining(table)) if name in self._given else empty_frame(table)
        query = bundled.sql(f"season/{name}")
        if not bundled.is_moot(query, self._given):
            return self._typed(query)
        if name not in _NO_ROWS:
            _NO_ROWS[name] = self._typed(query)[:0]
        return _NO_ROWS[name].copy(deep=False)

    def _typed(self, query: str) -> pd.DataFrame:
        """Text is typed although there is no row."""
        frame = self.db.execute(query).df()
        return with_types(frame, {name: "str" for name, dtype in frame.dtypes.items() if dtype == "object"})

    def in_full(self, name: str) -> pd.DataFrame:
        """A table that may hold `*`, without any."""
        own = (bundled.SQL / "staging" / f"{name}_in_full.sql").exists()
        return self.query(f"staging/{name}_in_full") if own else self.db.execute(f"FROM {name}_matches").df()

    def references(self) -> dict[str, pd.DataFrame]:
        """For each log that has them, its rows' tickets and the like."""
        there = {name for (name,) in self.db.execute("SHOW TABLES").fetchall()}
        logs = [name for name in STAGED if f"{name}_references" in there]
        return {name: self.db.execute(f"FROM {name}_references").df() for name in logs}

    def files(self) -> dict[str, str]:
        return dict(self.db.execute("FROM files").fetchall())

    def unreadable(self) -> set[str]:
        return {name for (name,) in self.db.execute("FROM unreadable").fetchall()}

    def position(self) -> tuple[date, bool]:
        """plan_from, and whether that is after the season's first day."""
        return self.db.execute("SELECT plan_from, mid_season FROM position").fetchall()[0]


@contextmanager
def opened(path: Path) -> Iterator[Staged]:
    with attached(path, read_only=True) as db:
        yield Staged(db)


def _load(db: duckdb.DuckDBPyConnection, table: Table, frame: pd.DataFrame | None) -> None:
    types = {column.name: _TYPES.get(column.kind, "DOUBLE") for column in table.columns}
    types |= {"_file": "VARCHAR", "_row": "BIGINT"}
    cells = {} if frame is None else {name: f'"{name}"' for name in frame.columns}
    defaults = {column.name: column.default for column in table.columns if column.default is not None}
    if AT_SITE in table.columns:
        defaults["site"] = ""  # without `sites` there is one, with no name: NULL would match nothing
    for name, default in defaults.items():
        cells[name] = f"coalesce({cells.get(name, 'NULL')}::{types[name]}, '{default}')"
    columns = ", ".join(f'{cells.get(name, "NULL")}::{kind} AS "{name}"' for name, kind in types.items())
    if frame is None:
        db.execute(f"CREATE VIEW {table.name} AS SELECT {columns} WHERE false")
    else:
        db.register("frame", frame)
        db.execute(f"CREATE TABLE {table.name} AS SELECT {columns} FROM frame")


def expanded(name: str, tables: Mapping[str, pd.DataFrame]) -> pd.DataFrame:
    """One of `tables` without `*`, by the names that the others introduce."""
    with attached(IN_MEMORY) as db:
        for each in expansion.needed_for(STAGED[name]):
            _load(db, STAGED[each], tables.get(each))
        return db.execute(expansion.matches(STAGED[name])).df().drop_duplicates(STAGED[name].keys)


def _refuse_too_many_rows(db: duckdb.DuckDBPyConnection, snapshot: Snapshot, starred: list[Table]) -> None:
    rows_in = {name: len(frame) for name, frame in snapshot.tables.items()}
    large = [table for table in starred if expansion.size_at_most(table, rows_in) > size_limits.EXPANDED_ROWS]
    sizes = [*map(expansion.size, large), bundled.sql("staging/model_size")]
    for name, rows in db.execute(" UNION ALL ".join(f"({size})" for size in sizes)).fetchall():
        if (rows or 0) > size_limits.EXPANDED_ROWS:
            message = (
                f"The table stands for {rows:,} combinations, over the limit of {size_limits.EXPANDED_ROWS:,}. "
                "Use fewer `*`, or fewer lots or periods."
            )
            raise BadInput([*snapshot.findings, error(message, table=name, file=snapshot.files.get(name))])


def _fill(db: duckdb.DuckDBPyConnection, snapshot: Snapshot) -> None:
    starred = [table for table in STAGED.values() if table.has_stars]
    given = [table for table in starred if table.name in snapshot.tables]
    db.begin()
    for name, table in STAGED.items():
        _load(db, table, snapshot.tables.get(name))
    for name, references in snapshot.references.items():
        db.register("frame", references)
        db.execute(f"CREATE TABLE {name}_references AS FROM frame")
    run = {"as_of": snapshot.as_of, "forecast_on": snapshot.drops.get("harvest_forecast")}
    db.execute(
        "CREATE TABLE run AS SELECT $as_of::DATE AS as_of, $forecast_on::DATE AS forecast_on, "
        "$timing = 'days' AS by_day, $crew_trucks AS crew_trucks, $brix AS concentrate_brix",
        run | snapshot.settings.model_dump(include={"timing", "crew_trucks", "brix"}),
    )
    for name, tables in [("given", snapshot.tables), ("unreadable", snapshot.unreadable)]:
        db.execute(f"CREATE TABLE {name} AS SELECT unnest(?::VARCHAR[]) AS name", [list(tables)])
    db.execute(
        "CREATE TABLE files AS SELECT unnest(?::VARCHAR[]) AS name, unnest(?::VARCHAR[]) AS file",
        [list(snapshot.files), list(snapshot.files.values())],
    )
    db.execute(bundled.sql("staging/position"))
    _refuse_too_many_rows(db, snapshot, given)
    for table in starred:
        made = f"TABLE {table.name}_matches AS {expansion.matches(table)}"
        db.execute(f"CREATE {made if table in given else f'VIEW {table.name}_matches AS FROM {table.name}'}")
    db.execute(f"CREATE VIEW star_ties AS {expansion.ties(given)}")
    for step in ("sites", "plants", "lanes", "ripeness", "lots"):
        db.execute(bundled.sql(f"staging/{step}"))
    db.commit()


def stage(snapshot: Snapshot, path: Path) -> tuple[date, bool]:
    """Gives `Staged.position`."""
    for stale in path.parent.glob(f"{path.name}*"):
        stale.unlink()
    with attached(path) as db:
        _fill(db, snapshot)
        if snapshot.earlier_counts is not None:  # only the books read them
            db.register("frame", snapshot.earlier_counts)
            db.execute("CREATE TABLE earlier_counts AS FROM frame")
        return Staged(db).position()


@contextmanager
def in_memory(snapshot: Snapshot) -> Iterator[Staged]:
    """For work that no later step takes up."""
    with attached(IN_MEMORY) as db:
        _fill(db, snapshot)
        yield Staged(db)
