"""The compose file's services as plain processes. Only hosts, ports and paths differ from the file."""

import os
import shutil
import subprocess
import sys
import time
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from urllib.parse import urlsplit

import httpx
import psutil
import psycopg
from psycopg import sql

from fcoj_model.orchestration.server import free_port
from tests.deployment.stack import CHECKOUT, checkout_in, dockerfile, make_env, secrets_of, services_of
from tests.servers import PARSED_ONCE, PRELOADING, postgres

PATIENCE = 900


def build_image(root):
    """The Dockerfile's COPY lines and its install, with the dependencies borrowed from this environment."""
    workdir = root / dockerfile("WORKDIR")[0][0].lstrip("/")
    workdir.mkdir(parents=True)
    for *sources, target in dockerfile("COPY"):
        for source in (CHECKOUT / name for name in sources):
            (shutil.copytree if source.is_dir() else shutil.copy)(source, workdir / target)
    pip = [sys.executable, "-m", "pip", "install", "--quiet", "--no-deps", "--target", root / "site", workdir]
    subprocess.run(pip, check=True)
    for volume in ("inputs", "results", "logs"):
        (root / "srv" / volume).mkdir(parents=True)


@contextmanager
def database(environment):
    """What the postgres image makes of its variables. Gives the port."""
    with postgres("superuser") as url:
        with psycopg.connect(url, autocommit=True) as server:
            user, name = (sql.Identifier(environment[key]) for key in ("POSTGRES_USER", "POSTGRES_DB"))
            password = sql.Literal(environment["POSTGRES_PASSWORD"])
            server.execute(sql.SQL("CREATE USER {} PASSWORD {}").format(user, password))
            server.execute(sql.SQL("CREATE DATABASE {} OWNER {}").format(name, user))
        yield urlsplit(url).port


class Cluster(ExitStack):
    """A container is named as Compose names it, `worker_2`; for a single one the service's name will do."""

    def __init__(self, root):
        super().__init__()
        self.root, self.processes = root, {}
        self.ports = {"api-server": free_port(), "redis": free_port()}
        self.url = f"http://127.0.0.1:{self.ports['api-server']}"
        checkout = checkout_in(root / "checkout")
        make_env(checkout)
        self.secrets, self.services = secrets_of(checkout), services_of(checkout)
        build_image(root)

    def start_postgres(self):
        self.ports["postgres"] = self.enter_context(database(self.services["postgres"]["environment"]))

    def _local(self, text):
        for host, port in [("api-server", "8080"), ("postgres", "5432"), ("redis", "6379")]:
            if text == port:
                return str(self.ports[host])
            text = text.replace(f"{host}:{port}", f"127.0.0.1:{self.ports[host]}")
        if text.startswith(("/opt/", "/srv/")):
            return f"{self.root}{text}"
        return text.replace("http://localhost:8080", self.url).replace("0.0.0.0", "127.0.0.1")

    def _service(self, container):
        return self.services[container.partition("_")[0]]

    def _inside(self, container, command):
        """Each has a home of its own, so whatever they must share has to come from the compose file."""
        home = self.root / "containers" / container
        home.mkdir(parents=True, exist_ok=True)
        given = (
            dict(line.split("=") for [line] in dockerfile("ENV")) | self._service(container)["environment"]
        )
        programs = [self.root / "site" / "bin", Path(sys.executable).parent, os.environ["PATH"]]
        environment = {name: self._local(value) for name, value in given.items()} | {
            "HOME": str(home),
            "HOSTNAME": container,
            "PATH": os.pathsep.join(map(str, programs)),
            "PYTHONPATH": os.pathsep.join(map(str, [self.root / "site", PRELOADING])),
            **PARSED_ONCE,
        }
        arguments = [self._local(word) for word in command]
        return {"args": arguments, "env": environment, "cwd": home, "stdin": subprocess.DEVNULL}

    def run(self, container, *command):
        """As `docker compose exec` does; with no command, the service's own."""
        inside = self._inside(container, command or self._service(container)["command"])
        return subprocess.run(**inside, capture_output=True, text=True, timeout=PATIENCE)

    def must_run(self, container, *command):
        done = self.run(container, *command)
        assert done.returncode == 0, done.stdout + done.stderr
        return done.stdout

    def start(self, container):
        # In place of a network and a host name of its own.
        host = {"redis": ["--bind", "127.0.0.1"], "worker": ["--celery-hostname", container]}
        command = self._service(container)["command"] + host.get(container.partition("_")[0], [])
        with (self.root / f"{container}.log").open("ab") as log:
            inside = self._inside(container, command)
            self.processes[container] = psutil.Popen(**inside, stdout=log, stderr=log, start_new_session=True)
        self.callback(self.kill, container)

    def tree(self, container):
        process = self.processes[container]
        return [process, *process.children(recursive=True)]

    def kill(self, container):
        """As when its machine dies: all are frozen first, so none sees another go and reports it."""
        if container not in self.processes:
            return
        for end in (psutil.Process.suspend, psutil.Process.kill):
            with suppress(psutil.NoSuchProcess):
                for process in self.tree(container):
                    with suppress(psutil.NoSuchProcess):
                        end(process)
        self.processes.pop(container).wait()

    def healthy(self, container):
        kind, *command = self._service(container)["healthcheck"]["test"]
        return self.run(container, *(["sh", "-c"] if kind == "CMD-SHELL" else []), *command).returncode == 0

    def until(self, condition):
        deadline = time.monotonic() + PATIENCE
        while not (found := condition()):
            for container, process in self.processes.items():
                assert process.poll() is None, (self.root / f"{container}.log").read_text()[-5000:]
            assert time.monotonic() < deadline, f"See the logs in {self.root}."
            time.sleep(2)
        return found

    def client(self, user=None, password=None):
        # No connection is kept: the server closes idle ones, and a request could meet that.
        limits = httpx.Limits(max_keepalive_connections=0)
        client = self.enter_context(
            httpx.Client(base_url=self.url, timeout=120, trust_env=False, limits=limits)
        )
        if user:
            answer = client.post("/auth/token", json={"username": user, "password": password})
            client.headers["Authorization"] = f"Bearer {answer.raise_for_status().json()['access_token']}"
        return client
