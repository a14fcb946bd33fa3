"""What a deployment chooses through its FCOJ_* variables. An empty one is as good as unset.

Each is read and checked only when it is wanted, so that a wrong one stops nothing that does not use it. This is
imported whenever the DAGs are parsed, so it stays light.
"""

import getpass
import os
from contextlib import suppress
from datetime import UTC, date, datetime
from typing import Annotated, Any
from zoneinfo import ZoneInfo

from pydantic import Field, TypeAdapter, ValidationError

from fcoj_model import bundled
from fcoj_model.errors import UsageError
from fcoj_model.runtime.credentials import redact

PLAN_DAG = "fcoj_plan"
DESK_DAG = "fcoj_desk"
_STALE_DAYS = {"stock": 14.0, "harvested": 14.0, "shipped": 14.0, "picking_list": 10.0}
_HOLDS = {"doubt", "shortage", "cost_jump", "relaxed"}


def home() -> str:
    return os.environ.get("FCOJ_HOME") or "fcoj-home"


def login_name() -> str:
    with suppress(KeyError, OSError):  # a container's user may have no name
        return getpass.getuser()
    return ""


def debug() -> bool:
    """Whether a command that fails shows its traceback."""
    return bool(os.environ.get("FCOJ_DEBUG"))


def schedule() -> str | None:
    """A cron line, or None to run only by hand."""
    cron = os.environ.get("FCOJ_SCHEDULE") or "0 6 * * 1"
    return None if cron.lower() == "none" else cron


def zone() -> ZoneInfo:
    name = os.environ.get("FCOJ_TIMEZONE") or "America/Sao_Paulo"
    try:
        return ZoneInfo(name)
    except (KeyError, ValueError, OSError):
        raise UsageError(f"FCOJ_TIMEZONE: '{name}' is no time zone. Write it as America/Sao_Paulo.") from None


def local_day(moment: datetime | None = None) -> date:
    """In the planners' zone, and today if no moment is given. One without a zone is in UTC, as the warehouse's are."""
    moment = moment or datetime.now(UTC)
    return moment.replace(tzinfo=moment.tzinfo or UTC).astimezone(zone()).date()


def source() -> str:
    return os.environ.get("FCOJ_SOURCE") or str(bundled.PAPER_EXAMPLE)


def shown_source() -> str:
    """Without credentials, since Airflow stores a parameter's default and shows it to every user."""
    return redact(source())


def _parsed(name: str, kind: Any, default: object, fault: str) -> Any:
    text = os.environ.get(name) or default
    try:
        return TypeAdapter(kind).validate_python(text)
    except ValidationError:
        raise UsageError(f"{name}: '{text}' {fault}") from None


def _number(name: str, default: float, most: float, example: str) -> float:
    fault = f"is no number from 0 to {most:,g}. Write {example}."
    return _parsed(name, Annotated[float, Field(ge=0, le=most)], default, fault)


def late_hours() -> float:
    """How long after its scheduled time a missing plan is late."""
    return _number("FCOJ_LATE_HOURS", 6, 1000, "6 for six hours")


def cost_jump_percent() -> float | None:
    """None if it is left to HOME's approval policy."""
    if not os.environ.get("FCOJ_COST_JUMP_PERCENT"):
        return None
    return _number("FCOJ_COST_JUMP_PERCENT", 0, 10_000, "10 for a rise of 10%")


def stale_days() -> dict[str, float]:
    """The greatest age of each table that has one. A value without a name is for all that have a default."""
    text, limits = os.environ.get("FCOJ_STALE_DAYS", ""), dict(_STALE_DAYS)
    for part in filter(str.strip, text.lower().split(",")):
        name, _, days = (word.strip() for word in part.rpartition("="))
        if days != "none" and not days.isdecimal():
            raise UsageError(
                f"FCOJ_STALE_DAYS: '{part.strip()}' gives no whole days. Write stock=10,shipped=none."
            )
        for each in [name] if name else _STALE_DAYS:
            limits[each] = float("inf" if days == "none" else days)
    return {name: days for name, days in limits.items() if days < 10_000}


def replan_after_minutes() -> float | None:
    """How long a changed source must stand still before it is planned again. None, the default, is never."""
    if os.environ.get("FCOJ_REPLAN_AFTER_MINUTES", "").lower() in ("", "none"):
        return None
    return _number("FCOJ_REPLAN_AFTER_MINUTES", 0, 10_000, "30 for half an hour")


def plan_ahead_days() -> float:
    """How long before its first day the weekly run begins to plan a season that opens with planned stock."""
    return _number("FCOJ_PLAN_AHEAD_DAYS", 61, 366, "61 for May and June")


def approval_rules(text: str, where: str) -> set[str]:
    """What holds a plan for approval: `always`, or kinds of problem. `where` is the text's place, for an error."""
    words = set(text.lower().replace(",", " ").split()) - {"none", "off"}
    for word in words - _HOLDS - {"always", "flagged"}:
        raise UsageError(
            f"{where}: '{word}' is no rule. Write always, flagged, or some of {','.join(sorted(_HOLDS))}."
        )
    return words - {"flagged"} | _HOLDS if "flagged" in words else words


def keep_days() -> float | None:
    """How long cleaning leaves working files, views and logs. None is for ever."""
    if os.environ.get("FCOJ_KEEP_DAYS", "").lower() == "none":
        return None
    fault = "is no number of days from 1 to 36,500. Write 30 for a month, or none to keep everything."
    return _parsed("FCOJ_KEEP_DAYS", Annotated[float, Field(ge=1, le=36_500)], 30, fault)


def approval() -> set[str]:
    """Empty, the default, adds nothing to HOME's approval policy."""
    return approval_rules(os.environ.get("FCOJ_APPROVAL", ""), "FCOJ_APPROVAL")


def alert_webhook() -> str | None:
    return os.environ.get("FCOJ_ALERT_WEBHOOK") or None


def alert_email() -> str | None:
    return os.environ.get("FCOJ_ALERT_EMAIL") or None


def alert_chat() -> str | None:
    """Apprise URLs, with spaces between."""
    return os.environ.get("FCOJ_ALERT_CHAT") or None


def alert_plan_ready() -> bool:
    """Whether a plan that becomes current is announced."""
    return _parsed("FCOJ_ALERT_PLAN_READY", bool, False, "is neither yes nor no. Write one of those.")


def source_asset() -> str | None:
    """The name that another DAG already gives the source's asset."""
    return os.environ.get("FCOJ_SOURCE_ASSET") or None


def postgres_url() -> str | None:
    """For `fcoj load-postgres`."""
    return os.environ.get("FCOJ_POSTGRES_URL") or None


def postgres_connection() -> str | None:
    """The id of an Airflow connection, for the DAG."""
    return os.environ.get("FCOJ_POSTGRES_CONNECTION") or None


def postgres_schema() -> str:
    return os.environ.get("FCOJ_POSTGRES_SCHEMA") or "fcoj"
