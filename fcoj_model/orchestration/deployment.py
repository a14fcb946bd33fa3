"""What a deployment chooses through its environment. Read whenever the DAGs are parsed, so it stays light."""

import os
from zoneinfo import ZoneInfo

from fcoj_model import bundled
from fcoj_model.errors import UsageError
from fcoj_model.inputs.remote import redact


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


def source() -> str:
    return os.environ.get("FCOJ_SOURCE") or str(bundled.PAPER_EXAMPLE)


def shown_source() -> str:
    """Without credentials, since Airflow stores a parameter's default and shows it to every user."""
    return redact(source())
