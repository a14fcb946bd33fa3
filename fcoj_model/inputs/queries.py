"""Tables that come from a company database: `demand.sql` stands where `demand.csv` would."""

import json
import os
import re
from datetime import date, timedelta
from pathlib import Path
from typing import Any

import sqlalchemy
from sqlalchemy.exc import ArgumentError, DBAPIError, OperationalError, SQLAlchemyError

from fcoj_model.inputs.reading.grids import Grid, from_records, out_of_reach, unreadable
from fcoj_model.inputs.remote import Connections, with_retries
from fcoj_model.runtime import environment
from fcoj_model.runtime.credentials import first_line

_NAMED = re.compile(r"^\s*--\s*connection:\s*([\w.-]+)\s*$", re.MULTILINE | re.IGNORECASE)
# Extras that Airflow's own PostgreSQL hook keeps from the driver.
_AIRFLOW_ONLY = {"cursor", "iam", "redshift", "aws_conn_id", "azure_conn_id", "sqlalchemy_scheme"}
_TOKEN = re.compile(
    r"""(?P<text> --[^\n]* | /\*.*?\*/ | \b[eE]'(?:[^'\\]|\\.|'')*' | '[^']*' | "[^"]*"
        | (?<!\w)(?P<tag>\$\w*\$).*?(?P=tag) )
    | (?P<up_to> <=\s*:as_of\b (?!\s*(?:\+|-(?!-)|::|\|\||at\b)) )
    | (?P<cast> (?<![:\w]):(?:as_of|day_after|season) (?=::) )""",
    re.VERBOSE | re.DOTALL | re.IGNORECASE,
)
# SQLSTATEs that pass: a lost connection, a deadlock, a server out of resources or shutting down.
_PASSING = ("08", "40", "53", "57P")
_CURES = {
    "57014": "It ran out of time or was cancelled. Make it quicker, or raise the database's statement_timeout.",
    "22021": "Its text is not UTF-8. Name the encoding in the URL, as in ?client_encoding=WIN1252.",
}


def _options(url: sqlalchemy.URL) -> dict[str, Any]:
    """Airflow packs a connection's extras into one JSON value, unless every one of them is text."""
    options: dict[str, Any] = dict(url.query)
    extras = json.loads(options.pop("__extra__", "") or "{}")
    if not isinstance(extras, dict):
        raise ValueError("The extras of a connection are a JSON object.")
    nested = extras.pop("sqlalchemy_query", None)
    for name, value in (extras | (nested if isinstance(nested, dict) else {})).items():
        if isinstance(value, str | int | float):
            options[name] = str(int(value) if isinstance(value, bool) else value)
    return {name: value for name, value in options.items() if name not in _AIRFLOW_ONLY}


def engine_for(url: str) -> sqlalchemy.Engine:
    """PostgreSQL URLs, as Airflow and people write them, go through psycopg and give up on a silent host."""
    parsed = sqlalchemy.make_url(re.sub(r"^postgres(ql)?://", "postgresql+psycopg://", url))
    options = _options(parsed)
    if parsed.get_backend_name() == "postgresql":
        # With no encoding named, a SQL_ASCII database answers in bytes.
        options = {"connect_timeout": "15", "client_encoding": "UTF8", **options}
    return sqlalchemy.create_engine(parsed.set(query=options), poolclass=sqlalchemy.NullPool)


def _statement(file: str, query: str) -> sqlalchemy.TextClause:
    """SQLAlchemy alone would bind a `:name` in a comment or in quotes, and miss one before a cast."""

    def mended(token: re.Match[str]) -> str:
        if token["up_to"]:  # against a timestamp, a date is the midnight that begins it
            return "< :day_after"
        if token["cast"]:
            return f"({token[0]})"
        if token[0] in ("':season'", "':as_of'", "':day_after'"):
            raise unreadable(
                file, f"In quotes, {token[0]} is plain text and no parameter. Remove the quotes."
            )
        return re.sub(r"(?<![:\w$\\])(?=:[\w$]+(?![:\w$]))", r"\\", token[0])

    return sqlalchemy.text(_TOKEN.sub(mended, query))


def _sqlstate(cause: DBAPIError) -> str:
    return str(getattr(cause.orig, "sqlstate", None) or getattr(cause.orig, "pgcode", None) or "")


def _is_outage(cause: BaseException) -> bool:
    """Drivers raise OperationalError for a slow or wrong query too, so it counts only while connecting."""
    if not isinstance(cause, DBAPIError):
        return False
    if cause.statement is None:
        return isinstance(cause, OperationalError)
    locked = getattr(cause.orig, "sqlite_errorname", "").startswith(("SQLITE_BUSY", "SQLITE_LOCKED"))
    return cause.connection_invalidated or locked or _sqlstate(cause).startswith(_PASSING)


def _fetch(file: str, url: str, statement: sqlalchemy.TextClause, parameters: dict[str, Any]) -> Grid:
    engine = engine_for(url)
    path = engine.url.database
    if engine.name == "sqlite" and path and not path.startswith((":", "file:")) and not Path(path).exists():
        # SQLite would make it.
        raise out_of_reach(file, f"The database file {path} does not exist. Check its URL.")
    # Never committed, and on PostgreSQL read-only: a query cannot change the company's data.
    with engine.connect() as connection:
        reading = connection.execution_options(postgresql_readonly=True)
        if engine.name == "postgresql":  # so that a day begins and ends when the planner's does
            zone = {"zone": str(environment.zone())}
            reading.execute(sqlalchemy.text("SELECT set_config('TimeZone', :zone, true)"), zone)
        result = reading.execute(statement, parameters)
        return from_records(file, list(result.keys()), result)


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
    statement = _statement(file, query)
    parameters = {"as_of": as_of, "day_after": min(as_of, date(9999, 1, 1)) + timedelta(1), "season": season}
    try:
        return with_retries(
            lambda: _fetch(file, url, statement, parameters),
            f"The database '{name}' ({file})",
            url,
            _is_outage,
        )
    except ImportError as cause:
        message = (
            f"The driver {cause.name} is not installed. For PostgreSQL, install fcoj's `postgres` extra."
        )
    except (ArgumentError, ValueError):
        message = f"The URL of '{name}' is not a database URL such as postgresql://user:password@host/name."
    except DBAPIError as cause:
        what, cure = "query", _CURES.get(_sqlstate(cause), "Mend the query.")
        if cause.statement is None and "option" in str(cause.orig):
            what, cure = "connection", "Mend its URL, or the extras of its Airflow connection."
        message = (
            f"The database '{name}' rejected the {what} ({first_line(cause.orig or cause, url)}). {cure}"
        )
    except SQLAlchemyError as cause:
        message = f"The database '{name}' rejected the query ({first_line(cause, url)}). Mend the query."
    raise unreadable(file, message)
