"""From the pipeline's health to alerts."""

import logging

from fcoj_model.monitoring import health, outbox, updates
from fcoj_model.warehouse.home import Home

SECONDS_TO_ANSWER = 30.0
log = logging.getLogger(__name__)


def _post_problems(home: Home, found: health.Health, configured: outbox.Channels, link: updates.Link) -> None:
    for problem in found.problems:
        log.warning("%s. %s", problem.subject, problem.detail)
        # A run reports its own failure, after its last try. With no channel, the alert is left for the first one.
        if configured and problem.kind not in ("failed", "undelivered") and not problem.settling:
            alert = outbox.Alert(
                key=problem.key,
                kind=problem.kind,
                subject=problem.subject,
                detail=problem.detail,
                url=link(None),
            )
            outbox.post(home, alert, configured)


def watch(home: Home, configured: outbox.Channels, link: updates.Link) -> health.Health:
    home.create()  # from now on, having no plan at all is lateness too
    outbox.note_watch(home)
    found = health.check(home)
    for plan in found.plans:
        log.info("The current plan of %s is %s, as of %s.", plan.season, plan.plan_id, plan.as_of)
    log.info("Status: %s. Problems: %d.", found.status, len(found.problems))
    if not configured:
        log.info("No alert can be sent. Set FCOJ_ALERT_CHAT, FCOJ_ALERT_WEBHOOK or FCOJ_ALERT_EMAIL.")
    _post_problems(home, found, configured, link)
    try:
        updates.post(home, found, configured, link)
    finally:  # those must not hold up an alert
        waiting = outbox.undelivered(home, found.checked_at, {problem.key for problem in found.problems})
        outbox.deliver(home, waiting, configured, SECONDS_TO_ANSWER)
    return found
