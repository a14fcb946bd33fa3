"""`HOME/sightings/source.json`: whether the source could be read at the last look, and a season in it with no plan."""

from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date, datetime, timedelta
from pathlib import Path

from pydantic import BaseModel

from fcoj_model.errors import FcojError
from fcoj_model.monitoring.problem import Problem
from fcoj_model.warehouse.home import Home, read_record, write_record

SETTLES_IN = timedelta(minutes=30)  # files arrive one by one, and a share comes back
LOOK_TAKES = timedelta(minutes=10)  # at most: then the watch's task times out
UNREADABLE = "The source cannot be read"


class Span(BaseModel):
    season: str
    first_day: date
    last_day: date


class SourceState(BaseModel):
    unread_since: datetime | None = None  # when the first look began that no good one has followed
    fault: str | None = None
    unplanned: Span | None = None  # the season that a run would plan, if it had no current plan


def _path(home: Home) -> Path:
    return home.root / "sightings" / "source.json"


def remembered(home: Home) -> SourceState:
    return read_record(_path(home), SourceState) or SourceState()


@contextmanager
def looking(home: Home, now: datetime) -> Iterator[SourceState]:
    """Yields the state to keep if the look ends well. It is noted as failed first, since a dead share can hang."""
    failed = remembered(home)
    failed.unread_since = failed.unread_since or now
    write_record(_path(home), failed)
    try:
        yield (state := SourceState())
    except FcojError as failure:
        failed.fault = str(failure).partition("\n")[0]
        write_record(_path(home), failed)
        raise
    state.unread_since = failed.unread_since if state.fault else None
    write_record(_path(home), state)


def problems(home: Home, now: datetime) -> Iterator[Problem]:
    state = remembered(home)
    if not (since := state.unread_since) or not (state.fault or now - since >= LOOK_TAKES):
        return
    detail = (
        f"{state.fault or 'A look at it never ended.'} First seen on {since.astimezone(now.tzinfo):%Y-%m-%d at %H:%M}. "
        "Until it is back, no plan can be made or compared with it. `fcoj status --source SOURCE` looks again."
    )
    yield Problem(
        "outdated", f"source {since.isoformat()}", UNREADABLE, detail, settling=now - since < SETTLES_IN
    )
