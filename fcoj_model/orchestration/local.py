"""An Airflow of our own under HOME, and the processes that run in it. This process never imports Airflow."""

import json
import os
import signal
import subprocess
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from sqlalchemy import URL

from fcoj_model import bundled
from fcoj_model.errors import FcojError, UsageError
from fcoj_model.inputs.store import absolute
from fcoj_model.orchestration import leftovers
from fcoj_model.runtime import environment
from fcoj_model.warehouse.home import Home

HOST = "127.0.0.1"
# Left in the environment, these would point us at the user's real Airflow.
_FOREIGN = ("AIRFLOW_CONFIG", "AIRFLOW__DATABASE__", "AIRFLOW__DAG_PROCESSOR__DAG_BUNDLE_CONFIG_LIST")


@contextmanager
def stopped_by_signals() -> Iterator[None]:
    """SIGTERM and a closed terminal act as Ctrl-C does, so that no child is left behind."""
    numbers = (signal.SIGINT, signal.SIGTERM, signal.SIGHUP)

    def interrupt(*_: object) -> None:
        for number in numbers:  # a second Ctrl-C must not cut the cleaning up short
            signal.signal(number, signal.SIG_IGN)
        raise KeyboardInterrupt

    before = {number: signal.getsignal(number) for number in numbers}
    for number in numbers:
        if (number, before[number]) != (signal.SIGHUP, signal.SIG_IGN):  # under nohup
            signal.signal(number, interrupt)
    try:
        yield
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)


@contextmanager
def ended_with_this_process(logs: Sequence[Path]) -> Iterator[None]:
    """Even after `kill -9`, what is started inside with its output in these logs does not live on."""
    command = [sys.executable, "-P", "-m", leftovers.__name__, *map(str, logs)]
    with subprocess.Popen(
        command,
        stdin=subprocess.PIPE,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
        start_new_session=True,
    ):
        yield


@dataclass(frozen=True)
class LocalAirflow:
    home: Home
    folder: Path  # its AIRFLOW_HOME
    source: str | None
    port: int = 8080
    tasks_port: int | None = None  # of the API that tasks report to, if it has a server of its own

    @property
    def url(self) -> str:
        return f"http://{HOST}:{self.port}"

    @property
    def passwords(self) -> Path:
        return self.folder / "passwords.json"

    def variables(self) -> dict[str, str]:
        """What any `airflow` command needs to work on this instance. None is a secret."""
        database = URL.create("sqlite", database=str(self.folder / "airflow.db"), query={"timeout": "60"})
        return {
            "FCOJ_HOME": str(self.home.root),
            "FCOJ_SCHEDULE": environment.schedule() or "none",
            "FCOJ_TIMEZONE": environment.zone().key,
            "FCOJ_LATE_HOURS": str(environment.late_hours()),
            "FCOJ_COST_JUMP_PERCENT": "" if (jump := environment.cost_jump_percent()) is None else str(jump),
            "FCOJ_ALERT_PLAN_READY": "yes" if environment.alert_plan_ready() else "no",
            "FCOJ_APPROVAL": ",".join(sorted(environment.approval())),
            "FCOJ_PLAN_AHEAD_DAYS": str(environment.plan_ahead_days()),
            "FCOJ_REPLAN_AFTER_MINUTES": str(environment.replan_after_minutes()).lower(),
            "FCOJ_KEEP_DAYS": str(environment.keep_days()).lower(),
            "AIRFLOW_HOME": str(self.folder),
            "AIRFLOW__DATABASE__SQL_ALCHEMY_CONN": database.render_as_string(),
            "AIRFLOW__CORE__DAGS_FOLDER": str(bundled.DAGS),
            "AIRFLOW__CORE__PLUGINS_FOLDER": str(bundled.PLUGINS),
            "AIRFLOW__CORE__LOAD_EXAMPLES": "False",
            "AIRFLOW__CORE__DAGS_ARE_PAUSED_AT_CREATION": "False",
            "AIRFLOW__CORE__DEFAULT_TIMEZONE": environment.zone().key,
            "AIRFLOW__CORE__EXECUTOR": "LocalExecutor",
            "AIRFLOW__CORE__PARALLELISM": "4",
            "AIRFLOW__CORE__AUTH_MANAGER": (
                "airflow.api_fastapi.auth.managers.simple.simple_auth_manager.SimpleAuthManager"
            ),
            "AIRFLOW__CORE__SIMPLE_AUTH_MANAGER_USERS": "admin:admin",  # a name and a role
            "AIRFLOW__CORE__SIMPLE_AUTH_MANAGER_ALL_ADMINS": "False",
            "AIRFLOW__CORE__SIMPLE_AUTH_MANAGER_PASSWORDS_FILE": str(self.passwords),
            "AIRFLOW__CORE__EXECUTION_API_SERVER_URL": f"http://{HOST}:{self.tasks_port or self.port}/execution/",
            "AIRFLOW__API__HOST": HOST,
            "AIRFLOW__API__PORT": str(self.port),
            "AIRFLOW__API__BASE_URL": self.url,
            "AIRFLOW__SCHEDULER__ENABLE_HEALTH_CHECK": "False",  # it would listen on every interface
            # Airflow can leave "{AIRFLOW_HOME}" unexpanded in their defaults, and so log in the working directory.
            "AIRFLOW__LOGGING__BASE_LOG_FOLDER": str(self.folder / "logs"),
            "AIRFLOW__LOGGING__DAG_PROCESSOR_CHILD_PROCESS_LOG_DIRECTORY": str(
                self.folder / "logs/dag_processor"
            ),
            "AIRFLOW__LOGGING__COLORED_CONSOLE_LOG": "False",
        }

    def _environment(self) -> dict[str, str]:
        inherited = {name: value for name, value in os.environ.items() if not name.startswith(_FOREIGN)}
        direct = ",".join(filter(None, [os.environ.get("no_proxy") or os.environ.get("NO_PROXY"), HOST]))
        return {
            **inherited,
            **self.variables(),
            "FCOJ_SOURCE": absolute(self.source or environment.source()),
            "PATH": os.pathsep.join([str(Path(sys.executable).parent), os.environ.get("PATH", os.defpath)]),
            "no_proxy": direct,
            "NO_PROXY": direct,
            "PYTHONUNBUFFERED": "1",
        }

    @contextmanager
    def started(self, module: str, arguments: Sequence[str], log: Path) -> Iterator[subprocess.Popen[bytes]]:
        """`python -m module`, in a process group that is ended whole on the way out."""
        log.parent.mkdir(parents=True, exist_ok=True)
        with log.open("ab") as output:
            process = subprocess.Popen(
                [sys.executable, "-P", "-m", module, *arguments],
                env=self._environment(),
                stdin=subprocess.DEVNULL,
                stdout=output,
                stderr=subprocess.STDOUT,
                start_new_session=True,
            )
        try:
            yield process
        finally:
            process.terminate()
            with suppress(subprocess.TimeoutExpired):
                process.wait(leftovers.SECONDS_TO_STOP)
            with suppress(ProcessLookupError, PermissionError):
                os.killpg(process.pid, signal.SIGKILL)
            process.wait()

    def prepare(self, log: Path, then_run: dict[str, Any] | None = None) -> dict[str, Any]:
        """Make or upgrade the database and parse the DAGs. Given parameters, run `fcoj_plan` with them too."""
        answer = self.folder / "answer.json"
        answer.unlink(missing_ok=True)
        arguments = [str(answer), json.dumps(then_run)]
        with self.started("fcoj_model.orchestration.airflow_process", arguments, log) as process:
            process.wait()
        if not answer.exists():
            raise FcojError(f"Airflow stopped with status {process.returncode}. See {log}.")
        outcome: dict[str, Any] = json.loads(answer.read_text(encoding="utf-8"))
        answer.unlink()
        if outcome["import_errors"]:
            file, reason = next(iter(outcome["import_errors"].items()))
            raise UsageError(
                f"Airflow cannot load {Path(file).name} ({reason.strip().splitlines()[-1]}). "
                f"Check FCOJ_SCHEDULE, a cron line such as '0 6 * * 1', or see {log}."
            )
        return outcome
