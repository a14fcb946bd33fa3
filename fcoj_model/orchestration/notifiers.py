"""The ways an alert leaves Airflow: a webhook and e-mail, each a notifier."""

import html
import logging
from collections.abc import Callable
from functools import partial
from threading import Thread
from typing import TYPE_CHECKING, Any

from airflow.sdk import BaseNotifier, Connection
from airflow.sdk.exceptions import AirflowNotFoundException

from fcoj_model import environment
from fcoj_model.errors import FcojError

if TYPE_CHECKING:
    from fcoj_model.monitoring.outbox import Alert, Channels

WEBHOOK_CONNECTION = "fcoj_alert_webhook"
SECONDS = 8.0  # a channel. Airflow ends a task's process 20 s after the task, callbacks included.
log = logging.getLogger(__name__)


class WebhookNotifier(BaseNotifier):
    def __init__(self, url: str, alert: "Alert") -> None:
        super().__init__()
        self.url, self.alert = url, alert

    def notify(self, context: Any) -> None:
        from fcoj_model.monitoring import webhook

        webhook.send(self.url, self.alert, SECONDS)


def _mail(recipients: str, alert: "Alert") -> BaseNotifier:
    from airflow.providers.smtp.notifications.smtp import SmtpNotifier

    detail, url = html.escape(alert.detail), html.escape(alert.url)
    return SmtpNotifier(
        to=recipients,
        subject=" ".join(f"[fcoj] {alert.subject}".split()),
        html_content=f'<p style="white-space: pre-wrap">{detail}</p><p><a href="{url}">{url}</a></p>',
    )


def _webhook_url() -> str | None:
    if url := environment.alert_webhook():
        return url
    try:
        # The password is the one field that Airflow both encrypts and hides.
        return Connection.get(WEBHOOK_CONNECTION).password or "no password"
    except AirflowNotFoundException:
        return None


def _send(notifier_for: Callable[["Alert"], BaseNotifier], alert: "Alert") -> str | None:
    """Why it failed, if it did. In a thread, since a receiver that trickles outlasts any socket's time-out."""
    outcome: list[str | None] = []

    def attempt() -> None:
        try:
            # Not by calling the notifier: that would run the users' text in the alert as a Jinja template.
            notifier_for(alert).notify({})
            outcome.append(None)
        except Exception as cause:
            outcome.append(str(cause) if isinstance(cause, FcojError) else f"{type(cause).__name__}: {cause}")

    thread = Thread(target=attempt, daemon=True)
    thread.start()
    thread.join(SECONDS)
    return outcome[0] if outcome else f"no answer in {SECONDS:g} s"


def channels() -> "Channels":
    """Those that are configured."""
    wanted: list[tuple[str, Callable[[str, Alert], BaseNotifier], str | None]] = [
        ("webhook", WebhookNotifier, _webhook_url()),
        ("e-mail", _mail, environment.alert_email()),
    ]
    return {name: partial(_send, partial(notifier, to)) for name, notifier, to in wanted if to}


def raise_alert(alert: "Alert") -> None:
    """Send it now, unless it was raised before."""
    from fcoj_model.monitoring import outbox
    from fcoj_model.warehouse.home import Home

    ways = channels()
    try:
        home = Home.at()
        new = outbox.post(home, alert, ways)
    except (OSError, FcojError):  # a full or missing HOME may be the very thing to report
        for name, send in ways.items():
            if reason := send(alert):
                log.warning("The alert was not sent by %s: %s.", name, reason)
        return
    if new:
        outbox.deliver(home, [alert], ways)
