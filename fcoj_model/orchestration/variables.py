"""The FCOJ_* variables that only the DAGs read. As in `environment`, an empty one is as good as unset."""

import os

from fcoj_model.errors import UsageError


def alert_chat() -> str | None:
    """Apprise URLs, with spaces between."""
    return os.environ.get("FCOJ_ALERT_CHAT") or None


def alert_plan_ready() -> bool:
    """Whether a plan that becomes current is announced."""
    text = os.environ.get("FCOJ_ALERT_PLAN_READY") or "no"
    if text.lower() in ("yes", "true", "on", "1"):
        return True
    if text.lower() in ("no", "false", "off", "0"):
        return False
    raise UsageError(f"FCOJ_ALERT_PLAN_READY: '{text}' is neither yes nor no. Write one of those.")


def source_asset() -> str | None:
    """The name that another DAG already gives the source's asset."""
    return os.environ.get("FCOJ_SOURCE_ASSET") or None
