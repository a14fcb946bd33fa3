"""The functions of the public Python API."""

from collections.abc import Mapping
from datetime import date, datetime
from pathlib import Path
from typing import Any

from fcoj_model import steps
from fcoj_model.errors import BadInput, UsageError
from fcoj_model.findings import Finding
from fcoj_model.inputs.request import Request, Source
from fcoj_model.inputs.snapshot import Snapshot
from fcoj_model.warehouse.home import Home
from fcoj_model.warehouse.result import Result
from fcoj_model.warehouse.runs import Run


def as_date(day: date | str | None) -> date | None:
    try:
        day = date.fromisoformat(day) if isinstance(day, str) else day
    except ValueError:
        raise UsageError(f"'{day}' is not a date. Write it as 2025-09-10.") from None
    return day.date() if isinstance(day, datetime) else day


def request_for(
    source: Source, season: str | None, as_of: date | str | None, settings: Mapping[str, Any] | None
) -> Request:
    """A request made today, from a caller's own arguments."""
    return Request(source, date.today(), season, as_date(as_of), settings or {})


def plan(
    source: Source,
    *,
    season: str | None = None,
    as_of: date | str | None = None,
    settings: Mapping[str, Any] | None = None,
    home: str | Path | None = None,
    trial: bool = False,
) -> Result:
    """Plan a season and publish it under `home`.

    `source` is a path, a URL, or DataFrames by table name; for those, `season` gives the season its name.
    A `trial` never becomes the current plan.
    Raises BadInput, Infeasible or, for any other failure, their base FcojError; each has `findings`.
    """
    request = request_for(source, season, as_of, settings)
    run = Run.start(Home.at(home), "api")
    steps.pull(run, request.snapshot, trial=trial)
    return steps.after_pull(run)


def check(
    source: Source,
    *,
    season: str | None = None,
    as_of: date | str | None = None,
    settings: Mapping[str, Any] | None = None,
) -> list[Finding]:
    """Validate a season without solving it or keeping anything. Returns its errors and warnings."""
    return checked(request_for(source, season, as_of, settings), Home.at())[0]


def checked(request: Request, home: Home) -> tuple[list[Finding], Snapshot | None]:
    """A season's findings, and what was read of it if the source could be opened at all.

    `home` is only read, for the earlier plans that a real run would look at.
    """
    snapshot = None

    def take() -> Snapshot:
        nonlocal snapshot
        snapshot = request.snapshot()
        return snapshot

    with Run.scratch() as run:
        try:
            steps.pull(run, take, earlier=home)
            steps.validate(run)
        except BadInput as refusal:
            return refusal.findings, snapshot
        return run.load().findings, snapshot
