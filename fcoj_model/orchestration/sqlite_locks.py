"""Lets `airflow backfill create` work on SQLite beside a running scheduler.

It reads and then writes inside a savepoint. If anyone writes in between, SQLite refuses at once with "database
is locked", whatever the time-out. Taking the write lock before the savepoint makes it wait its turn instead.
"""

from typing import Any

from sqlalchemy import Connection, Engine, event


def _lock(connection: Connection, _name: str | None) -> None:
    driver: Any = connection.connection.driver_connection
    if connection.dialect.driver == "pysqlite" and not driver.in_transaction:
        driver.execute("BEGIN IMMEDIATE")


def lock_before_savepoints(engine: Engine | type[Engine] = Engine) -> None:
    event.listen(engine, "savepoint", _lock)
