"""Talking to file stores and databases: retries, and messages that carry no credentials."""

import re
from collections.abc import Callable, Iterable
from typing import TypeVar
from urllib.parse import unquote

from tenacity import Retrying, retry_if_exception, stop_after_attempt, wait_exponential

from fcoj_model.errors import SourceDown

ATTEMPTS = 3
T = TypeVar("T")
_USER = re.compile(r"(?<=://)\S*@")
_QUERY = re.compile(r"(://[^\s?]*)\?[^\s'\"]*")


def redact(text: str, urls: Iterable[str] = ()) -> str:
    """Text with the user, password and query string of any URL removed, and the passwords of `urls` too."""
    for url in urls:
        if (user := _USER.search(url)) and (password := user[0][:-1].partition(":")[2]):
            text = text.replace(password, "***").replace(unquote(password), "***")
    return _QUERY.sub(r"\1", _USER.sub("", text))


def first_line(cause: BaseException, url: str) -> str:
    return redact(str(cause), [url]).strip().partition("\n")[0] or type(cause).__name__


def patiently(action: Callable[[], T], what: str, url: str, is_outage: Callable[[BaseException], bool]) -> T:
    """Run `action`, again after a pause if the other side is down."""
    retrying = Retrying(
        retry=retry_if_exception(is_outage),
        stop=stop_after_attempt(ATTEMPTS),
        wait=wait_exponential(multiplier=0.5),
        reraise=True,
    )
    try:
        return retrying(action)
    except Exception as cause:
        if not is_outage(cause):
            raise
        # `from None`: a driver's own message or traceback may quote the password.
        raise SourceDown(
            f"{what} could not be read in {ATTEMPTS} tries ({first_line(cause, url)}). "
            "Check that it is up and that the credentials are right, then run again."
        ) from None
