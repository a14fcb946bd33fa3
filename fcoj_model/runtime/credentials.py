"""Keeping credentials out of messages, logs and stored records."""

import re
from collections.abc import Iterable
from urllib.parse import unquote

_USER = re.compile(r"(?<=://)\S*@")
_QUERY = re.compile(r"(://[^\s?]*)\?[^\s'\"]*")


def redact(text: str, urls: Iterable[str] = ()) -> str:
    """Text with the user, password and query string of any URL removed, and the passwords of `urls` too."""
    for url in urls:
        if (user := _USER.search(url)) and (password := user[0][:-1].partition(":")[2]):
            text = text.replace(password, "***").replace(unquote(password), "***")
            # A URL's host ends at one of these, so a parser quotes the password up to there as a bad port.
            text = text.replace(repr(re.split("[/?#]", password)[0]), "***")
    return _QUERY.sub(r"\1", _USER.sub("", text))


def first_line(cause: BaseException, url: str) -> str:
    return redact(str(cause), [url]).strip().partition("\n")[0] or type(cause).__name__
