"""The desk without Airflow: served on loopback to whoever has its token, and solving in this process."""

import logging
import queue
import secrets
import socket
import threading
from collections.abc import Callable
from importlib import import_module
from urllib.parse import urlsplit

import uvicorn
from fastapi import FastAPI, Request
from fastapi.responses import RedirectResponse, Response

from fcoj_model.desk import app, jobs, working
from fcoj_model.desk.access import Refusal, Visitor, same_secret
from fcoj_model.errors import FcojError, UsageError
from fcoj_model.language.messages import say
from fcoj_model.warehouse.home import Home

HOST = "127.0.0.1"
_OWN_NAMES = (HOST, "localhost")  # under any other, a foreign page could have been pointed at this machine
_MOST_RESUMED = 50
log = logging.getLogger(__name__)


def application(home: Home, name: str, token: str, start: Callable[[str], object]) -> FastAPI:
    """`name` is recorded with each decision. `start` is given the id of each new job."""
    # A browser shares cookies between ports, and so between desks.
    cookie = f"fcoj_desk_{secrets.token_hex(4)}"

    def check(request: Request, given: str | None) -> None:
        try:
            host = urlsplit(f"//{request.headers.get('host', '')}").hostname
        except ValueError:
            host = None
        if host not in _OWN_NAMES:
            raise Refusal(400, say("The desk answers only as 127.0.0.1 or localhost."))
        if not same_secret(given, token):
            raise Refusal(401, say("Open the link that `fcoj desk` printed when it started."))

    def visitor(request: Request) -> Visitor:
        check(request, request.cookies.get(cookie))
        return Visitor.of(name, True, token)

    def enter(request: Request) -> Response:
        """Moves the token from the address into a cookie."""
        check(request, request.query_params.get("token"))
        response = RedirectResponse("desk/", 303)
        response.set_cookie(cookie, token, httponly=True, samesite="lax")
        return response

    desk = app.create(visitor, lambda _, job_id: start(job_id), home)
    desk.add_route("/enter", enter)  # not an API route, so not behind `visitor`
    return desk


def _listening(port: int) -> socket.socket:
    try:
        return socket.create_server((HOST, port))
    except OSError as cause:
        raise UsageError(
            f"Port {port} cannot be used ({cause.strerror}). Choose another with --port."
        ) from None


def serve(home: Home, port: int, name: str, when_ready: Callable[[str], object]) -> None:
    """Until Ctrl-C. Jobs are done in this thread, one at a time, so Ctrl-C stops a solve as it does a command's."""
    token, waiting = secrets.token_urlsafe(24), queue.SimpleQueue[str]()
    desk = application(home, name, token, waiting.put)
    # No access log, since the first address holds the token.
    server = uvicorn.Server(uvicorn.Config(desk, access_log=False, log_level="warning"))
    for job in reversed(jobs.newest(home, _MOST_RESUMED)):
        if not job.has_ended:
            waiting.put(job.job_id)
    with _listening(port) as listener:
        serving = threading.Thread(target=server.run, args=([listener],), daemon=True)
        serving.start()
        try:
            import_module("fcoj_model.model.program")  # now, and not while the first what-if waits
            when_ready(f"http://{HOST}:{listener.getsockname()[1]}/enter?token={token}")
            while True:
                try:
                    working.work(home, waiting.get())
                except Exception as cause:  # its page says so, and the desk goes on
                    level = logging.INFO if isinstance(cause, FcojError) else logging.ERROR
                    log.log(level, "A job failed: %s", cause)
        except KeyboardInterrupt:
            server.should_exit = True
            serving.join(5)
