"""Sending an alert by e-mail, with the settings of Airflow's SMTP connection.

The hook only reads those. Its own sending hides the recipients that a server refuses, as long as it accepts one.
"""

import smtplib
import ssl
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager

from airflow.providers.smtp.hooks.smtp import SmtpHook, build_xoauth2_string
from airflow.sdk.configuration import conf

from fcoj_model.monitoring import letter
from fcoj_model.monitoring.outbox import Alert, NotSent, Unanswered, Unreached


def _settings() -> SmtpHook:
    hook = SmtpHook(conf.get("email", "email_conn_id", fallback=None) or SmtpHook.default_conn_name)
    hook.smtp_connection = hook.get_connection(hook.smtp_conn_id)
    return hook


def _log_in(server: smtplib.SMTP, hook: SmtpHook) -> None:
    if hook.auth_type == "oauth2":
        if not hook.access_token:
            with hook:  # it fetches a token only as it logs in itself
                pass
        proof = build_xoauth2_string(hook.smtp_user or str(hook.from_email), str(hook.access_token))
        server.auth("XOAUTH2", lambda challenge=None: proof)
    elif hook.smtp_user and hook.smtp_password:
        server.login(hook.smtp_user, hook.smtp_password)


@contextmanager
def _connected(hook: SmtpHook, seconds: float) -> Iterator[smtplib.SMTP]:
    trust = None if hook.ssl_context == "none" else ssl.create_default_context()
    host, port, timeout = hook.host, hook.port or 0, max(1, int(seconds))
    with closing(
        smtplib.SMTP_SSL(host, port, timeout=timeout, context=trust)
        if hook.use_ssl
        else smtplib.SMTP(host, port, timeout=timeout)
    ) as server:
        if hook.smtp_starttls and not hook.use_ssl:
            server.starttls(context=trust)
        server.ehlo_or_helo_if_needed()
        _log_in(server, hook)
        yield server


def _refusals(
    server: smtplib.SMTP, sender: str, owed: list[str], message: bytes, seconds: float
) -> dict[str, str]:
    """Sends it. Returns why not, for each recipient that does not get it."""
    accented = [address for address in owed if not address.isascii()]
    refused = (
        {} if server.has_extn("smtputf8") else dict.fromkeys(accented, "it takes no accent before the @")
    )
    if not (recipients := [address for address in owed if address not in refused]):
        return refused
    options = [] if "".join([sender, *recipients]).isascii() else ["SMTPUTF8"]
    try:
        answers = server.sendmail(sender, recipients, message, options)
    except smtplib.SMTPRecipientsRefused as all_refused:
        if len(answers := all_refused.recipients) < len(recipients):  # the server hung up part of the way
            raise NotSent("the mail server closed the connection") from None
    except smtplib.SMTPResponseException as answer:
        raise NotSent(f"the mail server answered {answer.smtp_code}") from None
    except smtplib.SMTPServerDisconnected as failure:
        if isinstance(failure.__context__, TimeoutError):
            raise Unanswered(seconds) from None
        raise NotSent("the mail server closed the connection") from None
    return refused | {address: str(code) for address, (code, _) in answers.items()}


def send(addresses: str, alert: Alert, seconds: float) -> None:
    """To those of the addresses that do not have it yet."""
    everyone = letter.mailboxes(addresses)
    if not (owed := [each.address for each in everyone if each.address not in alert.received_by]):
        return
    with ExitStack() as stack:
        try:
            hook = _settings()
            server = stack.enter_context(_connected(hook, seconds))
        except Exception as cause:
            raise Unreached(f"the mail server was not reached ({type(cause).__name__}: {cause})") from None
        if not (senders := letter.mailboxes(hook.from_email or "")):
            raise Unreached(f"the connection {hook.smtp_conn_id} has no from_email among its extras")
        message = letter.written(alert, senders[0], everyone)
        refused = _refusals(server, senders[0].address, owed, message, seconds)
    if refused:
        who = ", ".join(f"{address} ({why})" for address, why in refused.items())
        raise NotSent(f"the mail server refused {who}", [each for each in owed if each not in refused])
