"""A copy of the published plans in PostgreSQL, brought level with the warehouse in one transaction.

A load is told no plan: it compares the two sides. So loads may be repeated, missed or run in any order.
"""

import logging
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime
from typing import Any

import pyarrow as pa
from sqlalchemy.exc import ArgumentError

from fcoj_model import bundled
from fcoj_model.errors import BadInput, FcojError, UsageError
from fcoj_model.inputs.queries import engine_for
from fcoj_model.language.messages import listed
from fcoj_model.runtime import environment
from fcoj_model.runtime.credentials import first_line
from fcoj_model.topics import OUTPUTS
from fcoj_model.warehouse import catalog, parquet
from fcoj_model.warehouse.home import Home, write_record
from fcoj_model.warehouse.loads import LoadRecord
from fcoj_model.warehouse.records import FORMAT

try:
    import psycopg
    from psycopg.sql import SQL, Composable, Identifier, Literal, Placeholder
except ImportError:
    raise UsageError("The driver psycopg is not installed. Install fcoj's `postgres` extra.") from None

Database = psycopg.Connection[tuple[Any, ...]]
_SCHEMES = ("postgres://", "postgresql://", "postgresql+psycopg://")
_TYPES = {
    pa.string(): "text",
    pa.float64(): "double precision",
    pa.int64(): "bigint",
    pa.date32(): "date",
    pa.bool_(): "boolean",
    pa.timestamp("us"): "timestamp",
}
_OURS = {"plans", "current_plans", *(f"{kind}_{name}" for kind in ("plan", "current") for name in OUTPUTS)}
_ELSEWHERE = "name another schema in FCOJ_POSTGRES_SCHEMA"


@dataclass(frozen=True)
class Load:
    schema: str
    added: list[str]
    removed: list[str]  # their folders are no longer in HOME
    current: dict[str, str]  # by season


def _connect(url: str) -> Database:
    # After a second @, a piece of the password would be taken for the host, and quoted in the error.
    if url.startswith(_SCHEMES) and url.count("@") <= 1:
        try:
            engine = engine_for(url)
            _, options = engine.dialect.create_connect_args(engine.url)
        except (ArgumentError, ValueError):
            pass
        else:
            return psycopg.connect(**{"application_name": "fcoj", **options, "client_encoding": "UTF8"})
    raise UsageError(
        "That is not a PostgreSQL connection. Its URL reads postgresql://user:password@host/name, "
        "with any @ in the user or password written as %40."
    )


def _run(db: Database, file: str, **parts: Composable) -> None:
    db.execute(SQL(bundled.sql(f"postgres/{file}")).format(**parts))


def _relations(db: Database, schema: str) -> dict[str, list[str]]:
    """Each name in the schema, with its columns in their order."""
    return dict(db.execute(bundled.sql("postgres/relations"), [schema]).fetchall())


def _open_schema(db: Database, schema: str) -> None:
    """Take our turn in the schema, made and stamped if new."""
    _run(db, "turn", name=Literal(schema), schema=Identifier(schema))
    # IF NOT EXISTS would ask for a right on the database that a role with a ready schema does not need.
    if not db.execute("SELECT FROM pg_namespace WHERE nspname = %s", [schema]).rowcount:
        db.execute(SQL("CREATE SCHEMA {}").format(Identifier(schema)))
    if db.execute("SELECT current_schema()").fetchone() != (schema,):
        raise BadInput(
            f"The schema '{schema}' cannot be used. Grant USAGE on it, or keep its name within 63 bytes."
        )
    names = _relations(db, schema).keys()
    if "fcoj_store" not in names:
        if taken := sorted(names & _OURS):
            raise BadInput(
                f"The schema '{schema}' has its own {listed(taken)}. Rename that, or {_ELSEWHERE}."
            )
        _run(db, "schema")
        db.execute("INSERT INTO fcoj_store VALUES (%s)", [FORMAT])
    elif db.execute("SELECT format FROM fcoj_store").fetchall() != [(FORMAT,)]:
        raise BadInput(
            f"The schema '{schema}' is not of format {FORMAT}: another release of fcoj wrote it. "
            f"Use that release, or {_ELSEWHERE}."
        )


def _column_list(columns: Iterable[str]) -> Composable:
    return SQL(", ").join(map(Identifier, columns))


def _typed(fields: Iterable[pa.Field]) -> list[Composable]:
    return [SQL("{} {}").format(Identifier(field.name), SQL(_TYPES[field.type])) for field in fields]


def _add_columns(db: Database, table: str, there: list[str], fields: pa.Schema) -> None:
    """Those that an earlier release did not have. They are empty for its plans."""
    for column in _typed(field for field in fields if field.name not in there):
        db.execute(SQL("ALTER TABLE {} ADD COLUMN {}").format(Identifier(table), column))


def _widen_view(db: Database, name: str, there: list[str], wanted: list[str]) -> None:
    """New columns go last, which is the one change that keeps users' grants and their views on this one."""
    if lacking := [column for column in wanted if column not in there]:
        columns = _column_list([*there, *lacking])
        if name == "plans":
            _run(db, "current_plans", columns=columns)
        else:
            table, view = Identifier(f"plan_{name}"), Identifier(f"current_{name}")
            _run(db, "current", table=table, view=view, columns=columns)


def _storable(row: Iterable[Any]) -> tuple[Any, ...]:
    """NUL is the one character that PostgreSQL cannot hold."""
    return tuple(cell.replace("\0", "␀") if isinstance(cell, str) else cell for cell in row)


def _copy(db: Database, table: str, columns: Iterable[str], rows: Iterable[Iterable[Any]]) -> None:
    statement = SQL("COPY {} ({}) FROM STDIN").format(Identifier(table), _column_list(columns))
    with db.cursor().copy(statement) as copy:
        for row in rows:
            copy.write_row(_storable(row))


def _rows(home: Home, name: str, plan_ids: Sequence[str]) -> Iterator[tuple[Any, ...]]:
    for plan_id in plan_ids:
        table = parquet.read_arrow(home.plans / plan_id / f"{name}.parquet")
        for batch in table.to_batches(max_chunksize=10_000):
            yield from zip([plan_id] * len(batch), *batch.to_pydict().values(), strict=True)


def _level_plans(db: Database, plans: dict[str, dict[str, Any]], names: list[str]) -> None:
    """Writes only the rows that are new or differ."""
    columns = _column_list(names)
    there = {row[0]: row for row in db.execute(SQL("SELECT {} FROM plans").format(columns))}
    rows = {plan_id: _storable(plan.values()) for plan_id, plan in plans.items()}
    if new := [row for plan_id, row in rows.items() if plan_id not in there]:
        _copy(db, "plans", names, new)
    places = SQL(", ").join(Placeholder() * len(names))
    db.cursor().executemany(
        SQL("UPDATE plans SET ({}) = ({}) WHERE plan_id = %s").format(columns, places),
        [(*row, plan_id) for plan_id, row in rows.items() if there.get(plan_id, row) != row],
    )


def _level(db: Database, home: Home, schema: str) -> Load:
    _open_schema(db, schema)
    there = _relations(db, schema)
    # Only now that it is our turn: a list read while waiting could be older than what the last loader wrote.
    plans = {plan["plan_id"]: plan for plan in catalog.plans(home)}
    # Two HOMEs may publish the same plan_id, but never from the same run.
    ours = {(plan_id, plan["run_id"]) for plan_id, plan in plans.items()}
    loaded = set(db.execute("SELECT plan_id, run_id FROM plans"))
    if loaded and not loaded & ours:
        raise BadInput(
            f"The schema '{schema}' holds plans, and none is from {home.root}. Check FCOJ_HOME, or {_ELSEWHERE}."
        )
    added, removed = (sorted(plan_id for plan_id, _ in side) for side in (ours - loaded, loaded - ours))

    db.execute("DELETE FROM plans WHERE plan_id = ANY(%s)", [removed])
    if plans:
        fields = catalog.answer(home, "FROM plans LIMIT 0").schema
        _add_columns(db, "plans", there["plans"], fields)
        _widen_view(db, "plans", there.get("current_plans", []), fields.names)
        _level_plans(db, plans, fields.names)
    for name in OUTPUTS:
        table, fields = f"plan_{name}", parquet.schema(name)
        if table in there:
            _add_columns(db, table, there[table], fields)
        else:
            _run(db, "table", table=Identifier(table), columns=SQL(", ").join(_typed(fields)))
        _widen_view(db, name, there.get(f"current_{name}", []), ["plan_id", *fields.names, "season", "as_of"])
        if removed:
            db.execute(SQL("DELETE FROM {} WHERE plan_id = ANY(%s)").format(Identifier(table)), [removed])
        if lacking := added if table in there else list(plans):
            _copy(db, table, ["plan_id", *fields.names], _rows(home, name, lacking))
    current = {plan["season"]: plan_id for plan_id, plan in plans.items() if plan["is_current"]}
    return Load(schema, added, removed, current)


def load(home: Home, url: str, schema: str | None = None) -> Load:
    """Into `schema`, else $FCOJ_POSTGRES_SCHEMA, else `fcoj`. Readers see all of the change or none."""
    schema = schema or environment.postgres_schema()
    try:
        with _connect(url) as db:
            done, database = _level(db, home, schema), db.info.dbname
    except psycopg.Error as cause:
        cure = (
            "Check that it is up and that the credentials are right"
            if isinstance(cause, psycopg.OperationalError)
            else f"Check the connection's options, and that its role may create and write tables in '{schema}'"
        )
        # `from None`: the driver's traceback may quote the password.
        raise FcojError(
            f"The load into PostgreSQL failed ({first_line(cause, url)}). {cure}, then load again."
        ) from None
    record = LoadRecord(database=database, schema_name=schema, loaded_at=datetime.now(UTC), **vars(done))
    try:
        write_record(record.path(home), record)
    except OSError as cause:  # a loader needs only to read HOME
        logging.getLogger(__name__).warning("The load is done, but could not be recorded in HOME: %s", cause)
    return done
