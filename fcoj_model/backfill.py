"""Planning past weeks in parallel, without a server."""

import shutil
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from datetime import date, timedelta
from functools import partial
from typing import Literal

from fcoj_model import steps
from fcoj_model.errors import FcojError, NoSeason, UsageError
from fcoj_model.findings import Finding, errors_in
from fcoj_model.inputs.calendar import named_season, season_span
from fcoj_model.inputs.request import Request
from fcoj_model.inputs.season_files import find_seasons
from fcoj_model.inputs.store import Store
from fcoj_model.parallel import in_parallel
from fcoj_model.warehouse import catalog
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
    seasons = find_seasons(Store(str(request.source)))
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


def backfill(home: Home, request: Request, days: Sequence[date], jobs: int) -> Iterator[Week]:
    """Each week as it ends. A bad week stops no other."""
    present = {plan["plan_id"] for plan in catalog.plans(home)}
    return in_parallel(partial(_plan_week, home, request, present), days, jobs, _failed)
