"""The deployment at work: a backfill on two workers, which loses a message and then a worker.

Recovery takes the compose file's real time-outs, about three minutes. The other tests run meanwhile.
"""

import base64
import json
import secrets
import time
from datetime import date

import psutil
import psycopg
import pytest
import redis

from fcoj_model.warehouse.home import Home
from tests.deployment.cluster import Cluster
from tests.support import copy_case, query

pytestmark = pytest.mark.system
WEEKS = [date(2025, 7, 7), date(2025, 7, 14), date(2025, 7, 21)]
RUNS = "/api/v2/dags/fcoj_plan/dagRuns"
WORKERS = ["worker_1", "worker_2"]


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    """All but the workers."""
    with Cluster(tmp_path_factory.mktemp("cluster")) as cluster:
        copy_case("paper-1", cluster.root / "srv" / "inputs" / "2025-26")
        url = f"postgresql://airflow:{cluster.secrets['DEPLOY_POSTGRES_PASSWORD']}@postgres:5432/airflow"
        for service in cluster.services.values():  # as two more lines in .env would
            service["environment"] |= {"FCOJ_POSTGRES_CONNECTION": "copy", "AIRFLOW_CONN_COPY": url}
        cluster.start_postgres()
        cluster.start("redis")
        cluster.until(lambda: cluster.healthy("postgres") and cluster.healthy("redis"))
        cluster.must_run("init")
        for name in ("api-server", "dag-processor", "scheduler", "triggerer"):
            cluster.start(name)
        cluster.until(lambda: cluster.healthy("api-server"))
        yield cluster


@pytest.fixture(scope="module")
def admin(cluster):
    client = cluster.client("admin", cluster.secrets["DEPLOY_ADMIN_PASSWORD"])
    cluster.until(lambda: client.get("/api/v2/dags/fcoj_plan").is_success)
    return client


def listed(client, path, key, **filters):
    return client.get(path, params=filters).raise_for_status().json()[key]


def tasks(client, **filters):
    return listed(client, f"{RUNS}/~/taskInstances", "task_instances", **filters)


def lose_the_scheduled_pull(cluster):
    """As if a worker had died between fetching it and beginning it."""
    with redis.Redis(
        "127.0.0.1", cluster.ports["redis"], password=cluster.secrets["DEPLOY_REDIS_PASSWORD"]
    ) as broker:
        for message in broker.lrange("default", 0, -1):
            if b"dag_id=fcoj_plan/run_id=scheduled" in base64.b64decode(json.loads(message)["body"]):
                return broker.lrem("default", 1, message)


@pytest.fixture(scope="module")
def killed(cluster, admin):
    """The worker that was killed, and the runs that it was publishing."""
    assert cluster.services["worker"]["deploy"]["replicas"] == len(WORKERS)
    cluster.until(lambda: lose_the_scheduled_pull(cluster))
    for worker in WORKERS:
        cluster.start(worker)

    def publishing():
        running = tasks(admin, task_id="publish", state="running")
        pids = {worker: {process.pid for process in cluster.tree(worker)} for worker in WORKERS}
        found = {
            worker: {task["dag_run_id"] for task in running if task["pid"] in pids[worker]} for worker in pids
        }
        return sum(map(len, found.values())) == len(WEEKS) and found

    # While we hold the lock no publish can end. Three of them on two workers of two slots fill one worker.
    with Home.at(cluster.root / "srv" / "results").lock():
        backfill = (
            f"--dag-id fcoj_plan --from-date {WEEKS[0]} --to-date {WEEKS[-1]}T23:59 --max-active-runs 3"
        )
        cluster.must_run("scheduler", "airflow", "backfill", "create", *backfill.split())
        at_work = cluster.until(publishing)
        assert sorted(map(len, at_work.values())) == [1, 2]
        victim = max(WORKERS, key=lambda worker: len(at_work[worker]))
        cluster.kill(victim)
    return victim, at_work[victim]


def test_the_health_checks_pass_but_for_the_dead_worker(cluster, killed):
    for container in ["postgres", *cluster.processes]:
        cluster.until(lambda container=container: cluster.healthy(container))
    assert not cluster.healthy(killed[0])


def test_only_the_api_server_and_redis_listen_and_both_want_a_password(cluster, killed):
    pids = {process.pid for container in cluster.processes for process in cluster.tree(container)}
    listening = {
        each.laddr for each in psutil.net_connections() if each.status == "LISTEN" and each.pid in pids
    }
    assert listening == {("127.0.0.1", cluster.ports[name]) for name in ("api-server", "redis")}

    anyone = cluster.client()
    assert anyone.get(RUNS).status_code == 401
    assert anyone.post("/auth/token", json={"username": "admin", "password": "admin"}).status_code == 401
    with redis.Redis("127.0.0.1", cluster.ports["redis"]) as broker, pytest.raises(redis.AuthenticationError):
        broker.ping()


def test_the_plans_page_is_served_behind_the_login(cluster, admin):
    assert [visitor.get("/fcoj/").status_code for visitor in (cluster.client(), admin)] == [401, 200]


def test_init_can_run_again(cluster, admin):
    cluster.must_run("init")
    users = listed(admin, "/auth/fab/v1/users", "users")
    assert [user["username"] for user in users if user["roles"] == [{"name": "Admin"}]] == ["admin"]


def test_every_week_is_published_exactly_once(cluster, admin, killed):
    def ended():
        runs = listed(admin, "/api/v2/dags/~/dagRuns", "dag_runs")
        consumed = any(run["dag_id"] == "fcoj_picking_list" for run in runs)
        failed = any(run["state"] == "failed" for run in runs)
        return (failed or (consumed and all(run["end_date"] for run in runs))) and runs

    assert {run["state"] for run in cluster.until(ended)} == {"success"}
    assert listed(admin, "/api/v2/importErrors", "import_errors") == []

    # What the dead worker held was tried again. The lost message was sent again, which costs no try.
    retried = {(task["dag_run_id"], task["task_id"]) for task in tasks(admin) if task["try_number"] > 1}
    assert retried >= {(run, "publish") for run in killed[1]}
    lost = min(
        (task for task in tasks(admin, task_id="pull") if task["dag_run_id"].startswith("scheduled")),
        key=lambda task: task["dag_run_id"],
    )
    assert (lost["state"], lost["try_number"]) == ("skipped", 1)  # the example's season is over

    home = cluster.root / "srv" / "results"
    plans = query(home, "SELECT as_of, plan_id FROM plans ORDER BY as_of")
    assert [as_of for as_of, _ in plans] == WEEKS
    ids = sorted(plan_id for _, plan_id in plans)
    assert sorted(folder.name for folder in (home / "plans").iterdir()) == ids
    events = [
        event["extra"]
        for event in listed(
            admin, "/api/v2/assets/events", "asset_events", source_dag_id="fcoj_plan", limit=100
        )
        if event["name"] == "fcoj_plans"
    ]
    assert sorted((event["plan_id"], event["new"]) for event in events) == [
        (plan_id, True) for plan_id in ids
    ]
    # With no stock count, every week plans the whole season: the cost is the case's known one.
    costs = query(home, "SELECT sum(amount) FROM plan_costs GROUP BY plan_id")
    assert [cost for (cost,) in costs] == pytest.approx([177184785.39] * len(WEEKS))
    assert query(home, "SELECT DISTINCT plan_id FROM current_blend") == [(plans[-1][1],)]
    assert plans[-1][1][:8] in cluster.must_run("scheduler", "fcoj", "plans")
    assert admin.get(f"/fcoj/plans/{ids[0]}/report.html").status_code == 200

    # The dead worker's log can still be read, and no log holds a secret.
    log = admin.get(f"{RUNS}/{min(killed[1])}/taskInstances/publish/logs/1").raise_for_status()
    assert "fcoj_plan.py" in log.text
    logs = [*cluster.root.glob("*.log"), *(cluster.root / "srv" / "logs").rglob("*.log")]
    for text in (path.read_text(errors="replace") for path in logs):
        assert [name for name, secret in cluster.secrets.items() if secret in text] == []


def test_a_viewer_cannot_approve_and_a_users_approval_reaches_postgresql(cluster, admin, killed):
    home, password = cluster.root / "srv" / "results", secrets.token_hex(12)
    plan = ["fcoj", "plan", "/srv/inputs", "--as-of", "2025-07-28", "--json"]
    plan_id = json.loads(cluster.must_run("scheduler", "env", "FCOJ_APPROVAL=always", *plan))["plan_id"]
    admin.post("/api/v2/dags/fcoj_watch/dagRuns", json={"logical_date": None}).raise_for_status()
    task = f"/api/v2/dags/fcoj_approval/dagRuns/plan_{plan_id}__1/taskInstances/ask"
    cluster.until(lambda: admin.get(task).json().get("state") == "awaiting_input")
    time.sleep(12)  # Airflow loses an answer that comes before its scheduler has heard that the task paused

    for role, status in [("Viewer", 403), ("User", 200)]:
        name = role.lower()
        user = dict.fromkeys(["username", "first_name", "last_name"], name) | {"password": password}
        user |= {"email": f"{name}@example.invalid", "roles": [{"name": role}]}
        admin.post("/auth/fab/v1/users", json=user).raise_for_status()
        answer = {"chosen_options": ["Approve"], "params_input": {"reason": "Agreed"}}
        assert (
            cluster.client(name, password).patch(f"{task}/-1/hitlDetails", json=answer).status_code == status
        )
    current = "SELECT plan_id, decided_by, decision_reason FROM current_plans"
    cluster.until(lambda: query(home, current) == [(plan_id, "user", "Agreed")])

    login = {"user": "airflow", "password": cluster.secrets["DEPLOY_POSTGRES_PASSWORD"], "dbname": "airflow"}
    with psycopg.connect(host="127.0.0.1", port=cluster.ports["postgres"], autocommit=True, **login) as copy:
        cluster.until(
            lambda: copy.execute("SELECT plan_id FROM fcoj.current_plans").fetchall() == [(plan_id,)]
        )
    logs = (cluster.root / "srv" / "logs" / "dag_id=fcoj_postgres").rglob("*.log")
    assert any("The copy in the connection copy is up to date" in path.read_text() for path in logs)
