"""Who is at the desk, and that a change really comes from one of its own pages."""

import hashlib
import hmac
from dataclasses import dataclass
from urllib.parse import urlsplit

from fastapi import Request

from fcoj_model.language.messages import say


class Refusal(Exception):
    """Shown as a page, in the visitor's language."""

    def __init__(self, status: int, message: str) -> None:
        self.status, self.message = status, message


@dataclass(frozen=True)
class Visitor:
    name: str
    may_change: bool
    form_token: str

    @classmethod
    def of(cls, name: str, may_change: bool, secret: str) -> "Visitor":
        token = hmac.new(secret.encode(), f"fcoj desk {name}".encode(), hashlib.sha256).hexdigest()
        return cls(name, may_change, token)


def same_secret(given: str | None, secret: str) -> bool:
    return hmac.compare_digest((given or "").encode(errors="replace"), secret.encode())


def _from_another_site(request: Request) -> bool:
    """A browser says so itself. An old one gives only the page's origin."""
    if site := request.headers.get("sec-fetch-site"):
        return site != "same-origin"
    origin = request.headers.get("origin")
    return origin is not None and urlsplit(origin).netloc != request.headers.get("host")


def admit_change(request: Request, visitor: Visitor, form_token: str | None) -> None:
    if not visitor.may_change:
        raise Refusal(
            403,
            say("You may look, but not change anything. Ask for the right to run fcoj_plan and fcoj_desk."),
        )
    if _from_another_site(request) or not same_secret(form_token, visitor.form_token):
        raise Refusal(
            403, say("This form is too old, or is not the desk's own. Open the desk and try again.")
        )
