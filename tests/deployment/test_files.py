"""docker-compose.yaml, the Dockerfile and .env: what can be known without starting anything."""

import json
import os
import re
import stat
import subprocess
import sys
import tomllib
from http.server import BaseHTTPRequestHandler, HTTPServer
from pathlib import Path
from threading import Thread

import pytest
import yaml
from cryptography.fernet import Fernet

from tests.deployment.stack import (
    CHECKOUT,
    checkout_in,
    compose_config,
    dockerfile,
    make_env,
    secrets_of,
    services_of,
)

TEXT = (CHECKOUT / "docker-compose.yaml").read_text()
WRITTEN = yaml.safe_load(TEXT)["services"]
AIRFLOW = ["init", "api-server", "scheduler", "dag-processor", "triggerer", "worker"]
SECRETS = [
    "ADMIN_PASSWORD",
    "POSTGRES_PASSWORD",
    "REDIS_PASSWORD",
    "API_SECRET_KEY",
    "JWT_SECRET",
    "FERNET_KEY",
]

# In a process of its own, since Airflow reads its configuration once, on import.
ASK_AIRFLOW = """
import inspect, json, sys
from pathlib import Path
from airflow.cli.cli_parser import get_parser
from airflow.configuration import conf, retrieve_configuration_description
from airflow.dag_processing.dagbag import DagBag
from airflow.executors.executor_loader import ExecutorLoader
from airflow.jobs.scheduler_job_runner import SchedulerJobRunner

for command in json.loads(sys.argv[1]):
    get_parser().parse_args(command)
conf.getimport("core", "auth_manager")
ExecutorLoader.import_default_executor_cls()  # the provider does not import with every Celery that it allows
described = retrieve_configuration_description()
bag = DagBag(sys.argv[2])
Path(sys.argv[3]).write_text(json.dumps({
    "settings": [f"AIRFLOW__{part}__{key}".upper() for part in described for key in described[part]["options"]],
    "scheduler": inspect.getsource(SchedulerJobRunner.__init__),
    "time_outs": [task.execution_timeout.total_seconds() for dag in bag.dags.values() for task in dag.tasks],
}))
"""


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = checkout_in(tmp_path_factory.mktemp("checkout"))
    assert make_env(folder).returncode == 0
    return folder


@pytest.fixture(scope="module")
def services(folder):
    return services_of(folder)


def commands_of(services):
    checks = [service["healthcheck"]["test"][1:] for service in services.values() if "healthcheck" in service]
    return [services[name]["command"] for name in AIRFLOW] + checks


@pytest.fixture(scope="module")
def airflow(services, tmp_path_factory):
    """What Airflow says of itself, having accepted every `airflow` command line of the file."""
    home = tmp_path_factory.mktemp("airflow")
    commands = [command[1:] for command in commands_of(services) if command[0] == "airflow"]
    assert len(commands) == 8
    chosen = ("AIRFLOW__CORE__EXECUTOR", "AIRFLOW__CORE__AUTH_MANAGER", "AIRFLOW__CORE__LOAD_EXAMPLES")
    environment = {name: services["worker"]["environment"][name] for name in chosen}
    done = subprocess.run(
        [sys.executable, "-c", ASK_AIRFLOW, json.dumps(commands), CHECKOUT / "dags", home / "answer.json"],
        env=environment | {"PATH": os.environ["PATH"], "AIRFLOW_HOME": str(home)},
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stderr
    return json.loads((home / "answer.json").read_text())


def test_secrets_are_private_new_each_time_and_never_overwritten(folder, tmp_path):
    ours = secrets_of(folder)
    assert sorted(ours) == sorted(f"DEPLOY_{name}" for name in SECRETS)
    assert stat.S_IMODE((folder / ".env").stat().st_mode) == 0o600
    Fernet(ours["DEPLOY_FERNET_KEY"])

    again = make_env(folder)
    assert (again.returncode, "kept" in again.stdout, secrets_of(folder)) == (0, True, ours)
    said = make_env(checkout_in(tmp_path)).stdout
    theirs = secrets_of(tmp_path)
    assert len({*ours.values(), *theirs.values()}) == 2 * len(SECRETS)
    assert not any(secret in said for secret in theirs.values())
    assert {".env", "/inputs/"} <= set((CHECKOUT / ".gitignore").read_text().split())


@pytest.mark.parametrize("missing", [None, *SECRETS])
@pytest.mark.system
def test_compose_refuses_to_start_without_a_secret(folder, tmp_path, missing):
    checkout_in(tmp_path)
    if missing:
        secrets = secrets_of(folder) | {f"DEPLOY_{missing}": ""}
        (tmp_path / ".env").write_text("".join(f"{name}={value}\n" for name, value in secrets.items()))
    done = compose_config(tmp_path)
    assert done.returncode != 0
    assert "run python3 deploy/make_env.py" in done.stderr


@pytest.mark.system
def test_every_component_has_the_same_keys_and_only_init_the_password(folder, services):
    secrets = secrets_of(folder)
    for name in AIRFLOW:
        environment = services[name]["environment"]
        assert environment["AIRFLOW__CORE__FERNET_KEY"] == secrets["DEPLOY_FERNET_KEY"]
        assert environment["AIRFLOW__API__SECRET_KEY"] == secrets["DEPLOY_API_SECRET_KEY"]
        assert environment["AIRFLOW__API_AUTH__JWT_SECRET"] == secrets["DEPLOY_JWT_SECRET"]
    knowing = [name for name in services if secrets["DEPLOY_ADMIN_PASSWORD"] in str(services[name])]
    assert knowing == ["init"]


def test_the_choices_shown_in_env_are_the_defaults(folder, tmp_path):
    checkout_in(tmp_path)
    (tmp_path / ".env").write_text(re.sub(r"(?m)^#(?=DEPLOY_)", "", (folder / ".env").read_text()))
    shown = secrets_of(tmp_path).items() - secrets_of(folder).items()
    assert shown == set(re.findall(r"\$\{(DEPLOY_\w+):-([^}]*)\}", TEXT))


@pytest.mark.system
def test_settings_and_connections_in_env_reach_every_component(folder, tmp_path):
    added = {
        "FCOJ_SOURCE": "/srv/inputs/seasons",
        "FCOJ_SCHEDULE": "30 5 * * 2",
        "FCOJ_TIMEZONE": "UTC",
        "FCOJ_ALERT_CHAT": "json://127.0.0.1/a?b=c&d=e mmost://127.0.0.1/f",
        "FCOJ_ALERT_PLAN_READY": "yes",
        "AIRFLOW__METRICS__STATSD_ON": "True",
        "AIRFLOW_CONN_ERP": "postgresql://reader:a#b@erp/orders?sslmode=require",
    }
    lines = "".join(f"{name}='{value}'\n" for name, value in added.items())
    (checkout_in(tmp_path) / ".env").write_text((folder / ".env").read_text() + lines)
    services = services_of(tmp_path)
    for name in AIRFLOW:
        assert added.items() <= services[name]["environment"].items()
        assert services[name]["environment"]["AIRFLOW__CORE__DEFAULT_TIMEZONE"] == "UTC"


def test_only_the_ui_is_published_and_on_loopback():
    published = {name: service["ports"] for name, service in WRITTEN.items() if "ports" in service}
    assert published == {"api-server": ["127.0.0.1:${DEPLOY_PORT:-8080}:8080"]}
    assert "network_mode" not in TEXT


@pytest.mark.system
def test_images_are_pinned_and_nothing_runs_as_root(services):
    [[base]] = dockerfile("FROM")
    assert re.fullmatch(r"python:\d+\.\d+\.\d+-slim-[a-z]+", base)
    assert re.fullmatch(r"postgres:\d+\.\d+-[a-z]+", services["postgres"]["image"])
    assert re.fullmatch(r"redis:\d+\.\d+\.\d+-[a-z]+", services["redis"]["image"])
    assert "build" in services["init"]
    assert {services[name]["image"] for name in AIRFLOW} == {services["init"]["image"]}

    users = {name: service["user"] for name, service in services.items() if "user" in service}
    assert users == {"postgres": "postgres", "redis": "redis"}
    useradd = dockerfile("RUN")[0]
    assert dockerfile("USER") == [[useradd[useradd.index("--uid") + 1]]] != [["0"]]


@pytest.mark.system
def test_servers_are_checked_and_start_after_what_they_need(services):
    def awaited(name):
        needs = services[name].get("depends_on", {})
        assert all(need["condition"] != "service_started" for need in needs.values())
        return set(needs).union(*map(awaited, needs))

    assert set(services) == {*AIRFLOW, "postgres", "redis"}
    assert [name for name in services if "healthcheck" not in services[name]] == ["init"]
    for name in AIRFLOW[1:]:
        assert {"postgres", "redis", "init"} <= awaited(name)
    assert "api-server" in awaited("worker")
    assert "container_name" not in services["worker"]  # it would forbid --scale


@pytest.mark.system
def test_inputs_are_read_only_and_what_is_written_is_on_volumes_of_our_user(services):
    [source] = [value for [line] in dockerfile("ENV") for value in re.findall("FCOJ_SOURCE=(.*)", line)]
    for name in AIRFLOW:
        environment = services[name]["environment"]
        written = [environment["FCOJ_HOME"], environment["AIRFLOW__LOGGING__BASE_LOG_FOLDER"]]
        mounted = [volume[volume.index(":/") + 1 :] for volume in WRITTEN[name]["volumes"]]
        assert mounted == [f"{source}:ro", *written]
        assert dockerfile("RUN")[0][-2:] == written


@pytest.mark.system
def test_the_image_holds_every_file_that_is_named_and_no_other(services):
    copied = [source for *sources, _ in dockerfile("COPY") for source in sources]
    assert all((CHECKOUT / source).exists() for source in copied)
    ignored = [line for line in (CHECKOUT / ".dockerignore").read_text().splitlines() if line[0] != "#"]
    assert ignored == ["*", *(f"!{source}" for source in copied), "**/__pycache__"]

    project = tomllib.loads((CHECKOUT / "pyproject.toml").read_text())
    assert set(project["tool"]["hatch"]["build"]["targets"]["wheel"]["only-include"]) <= set(copied)
    install = dockerfile("RUN")[1]
    assert {install[install.index("--constraint") + 1], project["project"]["readme"]} <= set(copied)
    [extra] = re.findall(r"\.\[(\w+)\]", " ".join(install))
    assert extra in project["project"]["optional-dependencies"]

    named = set(re.findall(rf"{dockerfile('WORKDIR')[0][0]}/([\w./]+)", str(services)))
    assert named == {"dags", "plugins", "deploy/init.py", "deploy/api_health.py"}
    assert all((CHECKOUT / path).exists() and Path(path).parts[0] in copied for path in named)


def test_every_fcoj_variable_is_one_that_the_product_reads(folder):
    files = [folder / ".env", folder / "docker-compose.yaml", folder / "Dockerfile"]
    named = {name for file in files for name in re.findall(r"FCOJ_[A-Z_]+", file.read_text())}
    source = "".join(path.read_text() for path in (CHECKOUT / "fcoj_model").rglob("*.py"))
    assert {"FCOJ_HOME", "FCOJ_SOURCE"} <= named <= set(re.findall(r'"(FCOJ_[A-Z_]+)"', source))


@pytest.mark.system
def test_every_airflow_setting_is_one_that_airflow_reads(services, airflow):
    named = {key for name in AIRFLOW for key in services[name]["environment"] if key.startswith("AIRFLOW")}
    # Airflow leaves this one out of its description on purpose, so look where it is read.
    assert named - set(airflow["settings"]) == {"AIRFLOW__SCHEDULER__NUM_STUCK_IN_QUEUED_RETRIES"}
    assert '"num_stuck_in_queued_retries"' in airflow["scheduler"]


@pytest.mark.system
def test_the_time_outs_spare_long_solves_and_the_tasks_behind_them(services, airflow):
    def setting(name):
        return float(services["scheduler"]["environment"][f"AIRFLOW__{name}"])

    longest = max(airflow["time_outs"])
    assert setting("CELERY_BROKER_TRANSPORT_OPTIONS__VISIBILITY_TIMEOUT") > longest
    assert (
        setting("SCHEDULER__TASK_QUEUED_TIMEOUT") * setting("SCHEDULER__NUM_STUCK_IN_QUEUED_RETRIES")
        > longest
    )
    assert setting("API_AUTH__JWT_LEEWAY") > 2 * setting("SCHEDULER__TASK_QUEUED_TIMEOUT_CHECK_INTERVAL")


def test_init_names_the_volume_that_it_cannot_use(tmp_path):
    def complaint(**changed):
        places = dict.fromkeys(
            ["FCOJ_HOME", "FCOJ_SOURCE", "AIRFLOW__LOGGING__BASE_LOG_FOLDER"], str(tmp_path)
        )
        init = [sys.executable, CHECKOUT / "deploy" / "init.py"]
        done = subprocess.run(init, env=places | changed, capture_output=True, text=True)
        assert (done.returncode, "Traceback" in done.stderr) == (1, False)
        return done.stderr

    absent = str(tmp_path / "absent")
    assert f"Cannot write in {absent}" in complaint(FCOJ_HOME=absent)
    assert f"Cannot read {absent}" in complaint(FCOJ_SOURCE=absent)


def test_an_api_server_without_its_database_is_unhealthy():
    class Answer(BaseHTTPRequestHandler):
        def do_GET(self):
            self.send_response(200)
            self.end_headers()
            self.wfile.write(b'{"metadatabase": {"status": "unhealthy"}}')

    with HTTPServer(("127.0.0.1", 0), Answer) as server:
        Thread(target=server.handle_request, daemon=True).start()
        check = [sys.executable, CHECKOUT / "deploy" / "api_health.py"]
        port = {"AIRFLOW__API__PORT": str(server.server_port)}
        done = subprocess.run(check, env=port, capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (1, "The API server cannot reach PostgreSQL.\n")
