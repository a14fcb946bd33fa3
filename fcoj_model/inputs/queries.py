"""Tables that come from a company database: `demand.sql` stands where `demand.csv` would."""

import os
import re
from collections.abc import Callable
from datetime import date

import sqlalchemy
from sqlalchemy.exc import ArgumentError, DBAPIError, OperationalError, SQLAlchemyError

from fcoj_model.credentials import first_line
from fcoj_model.inputs.reading.grids import Grid, from_records, unreadable
from fcoj_model.inputs.remote import with_retries

Connections = Callable[[str], str | None]  # a connection's name to its URL; the DAG passes Airflow's
_NAMED = re.compile(r"^\s*--\s*connection:\s*([\w.-]+)\s*$", re.MULTILINE | re.IGNORECASE)


def engine_for(url: str) -> sqlalchemy.Engine:
    """PostgreSQL URLs, as Airflow and people write them, go through psycopg and give up on a silent host."""
    parsed = sqlalchemy.make_url(re.sub(r"^postgres(ql)?://", "postgresql+psycopg://", url))
    if parsed.get_backend_name() == "postgresql":
        parsed = parsed.set(query={"connect_timeout": "15", **parsed.query})
    return sqlalchemy.create_engine(parsed, poolclass=sqlalchemy.NullPool)


def run_query(file: str, query: str, season: str, as_of: date, connections: Connections | None) -> Grid:
    named = _NAMED.search(query)
    if not named:
        raise unreadable(
            file, "The query names no database. Start it with a line such as `-- connection: erp`."
        )
    name = named[1]
    variable = "FCOJ_DB_" + re.sub(r"\W", "_", name).upper()
    url = os.environ.get(variable) or (connections(name) if connections else None)
    if not url:
        raise unreadable(
            file,
            f"No database '{name}' is known. Put its URL in {variable}, or add it as an Airflow connection.",
        )

    def fetch() -> Grid:
        # Never committed, and on PostgreSQL read-only: a query cannot change the company's data.
        with engine_for(url).connect() as connection:
            reading = connection.execution_options(postgresql_readonly=True)
            result = reading.execute(sqlalchemy.text(query), {"as_of": as_of, "season": season})
            return from_records(file, list(result.keys()), result)

    try:
        return with_retries(
            fetch, f"The database '{name}' ({file})", url, lambda e: isinstance(e, OperationalError)
        )
    except ImportError as cause:
        message = (
            f"The driver {cause.name} is not installed. For PostgreSQL, install fcoj's `postgres` extra."
        )
    except (ArgumentError, ValueError):
        message = f"The URL of '{name}' is not a database URL such as postgresql://user:password@host/name."
    except SQLAlchemyError as cause:
        reason = cause.orig if isinstance(cause, DBAPIError) and cause.orig else cause
        message = f"The database '{name}' rejected the query ({first_line(reason, url)}). Mend the query."
    raise unreadable(file, message)
