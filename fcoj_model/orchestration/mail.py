"""Sending an alert by e-mail, through Airflow's SMTP connection."""

import html
import re
import smtplib
from email.message import EmailMessage
from email.utils import formatdate, parseaddr
from typing import cast

from airflow.providers.smtp.hooks.smtp import SmtpHook
from airflow.sdk.configuration import conf

from fcoj_model.monitoring.outbox import Alert, NotSent, Unanswered, Unreached


class _Mailer(SmtpHook):
    """The hook's own sending hides the recipients that a server refuses, as long as it accepts one."""

    def __init__(self, seconds: float) -> None:
        super().__init__(conf.get("email", "email_conn_id", fallback=None) or self.default_conn_name)
        self.seconds = seconds

    @property
    def timeout(self) -> int:
        return max(1, int(self.seconds))

    @property
    def smtp_retry_limit(self) -> int:
        return 0  # the outbox tries again

    def refusals(self, message: EmailMessage, recipients: list[str]) -> dict[str, tuple[int, bytes]]:
        try:
            return cast(smtplib.SMTP, self._smtp_client).send_message(message, to_addrs=recipients)
        except smtplib.SMTPRecipientsRefused as all_refused:
            if len(all_refused.recipients) < len(recipients):  # the server hung up part of the way
                raise NotSent("the mail server closed the connection") from None
            return all_refused.recipients
        except smtplib.SMTPResponseException as answer:
            raise NotSent(f"the mail server answered {answer.smtp_code}") from None
        except smtplib.SMTPServerDisconnected as failure:
            if isinstance(failure.__context__, TimeoutError):
                raise Unanswered(self.seconds) from None
            raise NotSent("the mail server closed the connection") from None


def _message(alert: Alert, sender: str, recipients: list[str]) -> EmailMessage:
    message = EmailMessage()
    message["Subject"] = " ".join(f"[fcoj] {alert.subject}".split())
    message["From"] = sender
    message["To"] = ", ".join(recipients)
    message["Date"] = formatdate(localtime=True)
    detail, url = html.escape(alert.detail), html.escape(alert.url)
    page = f'<p style="white-space: pre-wrap">{detail}</p><p><a href="{url}">{url}</a></p>'
    message.set_content(page, subtype="html", cte="base64")
    return message


def send(addresses: str, alert: Alert, seconds: float) -> None:
    """To those of the addresses that do not have it yet."""
    everyone = [each.strip() for each in re.split("[,;]", addresses) if each.strip()]
    bare = dict.fromkeys(parseaddr(each)[1] or each for each in everyone)
    if not (owed := [address for address in bare if address not in alert.received_by]):
        return
    try:
        mailer = cast(_Mailer, _Mailer(seconds).get_conn())
    except Exception as cause:
        raise Unreached(f"the mail server was not reached ({type(cause).__name__}: {cause})") from None
    with mailer:
        if not mailer.from_email:
            raise Unreached(f"the connection {mailer.smtp_conn_id} has no from_email among its extras")
        refused = mailer.refusals(_message(alert, mailer.from_email, everyone), owed)
    if refused:
        who = ", ".join(f"{address} ({code})" for address, (code, _) in refused.items())
        raise NotSent(f"the mail server refused {who}", [each for each in owed if each not in refused])
