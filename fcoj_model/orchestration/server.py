"""The local Airflow's servers: started together, watched, stopped together."""

import json
import secrets
import shlex
import socket
import subprocess
import sys
import time
from collections.abc import Callable, Mapping
from contextlib import ExitStack, closing, suppress
from dataclasses import replace
from http.client import HTTPConnection, HTTPException
from pathlib import Path
from typing import Any

from filelock import FileLock, Timeout

from fcoj_model.errors import FcojError, UsageError
from fcoj_model.orchestration import leftovers
from fcoj_model.orchestration.local import HOST, LocalAirflow, ended_with_this_process, stopped_by_signals

SECONDS_TO_START = 300
_LOCAL_SETTINGS = """\
# Written anew by `fcoj airflow` at every start.
from fcoj_model.orchestration.sqlite_locks import lock_before_savepoints

lock_before_savepoints()
"""


def _require_free(port: int) -> None:
    with socket.socket() as probe:
        probe.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)  # as the server will
        try:
            probe.bind((HOST, port))
        except OSError as cause:
            raise UsageError(
                f"Port {port} cannot be used ({cause.strerror}). Choose another: fcoj airflow --port NUMBER."
            ) from None


def free_port() -> int:
    with socket.create_server((HOST, 0)) as probe:
        return int(probe.getsockname()[1])


def _commands(airflow: LocalAirflow) -> dict[str, list[str]]:
    """There is no triggerer: no task defers, and the scheduler itself keeps those that wait for approval."""
    return {
        # Two servers, since Airflow writes its audit log from the event loop. In one, a click on Trigger could
        # wait there for SQLite's lock, held by a task's request that needs the same loop to let go of it.
        "api-server": ["api-server", "--apps", "core"],
        "task-api": ["api-server", "--apps", "execution", "--port", str(airflow.tasks_port)],
        "dag-processor": ["dag-processor"],
        # The log server would listen on every interface, and the logs are on this disk anyway.
        "scheduler": ["scheduler", "--skip-serve-logs"],
    }


def _keep_secret(path: Path, text: str) -> None:
    if not path.exists():
        path.touch(mode=0o600)
        path.write_text(text, encoding="utf-8")


def _write_configuration(airflow: LocalAirflow) -> None:
    (airflow.folder / "config").mkdir(exist_ok=True)
    (airflow.folder / "config" / "airflow_local_settings.py").write_text(_LOCAL_SETTINGS, encoding="utf-8")
    # Left to Airflow, the password would be printed in its log.
    _keep_secret(airflow.passwords, json.dumps({"admin": secrets.token_urlsafe(12)}) + "\n")
    # Left to Airflow, components that start together each make their own keys and refuse each other's tokens.
    _keep_secret(
        airflow.folder / "airflow.cfg",
        f"[core]\nfernet_key = {secrets.token_urlsafe(32)}=\n\n"
        f"[api]\nsecret_key = {secrets.token_hex(32)}\n\n"
        f"[api_auth]\njwt_secret = {secrets.token_hex(64)}\n",
    )
    lines = [f"export {name}={shlex.quote(value)}" for name, value in airflow.variables().items()]
    lines.append(f'export PATH={shlex.quote(str(Path(sys.executable).parent))}:"$PATH"')
    (airflow.folder / "env.sh").write_text("\n".join(lines) + "\n", encoding="utf-8")


def _answer(port: int | None, path: str) -> dict[str, Any]:
    try:
        with closing(HTTPConnection(HOST, port, timeout=5)) as connection:
            connection.request("GET", path)
            return dict(json.load(connection.getresponse()))
    except (OSError, HTTPException, ValueError):
        return {}


def _healthy(airflow: LocalAirflow, *parts: str) -> bool:
    health = _answer(airflow.port, "/api/v2/monitor/health")
    answers = [_answer(airflow.tasks_port, "/execution/health"), *(health.get(part, {}) for part in parts)]
    return all(answer.get("status") == "healthy" for answer in answers)


def _watch(running: Mapping[Path, subprocess.Popen[bytes]]) -> None:
    for log, process in running.items():
        if process.poll() is not None:
            raise FcojError(f"Airflow's {log.stem} stopped with status {process.returncode}. See {log}.")
    time.sleep(0.5)


def serve(airflow: LocalAirflow, on_ready: Callable[[], None]) -> None:
    """Returns after Ctrl-C or SIGTERM, with every process ended."""
    airflow.home.create()
    airflow.folder.mkdir(mode=0o700, exist_ok=True)
    logs = airflow.folder / "logs"
    with suppress(KeyboardInterrupt), stopped_by_signals(), ExitStack() as stack:
        try:
            stack.enter_context(FileLock(airflow.folder / ".lock", timeout=0))
        except Timeout:
            raise UsageError(
                f"An Airflow is already running on {airflow.home.root}. Stop it, or use another --home."
            ) from None
        outputs = [logs / f"{name}.log" for name in ["prepare", *_commands(airflow)]]
        # The lock was free, so whatever still writes to these was left by a command that was killed.
        if left := leftovers.end(outputs):
            raise UsageError(
                f"An earlier Airflow on {airflow.home.root} still has processes that could not be ended "
                f"({', '.join(map(str, left))}). End them, and start again."
            )
        _require_free(airflow.port)
        stack.enter_context(ended_with_this_process(outputs))
        airflow = replace(airflow, tasks_port=free_port())
        _write_configuration(airflow)
        airflow.prepare(logs / "prepare.log")

        running: dict[Path, subprocess.Popen[bytes]] = {}
        deadline = time.monotonic() + SECONDS_TO_START
        # The scheduler starts last and stops first: its tasks fail unless the API server answers.
        for names, parts in [
            (["api-server", "task-api", "dag-processor"], "dag_processor"),
            (["scheduler"], "scheduler"),
        ]:
            for name in names:
                log = logs / f"{name}.log"
                running[log] = stack.enter_context(airflow.started("airflow", _commands(airflow)[name], log))
            while not _healthy(airflow, "metadatabase", parts):
                if time.monotonic() > deadline:
                    raise FcojError(f"Airflow was not ready in {SECONDS_TO_START} s. See the logs in {logs}.")
                _watch(running)
        on_ready()
        while True:
            _watch(running)
