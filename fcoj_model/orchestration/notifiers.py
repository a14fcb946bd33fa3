"""The ways an alert leaves Airflow: a webhook, chat services and e-mail."""

from functools import partial

from airflow.sdk import Connection
from airflow.sdk.exceptions import AirflowNotFoundException

from fcoj_model.errors import FcojError
from fcoj_model.monitoring import outbox, webhook
from fcoj_model.runtime import environment
from fcoj_model.warehouse.home import Home

WEBHOOK_CONNECTION, CHAT_CONNECTION = "fcoj_alert_webhook", "fcoj_alert_chat"
SECONDS_IN_A_CALLBACK = 8.0  # Airflow ends a task's process 20 s after the task, callbacks included


def _address_in(connection: str) -> str | None:
    try:
        # The password is the one field that Airflow both encrypts and hides.
        return Connection.get(connection).password or "no password"
    except AirflowNotFoundException:
        return None


def channels() -> outbox.Channels:
    """Those that are configured. The others' libraries are not loaded."""
    found: dict[str, outbox.Channel] = {}
    if url := environment.alert_webhook() or _address_in(WEBHOOK_CONNECTION):
        found["webhook"] = partial(webhook.send, url)
    if urls := environment.alert_chat() or _address_in(CHAT_CONNECTION):
        from fcoj_model.monitoring import chat

        found |= chat.channels(urls)
    if addresses := environment.alert_email():
        from fcoj_model.orchestration import mail

        found["e-mail"] = partial(mail.send, addresses)
    return found


def raise_alert(alert: outbox.Alert) -> None:
    """Send it now, unless it was raised before."""
    configured = channels()
    try:
        home = Home.at()
        new = outbox.post(home, alert, configured)
    except (OSError, FcojError):  # a full or missing HOME may be the very thing to report
        outbox.send(alert, configured, SECONDS_IN_A_CALLBACK)
        return
    if new:
        outbox.deliver(home, [alert], configured, SECONDS_IN_A_CALLBACK)
