"""When a plan was last due."""

from datetime import datetime, timedelta

from croniter import CroniterError, croniter

from fcoj_model.errors import UsageError
from fcoj_model.runtime import environment


def last_due(now: datetime) -> datetime | None:
    """The latest scheduled time whose plan should be there by now. None with no schedule."""
    if (cron := environment.schedule()) is None:
        return None
    # A second on, since croniter looks strictly before.
    before = now - timedelta(hours=environment.late_hours(), seconds=-1)
    try:
        return croniter(cron, before).get_prev(datetime)
    except CroniterError:
        raise UsageError(f"FCOJ_SCHEDULE: '{cron}' is no cron line. Write it as '0 6 * * 1'.") from None
