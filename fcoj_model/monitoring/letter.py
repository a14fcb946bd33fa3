"""An alert as an e-mail, and the addresses that it goes to.

This uses the `email` package's older classes. The newer decode whatever looks like an encoded word in a header, line
breaks included, so a season's name could add a header of its own.
"""

import html
import re
from collections.abc import Sequence
from contextlib import suppress
from email.header import Header
from email.mime.text import MIMEText
from email.policy import compat32
from email.utils import formataddr, formatdate, parseaddr, unquote
from typing import NamedTuple

from fcoj_model.monitoring.outbox import Alert
from fcoj_model.warehouse.records import short_id

_QUOTED = r'"(?:[^"\\]|\\.)*"'
# A name may hold commas even without quotes, as it does when copied from a mail program.
_ENTRY = re.compile(
    rf"(?P<name>(?:{_QUOTED}|[^@<;\"])*)<(?P<address>[^<>]*)> | (?:{_QUOTED}|[^,;])+", re.VERBOSE
)


class Mailbox(NamedTuple):
    name: str
    address: str

    def __str__(self) -> str:
        return formataddr(self, "utf-8") if self.address.isascii() else self.address


def _with_plain_domain(address: str) -> str:
    user, at, domain = address.rpartition("@")
    with suppress(UnicodeError):  # the server will refuse it, and so name it
        domain = domain.encode("idna").decode()
    return user + at + domain


def mailboxes(text: str) -> list[Mailbox]:
    """From a list with commas or semicolons between. An address that comes twice counts once."""
    found: dict[str, Mailbox] = {}
    for entry in _ENTRY.finditer(" ".join(text.split())):
        if entry["address"] is None:
            name, address = parseaddr(entry[0])
            address = address or entry[0]
        else:
            name, address = unquote(entry["name"].strip(", ")), entry["address"]
        if address := _with_plain_domain(address.strip()):
            found.setdefault(address, Mailbox(name, address))
    return list(found.values())


def written(alert: Alert, sender: Mailbox, recipients: Sequence[Mailbox]) -> bytes:
    detail, url = html.escape(alert.detail), html.escape(alert.url)
    page = f'<p style="white-space: pre-wrap">{detail}</p><p><a href="{url}">{url}</a></p>'
    message = MIMEText(page, "html", "utf-8")
    subject = " ".join(f"[fcoj] {alert.subject}".split())
    is_plain = subject.isascii() and subject.isprintable() and "=?" not in subject
    message["Subject"] = Header(subject, "us-ascii" if is_plain else "utf-8", header_name="Subject").encode()
    message["From"] = str(sender)
    # A header is ASCII, so an address with an accent before the @ stands only on the envelope.
    named = [str(each) for each in recipients if each.address.isascii()]
    message["To"] = ", ".join(named) or "undisclosed-recipients:;"
    message["Date"] = formatdate(localtime=True)
    # The same at each try, so that a mailbox can drop a second copy.
    own = short_id(alert.key, alert.raised_at.isoformat())
    message["Message-ID"] = f"<fcoj.{own}@{sender.address.rpartition('@')[2]}>"
    return message.as_bytes(policy=compat32.clone(linesep="\r\n"))
