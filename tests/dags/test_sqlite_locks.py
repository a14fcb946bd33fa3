"""The race that `airflow backfill create` loses to the scheduler on SQLite."""

import sqlite3
from contextlib import closing

import pytest
import sqlalchemy

from fcoj_model.orchestration.sqlite_locks import lock_before_savepoints


def test_no_writer_gets_between_a_savepoints_read_and_its_write(tmp_path):
    engine = sqlalchemy.create_engine(f"sqlite:///{tmp_path}/airflow.db", poolclass=sqlalchemy.NullPool)
    lock_before_savepoints(engine)
    with closing(sqlite3.connect(tmp_path / "airflow.db", timeout=0, isolation_level=None)) as scheduler:
        scheduler.executescript("PRAGMA journal_mode=WAL; CREATE TABLE runs (kind)")
        with engine.begin() as backfill, backfill.begin_nested():
            backfill.exec_driver_sql("SELECT * FROM runs").all()
            with pytest.raises(sqlite3.OperationalError, match="locked"):
                scheduler.execute("INSERT INTO runs VALUES ('scheduled')")
            backfill.exec_driver_sql("INSERT INTO runs VALUES ('backfill')")
        assert scheduler.execute("SELECT * FROM runs").fetchall() == [("backfill",)]
