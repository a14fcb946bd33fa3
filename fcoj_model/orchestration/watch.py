"""From the pipeline's health to alerts and metrics."""

import logging

from fcoj_model.monitoring import health, outbox, updates
from fcoj_model.orchestration import metrics
from fcoj_model.orchestration.links import PREFIX, ui_url
from fcoj_model.orchestration.notifiers import channels
from fcoj_model.warehouse.home import Home

SECONDS_TO_ANSWER = 30.0
log = logging.getLogger(__name__)


def _link(plan_id: str | None) -> str:
    return ui_url(f"{PREFIX}/plans/{plan_id}/report.html" if plan_id else f"plugin/{PREFIX}")


def _post_problems(home: Home, found: health.Health, configured: outbox.Channels) -> None:
    for problem in found.problems:
        log.warning("%s. %s", problem.subject, problem.detail)
        # A run reports its own failure, after its last try.
        if problem.kind not in ("failed", "undelivered") and not problem.settling:
            alert = outbox.Alert(
                key=f"{problem.kind} {problem.about}",
                kind=problem.kind,
                subject=problem.subject,
                detail=problem.detail,
                url=_link(None),
            )
            outbox.post(home, alert, configured)


def watch(home: Home) -> str:
    """Returns the health's status."""
    home.create()  # from now on, having no plan at all is lateness too
    found, configured = health.check(home), channels()
    for plan in found.plans:
        log.info("The current plan of %s is %s, as of %s.", plan.season, plan.plan_id, plan.as_of)
    log.info("Status: %s. Problems: %d.", found.status, len(found.problems))
    if not configured:
        log.info("No alert can be sent. Set FCOJ_ALERT_CHAT, FCOJ_ALERT_WEBHOOK or FCOJ_ALERT_EMAIL.")
    _post_problems(home, found, configured)
    try:
        updates.post(home, found, configured, _link)
        metrics.send_health(found)
    finally:  # neither may hold up an alert
        outbox.deliver(home, outbox.undelivered(home, found.checked_at), configured, SECONDS_TO_ANSWER)
    return found.status
