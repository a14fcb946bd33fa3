"""Posting an alert as JSON. The URL is the secret, so this uses urllib, which logs nothing, and quotes no error."""

import html
import json
from base64 import b64encode
from http.client import HTTPException, InvalidURL
from typing import Any
from urllib.error import HTTPError, URLError
from urllib.parse import unquote, urlsplit
from urllib.request import HTTPRedirectHandler, Request, build_opener

from fcoj_model.monitoring.outbox import Alert, NotSent, Unanswered, Unreached

# Receivers rely on exactly these, and `text`.
_KEYS = {"key", "kind", "subject", "detail", "url", "raised_at"}


class _NoRedirects(HTTPRedirectHandler):
    """Following one would turn the POST into a GET, and lose the alert without an error."""

    def redirect_request(self, *_: Any, **__: Any) -> None:
        return None


def _request(url: str, alert: Alert) -> Request:
    parts = urlsplit(url.strip())
    if parts.scheme not in ("http", "https"):
        raise ValueError
    headers = {"Content-Type": "application/json", "User-Agent": "fcoj"}
    login, _, host = parts.netloc.rpartition("@")
    if login:
        headers["Authorization"] = f"Basic {b64encode(unquote(login).encode()).decode()}"
    # Chat services show `text`, and would take a name such as <!channel> for markup.
    text = html.escape(f"{alert.subject}\n{alert.detail}\n{alert.url}", quote=False)
    body = alert.model_dump(mode="json", include=_KEYS) | {"text": text}
    return Request(parts._replace(netloc=host).geturl(), json.dumps(body).encode(), headers)


def send(url: str, alert: Alert, seconds: float) -> None:
    try:
        build_opener(_NoRedirects).open(_request(url, alert), timeout=seconds).close()
    except HTTPError as answer:
        raise NotSent(f"the receiver answered {answer.code}") from None
    except (ValueError, InvalidURL):
        raise Unreached("its address is no http:// or https:// URL") from None
    except URLError as failure:  # urllib raises this only until the request is sent
        raise Unreached(f"the receiver was not reached ({type(failure.reason).__name__})") from None
    except TimeoutError:
        raise Unanswered(seconds) from None
    except (OSError, HTTPException) as failure:
        raise NotSent(f"the receiver gave no proper answer ({type(failure).__name__})") from None
