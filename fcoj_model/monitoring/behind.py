"""Copies of the current plans that do not hold them: the warehouse, the picking lists and PostgreSQL."""

import csv
from collections.abc import Iterator
from datetime import UTC, datetime, timedelta
from pathlib import Path

from pyarrow import ArrowException

from fcoj_model.language.messages import listed
from fcoj_model.monitoring.problem import Problem
from fcoj_model.runtime import environment
from fcoj_model.warehouse import history, loads, picking_lists
from fcoj_model.warehouse.history import Row
from fcoj_model.warehouse.home import Home

OWN_FILES_TAKE = timedelta(minutes=10)  # a publisher may be at work on them
LOAD_TAKES = timedelta(minutes=75)  # the DAG loads hourly


def _shows(home: Home, path: Path, plan: Row | None, read: picking_lists.Reader) -> bool:
    """Whether a picking list is that of the plan. Each of its rows names its plan."""
    if plan is None:
        return not path.exists()
    try:
        if path.exists():
            with path.open(encoding="utf-8", newline="") as file:
                if first := next(csv.DictReader(file), None):
                    return first.get("plan_id") == plan["plan_id"]
        return read(home.root / plan["folder"]).empty and (read is picking_lists.by_day or path.exists())
    except (OSError, ValueError, csv.Error, ArrowException):
        return False


def problems(home: Home, in_warehouse: set[str], now: datetime) -> Iterator[Problem]:
    """`in_warehouse` is the ids of the plans that are current there."""
    rows = history.published(home)
    current = {row["plan_id"] for row in rows if row["is_current"]}
    changes = [path.stat().st_mtime for path in (home.plans, home.marks, home.withdrawn) if path.exists()]
    age = now - datetime.fromtimestamp(max(changes, default=0), UTC)

    def behind(subject: str, detail: str, takes: timedelta) -> Problem:
        return Problem("behind", " ".join([subject, *sorted(current)]), subject, detail, settling=age < takes)

    if current != in_warehouse:
        detail = "A change was interrupted before it got there. `fcoj rebuild` completes it."
        yield behind("The warehouse does not show the current plans", detail, OWN_FILES_TAKE)
    lists = picking_lists.files(home, rows) if (home.root / picking_lists.FOLDER).is_dir() else ()
    if wrong := [path.name for path, plan, read in lists if not _shows(home, path, plan, read)]:
        detail = (
            f"Do not use {listed(wrong)}. Check that their folder can be written, then run `fcoj rebuild`."
        )
        yield behind("The picking lists are not those of the current plans", detail, OWN_FILES_TAKE)
    cure, loaded = "Trigger fcoj_postgres, or run `fcoj load-postgres`.", loads.load_records(home)
    for load in loaded:
        if differing := current ^ set(load.current.values()):
            seasons = {row["season"] for row in rows if row["plan_id"] in differing}
            seasons |= {season for season, plan_id in load.current.items() if plan_id in differing}
            detail = (
                f"The current plan of {listed(sorted(seasons))} has changed since the last load. {cure} "
                f"If that copy is no longer kept, delete {load.path(home).relative_to(home.root)} in HOME."
            )
            yield behind(f"PostgreSQL ({load.database}.{load.schema_name}) is behind", detail, LOAD_TAKES)
    if current and not loaded and (environment.postgres_connection() or environment.postgres_url()):
        yield behind("PostgreSQL has no recorded load", cure, LOAD_TAKES)
