"""Removing what only piles up: working files, views, logs and alerts. Plans and run records are never removed."""

import shutil
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from pathlib import Path

from fcoj_model import bundled
from fcoj_model.warehouse.home import Home, read_record
from fcoj_model.warehouse.records import RunRecord

# An alert's file is what keeps it from being raised again, so it stays whatever else is asked.
ALERTS_KEPT = timedelta(days=365)
DESK_PAGES_KEPT = timedelta(days=90)  # what was asked there; its plans and overrides stay
SERVER_LOG_BYTES = 10_000_000
_MAY_BE_IN_USE = timedelta(days=1)


@dataclass(frozen=True)
class Removed:
    runs: int  # whose working files went
    views: int
    logs: int
    alerts: int
    size: int  # in bytes

    def __str__(self) -> str:
        return (
            f"Removed the working files of {_counted(self.runs, 'run')}, {_counted(self.views, 'view')}, "
            f"{_counted(self.logs, 'log')} and {_counted(self.alerts, 'alert')}: {self.size / 1e6:,.1f} MB."
        )


def _counted(count: int, name: str) -> str:
    return f"1 {name}" if count == 1 else f"{count:,} {name}s"


def _with_contents(path: Path) -> list[Path]:
    return [path, *path.rglob("*")] if path.is_dir() and not path.is_symlink() else [path]


def _untouched(paths: Iterable[Path], age: timedelta) -> Iterator[Path]:
    """The files that old, and the folders in which nothing is younger."""
    before = (datetime.now(UTC) - age).timestamp()
    for path in paths:
        with suppress(FileNotFoundError):
            if all(each.lstat().st_mtime <= before for each in _with_contents(path)):
                yield path


def _remove(path: Path) -> int:
    """Returns the bytes freed. Another process may be removing it too."""
    size = 0
    with suppress(FileNotFoundError):
        size = sum(each.lstat().st_size for each in _with_contents(path))
        if path.is_dir() and not path.is_symlink():
            shutil.rmtree(path)
        else:
            path.unlink()
    return size


def _working_files(home: Home, age: timedelta) -> Iterator[Path]:
    now = datetime.now(UTC)
    for work in home.runs.glob("*/work"):
        record = read_record(work.with_name("run.json"), RunRecord)
        if record is None:
            yield from _untouched([work], max(age, _MAY_BE_IN_USE))
        elif record.finished_at:
            if now - record.finished_at >= age:
                yield work
        elif now - record.started_at >= max(age, _MAY_BE_IN_USE):
            yield work


def _airflow_logs(of_tasks: Path, of_parsing: Path) -> Iterator[Path]:
    """Those of fcoj's own DAGs alone, since the Airflow may run others."""
    for dag in bundled.DAGS.glob("fcoj_*.py"):
        yield from of_tasks.glob(f"dag_id={dag.stem}/run_id=*")
        yield from of_parsing.glob(f"????-??-??/*/{dag.name}.log")


def _rotate(log: Path) -> None:
    """Copied and emptied, not renamed: its server holds it open, and appends."""
    if log.stat().st_size > SERVER_LOG_BYTES:
        with log.open("r+b") as current:
            current.seek(-SERVER_LOG_BYTES, 2)
            log.with_suffix(".log.1").write_bytes(current.read())
            current.truncate(0)


def clean(
    home: Home, age: timedelta, views_age: timedelta, airflow_logs: tuple[Path, Path] | None = None
) -> Removed:
    """`airflow_logs` are the folders of tasks' and of parsing's logs, if not those of `fcoj airflow`."""
    local = home.local_airflow / "logs"
    of_tasks, of_parsing = airflow_logs or (local, local / "dag_processor")
    idle = max(age, _MAY_BE_IN_USE)
    work = list(_working_files(home, age))
    views = list(_untouched(home.views.glob("*"), views_age))
    logs = list(_untouched([*home.single_runs.glob("*"), *_airflow_logs(of_tasks, of_parsing)], idle))
    alerts = list(_untouched(home.root.glob("alerts/*.json"), ALERTS_KEPT))
    locks = [alert.with_suffix(".lock") for alert in alerts]
    unfinished_backups = _untouched(home.root.glob(".backup-*"), _MAY_BE_IN_USE)
    asked = _untouched(home.root.glob("desk/[0-9a-f]*"), DESK_PAGES_KEPT)
    size = sum(map(_remove, [*work, *views, *logs, *alerts, *locks, *unfinished_backups, *asked]))
    for log in logs:
        if log.is_relative_to(of_parsing):
            with suppress(OSError):  # unless other logs are still in them
                log.parent.rmdir()
                log.parent.parent.rmdir()
    for log in local.glob("*.log"):
        _rotate(log)
    return Removed(len(work), len(views), len(logs), len(alerts), size)
