import duckdb
import pytest

from fcoj_model.inputs.engines import IN_MEMORY, attached


def test_a_kept_engine_shows_nothing_of_its_last_use():
    with attached(IN_MEMORY) as db:
        db.execute("CREATE TABLE kept AS SELECT 1; CREATE TEMPORARY TABLE passing AS SELECT 1")
        with attached(IN_MEMORY) as other:
            assert other.execute("SHOW ALL TABLES").fetchall() == []
    for _ in range(2):
        with attached(IN_MEMORY) as db:
            assert db.execute("SHOW ALL TABLES").fetchall() == []


def test_a_file_is_read_as_it_is_now_even_after_a_failure(tmp_path):
    path = tmp_path / "it's [a] 100%.duckdb"
    for value in (1, 2):
        path.unlink(missing_ok=True)
        with attached(path) as db:
            db.execute("CREATE TABLE t AS SELECT ? AS x", [value])
        assert list(tmp_path.iterdir()) == [path]
        with attached(path, read_only=True) as db, attached(path, read_only=True) as again:
            assert db.execute("FROM t").fetchall() == again.execute("FROM t").fetchall() == [(value,)]
        with pytest.raises(duckdb.Error, match="read-only"), attached(path, read_only=True) as db:
            db.execute("DELETE FROM t")
