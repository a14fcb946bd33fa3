"""`HOME/alerts/`: a file for each alert, so that it is raised once and tried again until it is delivered."""

import logging
import time
from collections.abc import Callable, Collection, Mapping, Sequence
from contextlib import suppress
from datetime import UTC, datetime, timedelta
from pathlib import Path
from threading import Thread

from filelock import FileLock, Timeout
from pydantic import BaseModel, Field

from fcoj_model.errors import FcojError
from fcoj_model.warehouse.home import Home, read_record, write_record, write_whole
from fcoj_model.warehouse.records import short_id

TRIED_FOR = timedelta(days=2)
MOST_UNANSWERED = 2  # the first may have been lost; any more would only repeat what probably arrived
SECONDS_FOR_ALL = 300  # what is left by then waits for the next call
_WATCHED = "alerts/watched"  # an empty file, which the watch writes whenever it runs
log = logging.getLogger(__name__)


class Alert(BaseModel):
    key: str  # the same key is never raised twice
    kind: str
    subject: str
    detail: str
    url: str
    raised_at: datetime = Field(default_factory=lambda: datetime.now(UTC))
    unsent: dict[str, str] = {}  # channel: why not
    unanswered: dict[str, int] = {}  # channel: how often it was handed the alert and did not acknowledge it
    received_by: list[str] = []  # e-mail recipients who have it, while others do not


class NotSent(FcojError):
    """The channel did not take this alert, and may take the next. The message holds no secret."""

    def __init__(self, reason: str, received_by: Sequence[str] = ()) -> None:
        super().__init__(reason)
        self.received_by = received_by


class Unreached(NotSent):
    """The channel is down, whatever the alert."""


class Unanswered(NotSent):
    """The alert was handed over, so it may have arrived."""

    def __init__(self, seconds: float) -> None:
        super().__init__(f"no answer in {seconds:g} s, so it may or may not have arrived")


Channel = Callable[[Alert, float], None]  # sends within so many seconds, or raises NotSent
Channels = Mapping[str, Channel]


def _path(home: Home, alert: Alert) -> Path:
    return home.root / "alerts" / f"{short_id(alert.key)}.json"


def post(home: Home, alert: Alert, channels: Channels) -> bool:
    """Keep the alert for `deliver`. False if it was raised before."""
    path = _path(home, alert)
    path.parent.mkdir(parents=True, exist_ok=True)
    with FileLock(path.parent / ".post.lock", timeout=5):
        if path.exists():
            with suppress(OSError):
                path.touch()  # cleaning goes by this, and so spares an alert whose cause lasts
            return False
        waiting = alert.model_copy(update={"unsent": dict.fromkeys(channels, "")})
        write_record(path, waiting)
    return True


def raised(home: Home) -> list[Alert]:
    """Oldest first."""
    found = filter(None, (read_record(path, Alert) for path in home.root.glob("alerts/*.json")))
    return sorted(found, key=lambda alert: alert.raised_at)


def undelivered(home: Home, now: datetime, lasting: Collection[str] = ()) -> list[Alert]:
    """Those that a channel has not acknowledged, oldest first: of the last two days, or with a `lasting` key."""
    waiting = (alert for alert in raised(home) if alert.unsent)
    return [alert for alert in waiting if now - alert.raised_at < TRIED_FOR or alert.key in lasting]


def give_up(home: Home, alert: Alert) -> None:
    """No channel is owed it any more."""
    path = _path(home, alert)
    with suppress(Timeout), FileLock(path.with_suffix(".lock"), timeout=0):
        write_record(path, alert.model_copy(update={"unsent": {}}))


def note_watch(home: Home) -> None:
    (home.root / _WATCHED).parent.mkdir(exist_ok=True)
    write_whole(home.root / _WATCHED, "")


def last_watch(home: Home) -> datetime | None:
    with suppress(FileNotFoundError):
        return datetime.fromtimestamp((home.root / _WATCHED).stat().st_mtime, UTC)
    return None


def send(alert: Alert, channels: Channels, seconds: float) -> dict[str, NotSent]:
    """By every channel at once. Returns the failures.

    In threads, since a receiver that trickles outlasts any socket's time-out.
    """
    outcomes: dict[str, NotSent | None] = dict.fromkeys(channels, Unanswered(seconds))

    def attempt(name: str) -> None:
        try:
            channels[name](alert, seconds)
            outcomes[name] = None
        except NotSent as failure:
            outcomes[name] = failure
        except Exception as cause:  # whose message could quote the address
            outcomes[name] = NotSent(f"it could not be sent ({type(cause).__name__})")

    threads = [Thread(target=attempt, args=[name], daemon=True) for name in channels]
    for thread in threads:
        thread.start()
    deadline = time.monotonic() + seconds + 0.5  # so that a channel's own time-out can say what went wrong
    for thread in threads:
        thread.join(max(0, deadline - time.monotonic()))
    failures = {name: failure for name, failure in outcomes.items() if failure}
    for name in channels:
        if name in failures:
            log.warning("'%s' was not delivered by %s: %s.", alert.subject, name, failures[name])
        else:
            log.info("'%s' was delivered by %s.", alert.subject, name)
    return failures


def _try(alert: Alert, channels: Channels, seconds: float, down: dict[str, NotSent]) -> None:
    """Notes in the alert how each channel that is owed it fared, and in `down` those that were not reached."""
    owed = [name for name in alert.unsent if alert.unanswered.get(name, 0) < MOST_UNANSWERED]
    usable = {name: channels[name] for name in owed if name in channels and name not in down}
    failures = down | send(alert, usable, seconds)
    for name in owed:
        if name not in channels:
            alert.unsent[name] = "it is not configured, or its connection was not found"
        elif not (failure := failures.get(name)):
            del alert.unsent[name]
        else:
            alert.unsent[name] = str(failure)
            alert.received_by += failure.received_by
            if isinstance(failure, Unreached):
                down[name] = failure
            elif isinstance(failure, Unanswered):
                alert.unanswered[name] = alert.unanswered.get(name, 0) + 1
                if alert.unanswered[name] == MOST_UNANSWERED:
                    alert.unsent[name] += ", and it will not be sent again"


def deliver(home: Home, alerts: list[Alert], channels: Channels, seconds: float) -> None:
    """A channel that cannot be reached is left alone until the next call. No other failure holds up an alert."""
    down: dict[str, NotSent] = {}
    deadline = time.monotonic() + SECONDS_FOR_ALL
    for path in (_path(home, alert) for alert in alerts):
        if time.monotonic() > deadline:
            return
        # Whoever holds the lock is sending this alert now.
        with suppress(Timeout), FileLock(path.with_suffix(".lock"), timeout=0):
            alert = Alert.model_validate_json(path.read_bytes())
            _try(alert, channels, seconds, down)
            write_record(path, alert)
