"""A copy of HOME as it stood at one moment, taken while everything runs.

It names what it leaves out, so whatever else HOME comes to hold is kept. Every writer renames whole files into place.
A hard link therefore keeps a file as it was, and the lock is held only while the links are made.
"""

import os
import re
import shutil
import sqlite3
import tarfile
import tempfile
from contextlib import closing, suppress
from pathlib import Path
from typing import IO

from fcoj_model.errors import FcojError, UsageError
from fcoj_model.warehouse.home import Home, flush
from fcoj_model.warehouse.records import MANIFEST

_AIRFLOW_DATABASE = "airflow/airflow.db"
_LEFT_OUT = re.compile(
    r"""runs/[^/]+/work | views | airflow-runs | airflow/logs
    | airflow/airflow\.db (-wal|-shm|-journal)?   # written in place, so SQLite copies it
    | \.building | \.analysis | \.backup-[^/]+    # folders still being made
    | (.*/)? \.[^/]+\.[0-9a-f]{32}                # and files
    | (.*/)? \.([^/]+\.)?lock | alerts/[^/]+\.lock
    """,
    re.VERBOSE,
)


def _freeze(home: Home, path: Path, copy: Path) -> None:
    """Symbolic links are followed, since what they lead to may be lost with HOME."""
    if _LEFT_OUT.fullmatch(path.relative_to(home.root).as_posix()):
        return
    with suppress(FileNotFoundError):  # a backfill discards runs' records as it goes, without the lock
        if path.is_dir():
            copy.mkdir(mode=path.stat().st_mode | 0o700, exist_ok=True)
            for each in path.iterdir():
                _freeze(home, each, copy / each.name)
        elif path.is_file():
            try:
                os.link(path.resolve(), copy)
            except OSError:  # another file system, or one without links
                shutil.copy2(path, copy)
        elif path.is_symlink() and not path.exists():
            raise FcojError(
                f"{path} leads to {path.readlink()}, which cannot be found, so the backup would lack it. "
                "Bring that back, or remove the link."
            )


def _copy_database(database: Path, copy: Path) -> None:
    copy.parent.mkdir(mode=0o700)
    with closing(sqlite3.connect(database, timeout=60)) as live, closing(sqlite3.connect(copy)) as still:
        live.backup(still)


def write_backup(home: Home, stream: IO[bytes]) -> int:
    """As a .tar.gz. Returns how many plans it holds."""
    home.require_plans()
    with tempfile.TemporaryDirectory(prefix=".backup-", dir=home.root) as folder:
        frozen = Path(folder)
        # First, so that Airflow knows of no plan that the rest lacks.
        if (home.root / _AIRFLOW_DATABASE).exists():
            _copy_database(home.root / _AIRFLOW_DATABASE, frozen / _AIRFLOW_DATABASE)
        with home.lock():
            _freeze(home, home.root, frozen)
        with tarfile.open(fileobj=stream, mode="w|gz", dereference=True) as archive:
            for each in sorted(frozen.iterdir()):
                archive.add(each, each.name)
        return len(list(Home(frozen).plans.glob(f"*/{MANIFEST}")))


def back_up(home: Home, file: Path) -> int:
    """The file appears only once it is whole. Its owner alone may read it, since it may hold Airflow's keys."""
    file = file.expanduser().resolve()
    if file.is_relative_to(home.root):
        raise UsageError(f"{file} is inside HOME, and would be lost with it. Name a file elsewhere.")
    if file.exists():
        raise UsageError(f"{file} exists. Name a new file, such as one with today's date in its name.")
    if not file.parent.is_dir():
        raise UsageError(f"There is no folder {file.parent}. Make it, or name a file elsewhere.")
    descriptor, name = tempfile.mkstemp(prefix=f".{file.name}.", dir=file.parent)
    aside = Path(name)
    try:
        with os.fdopen(descriptor, "wb") as stream:
            plans = write_backup(home, stream)
        flush(aside)
        aside.replace(file)
    finally:
        aside.unlink(missing_ok=True)
    return plans
