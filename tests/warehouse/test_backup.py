"""A backup that is taken at any moment of a publish restores as the state before it, or the state after."""

import errno
import io
import os
import shutil
import sqlite3
import tarfile
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import closing

import pytest

from fcoj_model import cli, plan, steps
from fcoj_model.operations.backup import back_up, write_backup
from fcoj_model.warehouse import index
from fcoj_model.warehouse.home import Home, write_whole
from tests.monitoring.seasons import quarter
from tests.support import query
from tests.warehouse.test_cleaning import files, laid
from tests.warehouse.test_crashes import ROWS, STATE


def restored(data, folder):
    with tarfile.open(fileobj=io.BytesIO(data)) as archive:
        archive.extraction_filter = getattr(tarfile, "tar_filter", None)
        archive.extractall(folder)
    return folder


@pytest.mark.system
def test_backups_taken_during_a_publish_restore_whole(home, next_week, tmp_path, monkeypatch, fcoj):
    old, new, swap, halfway = next_week.old, next_week.new, index.sync, []

    def swap_while_a_backup_starts(*arguments):
        halfway.append(pool.submit(back_up, Home(home), tmp_path / "halfway.tar.gz"))
        assert (home / "plans" / new).exists() and wait(halfway, 0.3).not_done
        swap(*arguments)

    class Overtaken(io.BytesIO):
        """The whole publish happens while this backup is being written."""

        def write(self, data):
            if not halfway:
                steps.publish(next_week.run)
            return super().write(data)

    early = Overtaken()
    with ThreadPoolExecutor(1) as pool, monkeypatch.context() as patch:
        patch.setattr(index, "sync", swap_while_a_backup_starts)
        assert write_backup(Home(home), early) == 1
        assert halfway[0].result() == 2
    shutil.rmtree(home)

    for name, data, state in [
        ("before", early.getvalue(), [(old, True, ROWS)]),
        ("after", (tmp_path / "halfway.tar.gz").read_bytes(), [(old, False, ROWS), (new, True, ROWS)]),
    ]:
        copy = restored(data, tmp_path / name)
        assert query(copy, STATE) == state
        assert fcoj("rebuild", "--home", copy).code == 0  # so the folders say what the warehouse did
        assert query(copy, STATE) == state
    assert fcoj("reproduce", new, "--home", tmp_path / "after").code == 0
    assert plan(quarter(), as_of="2025-07-08", home=tmp_path / "before").plan_id == new


@pytest.mark.parametrize("links", [True, False])
def test_all_but_the_disposable_is_kept(home, tmp_path, monkeypatch, capsysbinary, links):
    def no_links(*_):
        raise OSError(errno.EPERM, "Operation not permitted")

    kept = laid(home, 9, "plans/a/plan.json", "runs/a/run.json", "withdrawn/a", "airflow/airflow.cfg", ".env")
    kept |= laid(home, 9, "not yet invented/work/views/São João.lock")
    laid(
        home,
        9,
        "runs/a/work/run.duckdb",
        "views/a/b",
        "airflow/logs/a.log",
        "airflow-runs/a.log",
        ".building/a",
    )
    laid(home, 9, f"marks/.a.json.{'0' * 32}", "alerts/a.lock", "alerts/.post.lock", "sightings/.lock")
    laid(tmp_path, 9, "share/2025.csv")
    (home / "picking_lists").symlink_to(tmp_path / "share")
    if not links:
        monkeypatch.setattr(os, "link", no_links)
    with closing(sqlite3.connect(home / "airflow/airflow.db")) as live:
        live.executescript("PRAGMA journal_mode=WAL; CREATE TABLE runs AS SELECT 'committed' AS state")
        live.execute("INSERT INTO runs VALUES ('not yet')")
        assert cli.run(["backup", "-"]) == 0
    copy = restored(capsysbinary.readouterr().out, tmp_path / "copy")
    assert files(copy) == kept | {"airflow/airflow.db", "picking_lists/2025.csv"}
    assert (copy / "withdrawn/a").stat().st_mtime == pytest.approx(
        (home / "withdrawn/a").stat().st_mtime, abs=1
    )
    with closing(sqlite3.connect(copy / "airflow/airflow.db")) as db:
        assert db.execute("SELECT * FROM runs").fetchall() == [("committed",)]
    assert not list(home.glob(".backup-*"))


def test_a_backup_overwrites_nothing_and_one_that_fails_leaves_no_file(home, tmp_path, fcoj):
    (folder := tmp_path / "backups").mkdir()
    failed = fcoj("backup", folder / "a.tar.gz")
    assert (failed.code, "no plans folder" in failed.err, files(folder)) == (3, True, set())
    Home(home).create()
    (home / "overrides").symlink_to(tmp_path / "unmounted")
    failed = fcoj("backup", folder / "a.tar.gz")
    assert (failed.code, "would lack it" in failed.err, files(folder)) == (1, True, set())
    (home / "overrides").unlink()
    write_whole(home / "withdrawn" / "a", "")
    assert fcoj("backup", folder / "a.tar.gz").code == 0
    assert (folder / "a.tar.gz").stat().st_mode & 0o077 == 0
    for file, why in [
        (folder / "a.tar.gz", "exists"),
        (home / "a.tgz", "inside HOME"),
        (folder / "b/a", "no folder"),
    ]:
        refused = fcoj("backup", file)
        assert (refused.code, why in refused.err) == (2, True)
