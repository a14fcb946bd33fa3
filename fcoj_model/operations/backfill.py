"""Planning past weeks without a server: side by side, but in order where each keeps to the plan before."""

import shutil
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from datetime import date, timedelta
from functools import partial
from typing import Literal

from fcoj_model import steps
from fcoj_model.errors import BadInput, FcojError, NoSeason, UsageError
from fcoj_model.findings import Finding, errors_in
from fcoj_model.inputs.calendar import named_season, season_span
from fcoj_model.inputs.request import Request
from fcoj_model.inputs.season_reader import SeasonReader
from fcoj_model.overriding import store
from fcoj_model.runtime.processes import in_parallel
from fcoj_model.schema.overrides import SETTINGS
from fcoj_model.warehouse import history
from fcoj_model.warehouse.home import Home
from fcoj_model.warehouse.runs import Run


@dataclass(frozen=True)
class Week:
    as_of: date
    outcome: Literal["published", "present", "skipped", "failed"]
    plan_id: str | None = None
    status: str | None = None  # of a failure
    exit_code: int = 0
    findings: list[Finding] = field(default_factory=list)


def mondays(request: Request, first: date | None, last: date | None) -> list[date]:
    """The days that the weekly DAG runs on: from `first` to `last`, within the season if named, up to today."""
    seasons = request.seasons()
    last = min(last or request.today, request.today)
    if request.season:
        begins, ends = season_span(named_season(seasons, request.season), last, request.settings)
        first, last = max(first or begins, begins), min(last, ends)
    if first is None:
        raise UsageError("Say what to backfill: --season NAME, or --from DATE and perhaps --to DATE.")
    days = [first + timedelta(n) for n in range(-first.weekday() % 7, (last - first).days + 1, 7)]
    if not days:
        raise UsageError(f"There is no past Monday to plan from {first} to {last}. Widen the dates.")
    return days


def _failed(as_of: date, failure: FcojError) -> Week:
    return Week(as_of, "failed", None, failure.status, failure.exit_code, errors_in(failure.findings))


def _plan_week(home: Home, request: Request, present: set[str], as_of: date) -> Week:
    run = Run.start(home, "backfill")
    try:
        steps.pull(run, replace(request, as_of=as_of).snapshot)
        if (plan_id := run.load().plan_id) in present:
            shutil.rmtree(run.folder)  # nothing was done, so there is nothing to record
            return Week(as_of, "present", plan_id)
        result = steps.after_pull(run)
    except NoSeason as reason:
        return Week(as_of, "skipped", findings=reason.findings)
    except FcojError as failure:
        return _failed(as_of, failure)
    shutil.rmtree(run.work)
    return Week(as_of, "published", result.plan_id)


def chains(request: Request, days: Sequence[date]) -> list[list[date]]:
    """The days, in lists that must each be planned in order. A season is one list if any week keeps to a plan."""
    seasons = request.seasons()
    weeks: dict[str, list[date]] = defaultdict(list)
    steady, unknown = set(), []
    for day in sorted(days):
        try:
            files = request.chosen(seasons, day)
            settings = SeasonReader(files, day, request.settings).settings
            if settings.opening_stock == "planned":  # a season may then follow from the one before
                return [sorted(days)]
            if settings.keeps_to_last_plan:
                steady.add(files.name)
            weeks[files.name].append(day)
        except BadInput:  # planning that week says why
            unknown.append(day)
        except FcojError:  # the source may answer later, and only one list is sure to be in order then
            return [sorted(days)]
    alone = [day for name in weeks if name not in steady for day in weeks[name]]
    return [weeks[name] for name in weeks if name in steady] + [[day] for day in alone + unknown]


def _plan_chain(home: Home, request: Request, present: set[str], days: list[date]) -> list[Week]:
    return [_plan_week(home, request, present, day) for day in days]


def _lost(days: list[date], failure: FcojError) -> list[Week]:
    return [_failed(day, failure) for day in days]


def _present(home: Home) -> set[str]:
    """The plans that need no planning. One that another backfill displaced does, to be kept to again."""
    rows = [row for row in history.published(home) if not row["trial"]]
    backfilled = [row for row in rows if row["backfill"] and not row["withdrawn"]]
    backfilled.sort(key=history.turn)
    last = {(history.season_key(row["season"]), row["as_of"]): row["plan_id"] for row in backfilled}
    return {row["plan_id"] for row in rows} - {row["plan_id"] for row in backfilled} | set(last.values())


def backfill(home: Home, request: Request, days: Sequence[date], jobs: int) -> Iterator[Week]:
    """Each week as it ends, or as its season does. A bad week stops no other."""
    present = _present(home)
    # An override may turn on a setting that makes a week follow from the one before.
    has_settings = any(edit.table == SETTINGS for each in store.every(home) for edit in each.edits)
    work = chains(request, days) if jobs > 1 and not has_settings else []
    if len(work) <= 1:
        work, jobs = [[day] for day in sorted(days)], 1
    for weeks in in_parallel(partial(_plan_chain, home, request, present), work, jobs, _lost):
        yield from weeks
