"""The order of a season's plans: which of them stand, which is current, and which is the plan before.

The folders are the truth. The warehouse only saves reading those that it knows, so nothing here takes the lock.
"""

import json
from collections.abc import Iterable, Mapping
from contextlib import suppress
from datetime import date
from itertools import takewhile
from typing import Any

import duckdb

from fcoj_model.names import fold
from fcoj_model.warehouse import database
from fcoj_model.warehouse.home import Home, revision
from fcoj_model.warehouse.records import MANIFEST, Manifest

Row = dict[str, Any]  # of `published`


def season_key(season: str) -> str:
    """What all spellings of one season share."""
    return fold(season)


def manifest(home: Home, plan_id: str) -> Manifest:
    return Manifest.model_validate_json((home.plans / plan_id / MANIFEST).read_bytes())


def _row(plan: Manifest) -> Row:
    return (
        plan.model_dump()
        | plan.figures.model_dump()
        | {"settings": plan.settings.model_dump_json(), "versions": json.dumps(plan.versions)}
        | {"folder": f"plans/{plan.plan_id}"}
    )


def _standing(rows: Iterable[Row]) -> list[Row]:
    """Without what-ifs and withdrawn plans, by as-of date and then as published."""
    rows = (row for row in rows if row["scenario"] is None and not row["withdrawn"])
    return sorted(rows, key=lambda row: (row["as_of"], row["sequence"]))


def refreshed(home: Home, known: Mapping[str, Row]) -> list[Row]:
    """A row for each plan folder. Its plan.json is read only if it has changed since `known`."""
    rows, withdrawn = [], {path.name for path in home.withdrawn.glob("*")}
    for plan_id in sorted(path.name for path in home.plans.glob("*")):
        with suppress(FileNotFoundError, NotADirectoryError):
            row, now = known.get(plan_id, {}), revision(home.plans / plan_id / MANIFEST)
            if row.get("revision") != now:
                row = _row(manifest(home, plan_id))
            rows.append(row | {"revision": now, "withdrawn": plan_id in withdrawn})
    current = {season_key(row["season"]): row["plan_id"] for row in _standing(rows)}.values()
    return [row | {"is_current": row["plan_id"] in current} for row in rows]


def published(home: Home) -> list[Row]:
    """Every plan in HOME, one that a crash kept out of the warehouse too."""
    known = []
    if home.warehouse.exists():
        with suppress(duckdb.Error, OSError):
            known = database.read(home.warehouse, "FROM published")[0].to_pylist()
    return refreshed(home, {row["plan_id"]: row for row in known})


def _of_season(home: Home, season: str) -> list[Row]:
    return [row for row in _standing(published(home)) if season_key(row["season"]) == season_key(season)]


def standing(home: Home, season: str) -> list[Manifest]:
    """For each as-of date of the season, the plan that would be current if none were later. Oldest first."""
    latest = {row["as_of"]: row["plan_id"] for row in _of_season(home, season)}
    return [manifest(home, plan_id) for plan_id in latest.values()]


def plan_before(home: Home, season: str, as_of: date, plan_id: str | None = None) -> Manifest | None:
    """The plan that would be current among the season's plans with an earlier as-of date.

    Where there is none, a plan that is named by `plan_id` has before it the one of its own date that it corrects.
    """
    rows = _of_season(home, season)
    earlier = [row for row in rows if row["as_of"] < as_of]
    if plan_id and not earlier:
        earlier = list(takewhile(lambda row: row["as_of"] == as_of and row["plan_id"] != plan_id, rows))
    return manifest(home, earlier[-1]["plan_id"]) if earlier else None
