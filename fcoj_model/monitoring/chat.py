"""Sending an alert to a chat service through Apprise. Its address is a secret, and is never logged."""

import logging
import re
import time
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from datetime import datetime
from functools import partial

from apprise import Apprise, AppriseAsset, NotifyBase, NotifyFormat, NotifyType
from apprise.conversion import convert_between
from apprise.plugins import url_to_dict

from fcoj_model.monitoring.outbox import Alert, Channels, NotSent, Unreached

SECONDS_TO_CONNECT = 4
_TYPES = {"failed": NotifyType.FAILURE, "late": NotifyType.FAILURE, "ready": NotifyType.SUCCESS}
# No way of escaping works in every service, and none stops a mention. So these become characters that look alike.
_LOOKALIKES = str.maketrans("@<>[]*`~|\\#_&:-+=", "＠‹›［］∗'∼∣＼＃＿＆：–＋＝")
_MARKUP = re.compile(
    r"""[@<>\[\]*`~|\\\#]
    | (?<![^\W_])_ | _(?![^\W_])   # but not inside a word, as in fcoj_plan
    | &(?=\w+;)                    # an HTML entity
    | (?<!\w):(?=[\w+-]+:)         # an emoji
    | ^[ ]*[-+=]                   # a list, or the line under a heading
    """,
    re.VERBOSE | re.MULTILINE,
)

_withheld: ContextVar[list[str] | None] = ContextVar("withheld", default=None)


def _may_be_logged(record: logging.LogRecord) -> bool:
    if (lines := _withheld.get()) is not None:
        lines.append(record.getMessage())
    return lines is None


for _name in ("apprise", *(f"urllib3.{part}" for part in ("connection", "connectionpool", "util.retry"))):
    logging.getLogger(_name).addFilter(_may_be_logged)


@contextmanager
def _logs_withheld() -> Iterator[list[str]]:
    """Gives what Apprise and its HTTP library would have logged inside. Both quote the address."""
    lines: list[str] = []
    token = _withheld.set(lines)
    try:
        yield lines
    finally:
        _withheld.reset(token)


def as_text(text: str) -> str:
    """What no chat service takes for a mention or for markup."""
    return _MARKUP.sub(lambda found: found[0].translate(_LOOKALIKES), text)


def message(service: NotifyBase, alert: Alert) -> tuple[str, str]:
    """A title and a body. The detail is cut until the service has room for the link too."""
    title, detail = as_text(" ".join(alert.subject.split())), as_text(alert.detail)
    while True:
        body = f"{detail}\n\n{alert.url}"
        longest = convert_between(
            NotifyFormat.TEXT, service.resolve_format(NotifyFormat.TEXT), f"# {title}\r\n{body}"
        )
        if len(longest) <= service.body_maxlen or len(detail) < 20:
            return title, body
        detail = detail[: len(detail) * 9 // 10 - 1] + "…"


class _Impatient(NotifyBase):
    """Told to slow down, some services sleep for as long as the server says, and then try again by themselves."""

    may_wait_until, told_to_wait = 0.0, 0.0

    def throttle(self, last_io: datetime | None = None, wait: float | None = None) -> None:
        if wait and time.monotonic() + wait > self.may_wait_until:
            self.told_to_wait = wait
            raise NotSent("it was told to wait")  # Apprise takes any error for a failure to send
        super().throttle(last_io, wait)


def _service(url: str) -> _Impatient | None:
    # With a time-out of its own, Apprise sends from a thread that the process must wait for at its exit.
    asset = AppriseAsset(app_id="fcoj", async_mode=False, service_timeout=0)
    if (usual := Apprise.instantiate(url, asset)) is None:
        return None
    kind = type(type(usual).__name__, (_Impatient, type(usual)), {})
    return kind(**url_to_dict(url) | {"asset": asset})


def _send(service: _Impatient | None, alert: Alert, seconds: float) -> None:
    if service is None:
        raise NotSent("its address is no URL that Apprise knows")
    service.may_wait_until, service.told_to_wait = time.monotonic() + seconds / 2, 0.0
    # Apprise reports a slow answer as it does a refusal, so the outbox's own time-out must come first.
    service.socket_connect_timeout, service.socket_read_timeout = SECONDS_TO_CONNECT, seconds + 5
    service.redirects = False  # following one would turn the POST into a GET, and lose the alert
    # Declared as text, a message for a Markdown service would get backslashes in its link.
    markdown = service.resolve_format(NotifyFormat.TEXT) == NotifyFormat.MARKDOWN
    title, body = message(service, alert)
    with _logs_withheld() as said:
        sent = Apprise(service).notify(
            body,
            title,
            _TYPES.get(alert.kind, NotifyType.WARNING),
            NotifyFormat.MARKDOWN if markdown else NotifyFormat.TEXT,
        )
    if not sent and service.told_to_wait:
        raise Unreached(f"{service.service_name} asked for a pause of {service.told_to_wait:,.0f} s")
    if not sent:
        status = re.search(r"error=(\d{3})\b", " ".join(said))
        outcome = f"answered {status[1]}" if status else "was not reached, or refused it"
        raise NotSent(f"{service.service_name} {outcome}")


def channels(addresses: str) -> Channels:
    """`chat`, `chat 2` and so on: one for each Apprise URL, so that one's failure repeats nothing in another."""
    urls = re.split(r"[\s,]+(?=[\w+.-]+://)", addresses.strip())
    with _logs_withheld():
        services = [_service(url) for url in urls]
    return {
        "chat" if number == 1 else f"chat {number}": partial(_send, service)
        for number, service in enumerate(services, 1)
    }
