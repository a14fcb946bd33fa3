"""Receivers on loopback for alerts, lineage and metrics, each keeping what it got."""

import asyncio
import email
import email.policy
import json
import socket
from base64 import b64decode
from contextlib import contextmanager, suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from threading import Event, Thread
from types import SimpleNamespace

from aiosmtpd.controller import Controller
from aiosmtpd.smtp import AuthResult

from fcoj_model.orchestration.server import free_port

TOKEN = "made-up-hook-token"


@contextmanager
def webhook_receiver():
    """Takes any JSON. `got` holds the accepted bodies.

    Set `answer` to a status, to "trickle" for an answer that never ends, or to a function of the body that gives
    one of those. It is given `delay` seconds late. `chat_url` and `mattermost_url` lead Apprise here.
    """
    hook, closed = SimpleNamespace(answer=200, delay=0, got=[], requests=[]), Event()

    class Handler(BaseHTTPRequestHandler):
        def do_POST(self):
            body, answer = json.loads(self.rfile.read(int(self.headers["Content-Length"]))), hook.answer
            answer = answer(body) if callable(answer) else answer
            hook.requests.append(self)
            if answer == "trickle":
                with suppress(OSError):
                    while not closed.wait(0.5):
                        self.wfile.write(b"H")
                return
            if answer == 200:
                hook.got.append(body)
            closed.wait(hook.delay)
            with suppress(OSError):  # the sender may have stopped waiting
                self.send_response(answer)
                self.send_header("Location", "/moved")
                self.end_headers()
                if answer == 429:  # as Matrix words it
                    self.wfile.write(b'{"retry_after_ms": 600000}')

        def do_GET(self):
            self.send_response(200)
            self.end_headers()

        def log_message(self, *_):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        hook.host = f"127.0.0.1:{server.server_port}"
        hook.url, hook.chat_url = (f"{scheme}://{hook.host}/hooks/{TOKEN}" for scheme in ("http", "json"))
        hook.mattermost_url = f"mmost://{hook.host}/{TOKEN}"
        Thread(target=server.serve_forever, args=[0.02], daemon=True).start()
        try:
            yield hook
        finally:
            closed.set()
            server.shutdown()


@contextmanager
def mail_receiver(login=None):
    """`connection` is the Airflow connection that leads to it. `recipients` lists whom each of `got` was for.

    It refuses the addresses in `unknown`, and acknowledges a message `delay` seconds late. With `login`, which is
    "basic" or "oauth2", the connection logs in, and `logins` has what it gave.
    """
    mail, port = SimpleNamespace(got=[], recipients=[], unknown=set(), delay=0, logins=[]), free_port()

    def accept(_server, _session, _envelope, _mechanism, given):
        mail.logins.append(f"{given.login.decode()} {given.password.decode()}")
        return AuthResult(success=True)

    class Handler:
        async def auth_XOAUTH2(self, _server, arguments):
            mail.logins.append(b64decode(arguments[1]).decode())
            return AuthResult(success=True)

        async def handle_RCPT(self, _server, _session, envelope, address, _options):
            if address in mail.unknown:
                return "550 No such user"
            envelope.rcpt_tos.append(address)
            return "250 OK"

        async def handle_DATA(self, _server, _session, envelope):
            mail.got.append(email.message_from_bytes(envelope.content, policy=email.policy.default))
            mail.recipients.append(envelope.rcpt_tos)
            await asyncio.sleep(mail.delay)
            return "250 OK"

    server = Controller(
        Handler(),
        "127.0.0.1",
        port,
        server_hostname="localhost",
        ready_timeout=60,
        authenticator=accept,
        auth_require_tls=False,
    )
    server.start()
    extra = {"disable_tls": True, "disable_ssl": True, "from_email": "fcoj@example.invalid"}
    connection = {"conn_type": "smtp", "host": "127.0.0.1", "port": port, "extra": extra}
    if login:
        connection |= {"login": "fcoj", "password": "made-up"}
        extra |= {"auth_type": login, "access_token": "made-up"}
    try:
        mail.connection = json.dumps(connection)
        yield mail
    finally:
        server.stop()


@contextmanager
def lineage_receiver():
    """`variables` make Airflow send its OpenLineage events here, into `got`."""
    with webhook_receiver() as receiver:
        transport = {"type": "http", "url": f"http://{receiver.host}"}
        receiver.variables = {"AIRFLOW__OPENLINEAGE__TRANSPORT": json.dumps(transport)}
        yield receiver


@contextmanager
def statsd_receiver():
    """`variables` make Airflow send its metrics here. `got` maps each name to its values, as "12|g"."""
    got, closed = {}, Event()

    def listen():
        while True:
            try:
                for line in server.recv(65536).decode().splitlines():
                    name, _, value = line.rpartition(":")
                    got.setdefault(name, []).append(value)
            except TimeoutError:
                if closed.is_set():
                    return

    with socket.socket(type=socket.SOCK_DGRAM) as server:
        server.bind(("127.0.0.1", 0))
        server.settimeout(0.1)
        settings = {"ON": "True", "HOST": "127.0.0.1", "PORT": str(server.getsockname()[1])}
        variables = {f"AIRFLOW__METRICS__STATSD_{name}": value for name, value in settings.items()}
        listener = Thread(target=listen, daemon=True)
        listener.start()
        try:
            yield SimpleNamespace(got=got, variables=variables)
        finally:
            closed.set()
            listener.join()
