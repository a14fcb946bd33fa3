"""The order of a season's plans: which of them stand, which is current, and which is the plan before.

The folders and marks are the truth. The warehouse only saves reading those that it knows, so nothing here takes
the lock.
"""

import json
from collections.abc import Iterable, Mapping
from contextlib import suppress
from datetime import date
from functools import lru_cache
from itertools import takewhile
from pathlib import Path
from typing import Any

import duckdb
from pydantic import ValidationError

from fcoj_model.errors import BadInput, FcojError
from fcoj_model.schema.names import fold
from fcoj_model.warehouse import database, marks
from fcoj_model.warehouse.home import Home, revision
from fcoj_model.warehouse.records import MANIFEST, Manifest, Mark

Row = dict[str, Any]  # of `published`


def season_key(season: str) -> str:
    """What all spellings of one season share."""
    return fold(season)


def same_season(one: str, other: str) -> bool:
    return season_key(one) == season_key(other)


def manifest(home: Home, plan_id: str) -> Manifest:
    path = home.plans / plan_id / MANIFEST
    try:
        return Manifest.model_validate_json(path.read_bytes())
    except ValidationError:
        raise FcojError(
            f"{path} is damaged. Restore it from a backup, or move that plan's folder out of {home.plans}."
        ) from None


def _mark_columns(mark: Mark) -> Row:
    decision = mark.decision
    withdrawal = next((last for last in mark.withdrawals[-1:] if not last.undo), None)
    return mark.model_dump(include={"turn", "backfill", "trial", "held"}) | {
        "held_for": "; ".join(mark.held_for) or None,
        "decision": decision and ("approved" if decision.approved else "rejected"),
        "decided_by": decision and decision.by,
        "decided_at": decision and decision.at,
        "decision_reason": decision and decision.reason,
        "withdrawn_by": withdrawal and withdrawal.by,
        "withdrawn_at": withdrawal and withdrawal.at,
        "withdrawal_reason": withdrawal and withdrawal.reason,
    }


def row_of(plan: Manifest, mark: Mark) -> Row:
    return (
        plan.model_dump(exclude={"mark", "overrides", "source_settings"})
        | plan.figures.model_dump()
        # As written: a setting that came after the plan is not one of its own.
        | {
            "settings": plan.settings.model_dump_json(exclude_unset=True),
            "versions": json.dumps(plan.versions),
        }
        | {"folder": f"plans/{plan.plan_id}", "withdrawn": False}
        | _mark_columns(mark)
    )


def is_refused(row: Row) -> bool:
    return row["withdrawn"] or row["decision"] == "rejected"


def _stands(row: Row) -> bool:
    return row["scenario"] is None and not (row["trial"] or row["held"] or is_refused(row))


def _standing(rows: Iterable[Row]) -> list[Row]:
    """The plans that can be current: by as-of date, then backfills before the others, then as last planned."""
    rows = list(filter(_stands, rows))
    # Plans from before there were marks keep their order of publishing until their date is planned again.
    marked = {(season_key(row["season"]), row["as_of"]) for row in rows if row["turn"]}

    def place(row: Row) -> tuple[date, bool, int]:
        gives_way = row["backfill"] and (season_key(row["season"]), row["as_of"]) in marked
        return row["as_of"], not gives_way, turn(row)

    return sorted(rows, key=place)


def _current(rows: Iterable[Row]) -> list[Row]:
    return list({season_key(row["season"]): row for row in _standing(rows)}.values())


def would_be_current(rows: Iterable[Row], plan: Row) -> bool:
    """With `plan` added to the rows, or in place of its own."""
    others = [row for row in rows if row["plan_id"] != plan["plan_id"]]
    return any(row is plan for row in _current([*others, plan]))


def turn(row: Row) -> int:
    """When it was last planned, as a count."""
    return row["turn"] or row["sequence"]


def recency(row: Row) -> tuple[date, bool, int]:
    """Orders plans across seasons. Of two seasons planned on one day, the running one comes last."""
    return row["as_of"], row["plan_from"] <= row["as_of"], row["sequence"]


def in_order(rows: Iterable[Row], season: str) -> list[Row]:
    """The season's plans that were meant for use, whatever became of them, in the order that makes one current."""
    own = {row["plan_id"]: row for row in rows if same_season(row["season"], season)}
    freed = (row | {"held": False, "withdrawn": False, "decision": None} for row in own.values())
    return [own[row["plan_id"]] for row in _standing(freed)]


def overtaker(rows: Iterable[Row], held: Row) -> Row | None:
    """The newest plan that keeps a held one from being asked about.

    One that was rejected or withdrawn does so too, or each refusal would bring up the plan before. But it does not
    silence a live plan that was made after it, or one mistyped date would silence every week up to that date.
    """
    newest_first = reversed(in_order(rows, held["season"]))
    for row in takewhile(lambda row: row["plan_id"] != held["plan_id"], newest_first):
        if not is_refused(row) or held["backfill"] or turn(row) > turn(held):
            return row
    return None


def waiting(rows: list[Row]) -> list[Row]:
    """Each season's newest plan, if that is held. No other is asked about."""
    held = {row["plan_id"]: row for row in rows if row["held"]}
    current = _current(row | {"held": False} for row in rows)
    newest = [held[row["plan_id"]] for row in current if row["plan_id"] in held]
    return [row for row in newest if not overtaker(rows, row)]


def refreshed(home: Home, known: Mapping[str, Row]) -> list[Row]:
    """A row for each plan folder. Its plan.json is read only if that or its mark has changed since `known`."""
    rows, withdrawn = [], {path.name for path in home.withdrawn.glob("*")}
    marked = {path.stem: path for path in home.marks.glob("*.json")}
    for plan_id in sorted(path.name for path in home.plans.glob("*")):
        with suppress(FileNotFoundError, NotADirectoryError):
            mark = revision(marked[plan_id]) if plan_id in marked else "unmarked"
            row, now = known.get(plan_id, {}), f"{revision(home.plans / plan_id / MANIFEST)} {mark}"
            if row.get("revision") != now:
                plan = manifest(home, plan_id)
                row = row_of(plan, marks.of(home, plan))
            rows.append(row | {"revision": now, "withdrawn": plan_id in withdrawn})
    current = {row["plan_id"] for row in _current(rows)}
    return [row | {"is_current": row["plan_id"] in current} for row in rows]


@lru_cache(maxsize=1)
def _indexed(warehouse: Path, as_written: str) -> dict[str, Row]:
    """A run asks several times. `refreshed` checks each row against its plan's folder, so an old one does no harm."""
    return {row["plan_id"]: row for row in database.read(warehouse, "FROM published")[0].to_pylist()}


def published(home: Home) -> list[Row]:
    """Every plan in HOME, one that a crash kept out of the warehouse too."""
    known = {}
    with suppress(duckdb.Error, OSError):
        known = _indexed(home.warehouse, revision(home.warehouse))
    return refreshed(home, known)


def row_named(rows: Iterable[Row], plan_id: str) -> Row:
    if not (found := next((row for row in rows if row["plan_id"] == plan_id), None)):
        raise BadInput(f"No plan has the id '{plan_id}'. `fcoj plans` lists them.")
    return found


def current_on(home: Home, as_of: date) -> list[Row]:
    """Each season's plan that would be current if none were dated later."""
    return _current(row for row in published(home) if row["as_of"] <= as_of)


def _of_season(home: Home, season: str) -> list[Row]:
    return [row for row in _standing(published(home)) if same_season(row["season"], season)]


def standing(home: Home, season: str) -> list[Manifest]:
    """For each as-of date of the season, the plan that would be current if none were later. Oldest first."""
    latest = {row["as_of"]: row["plan_id"] for row in _of_season(home, season)}
    return [manifest(home, plan_id) for plan_id in latest.values()]


def plan_before(home: Home, season: str, as_of: date, plan_id: str | None = None) -> Manifest | None:
    """The plan that would be current among the season's plans with an earlier as-of date.

    Where there is none, a plan that is named by `plan_id` has before it the one of its own date that it corrects.
    """
    return _before(home, _of_season(home, season), as_of, plan_id)


def before_at_publishing(home: Home, plan: Manifest) -> Manifest | None:
    """The plan before, as it was then. Where that was not recorded or is gone, the nearest that is known."""
    if "plan_before" in plan.model_fields_set:
        with suppress(FileNotFoundError):
            return manifest(home, plan.plan_before) if plan.plan_before else None
    rows = [row for row in _of_season(home, plan.season) if row["sequence"] < plan.sequence]
    return _before(home, rows, plan.as_of, plan.plan_id)


def _before(home: Home, rows: list[Row], as_of: date, plan_id: str | None) -> Manifest | None:
    earlier = [row for row in rows if row["as_of"] < as_of]
    if plan_id and not earlier:
        earlier = list(takewhile(lambda row: row["as_of"] == as_of and row["plan_id"] != plan_id, rows))
    return manifest(home, earlier[-1]["plan_id"]) if earlier else None
