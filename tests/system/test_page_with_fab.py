"""The page under the FAB auth manager, with Airflow served under a path. Only the API server runs."""

import re
import secrets
import time
from contextlib import suppress
from types import SimpleNamespace

import httpx
import pytest

import fcoj_model
from fcoj_model.orchestration.local import LocalAirflow
from fcoj_model.orchestration.server import free_port
from fcoj_model.warehouse.home import Home
from tests.support import case
from tests.system import pages

pytestmark = pytest.mark.system
PATIENCE = 600
PASSWORD = secrets.token_urlsafe(12)
# Each user has a role of their own: enough for the UI, and the right to read one DAG.
MAKE_USERS = """
import os
from airflow.providers.fab.auth_manager.cli_commands.utils import get_application_builder

with get_application_builder() as builder:
    manager = builder.sm
    for name, dag in [("planner", "fcoj_plan"), ("picker", "fcoj_picking_list")]:
        role = manager.add_role(name)
        for resource in ("Website", "Plugins", "DAG Runs", "Task Instances", f"DAG:{dag}"):
            manager.add_permission_to_role(role, manager.create_permission("can_read", resource))
        assert manager.add_user(name, name, name, f"{name}@example.invalid", role, os.environ["PASSWORD"])
    runs = manager.find_role("User")
    assert manager.add_user("runner", "R", "R", "runner@example.invalid", runs, os.environ["PASSWORD"])
"""


class AirflowWithFab(LocalAirflow):
    @property
    def url(self):
        return f"{super().url}/tools/airflow"

    def variables(self):
        manager = "airflow.providers.fab.auth_manager.fab_auth_manager.FabAuthManager"
        own = {"AIRFLOW__CORE__AUTH_MANAGER": manager, "PASSWORD": PASSWORD, "PYTHONPATH": str(self.folder)}
        return super().variables() | own


@pytest.fixture(scope="module")
def served(tmp_path_factory):
    folder = tmp_path_factory.mktemp("fab")
    airflow, log = AirflowWithFab(Home.at(folder / "home"), folder, None, free_port()), folder / "airflow.log"
    fcoj_model.plan(case("paper-1"), home=airflow.home.root)
    airflow.prepare(log)
    (folder / "make_users.py").write_text(MAKE_USERS)
    with airflow.started("make_users", [], log) as process:
        assert process.wait(PATIENCE) == 0, log.read_text()[-3000:]
    with (
        airflow.started("airflow", ["api-server"], log) as server,
        httpx.Client(base_url=airflow.url, timeout=120, trust_env=False, follow_redirects=True) as client,
    ):
        deadline = time.monotonic() + PATIENCE
        while server.poll() is None and time.monotonic() < deadline:
            with suppress(httpx.TransportError):
                client.get("/api/v2/version").raise_for_status()
                break
            time.sleep(0.5)
        yield SimpleNamespace(url=airflow.url, home=airflow.home.root, client=client)


@pytest.mark.parametrize(("user", "status"), [(None, 401), ("picker", 403), ("planner", 200)])
def test_every_route_needs_the_right_to_read_the_plan_dag(served, user, status):
    headers = {}
    if user:
        token = served.client.post("/auth/token", json={"username": user, "password": PASSWORD})
        headers["Authorization"] = f"Bearer {token.json()['access_token']}"
    for route in pages.every_route(served.home):
        # A query must not be able to name another DAG for the check.
        answer = served.client.get(route, params={"dag_id": "fcoj_picking_list"}, headers=headers)
        assert answer.status_code == status, route


def test_a_viewer_changes_nothing_and_a_runner_starts_a_run_under_the_base_url(served):
    def login(user):
        token = served.client.post("/auth/token", json={"username": user, "password": PASSWORD})
        return {"Authorization": f"Bearer {token.json()['access_token']}"}

    viewer, runner = login("planner"), login("runner")
    assert "<form" not in served.client.get("/fcoj/desk/", headers=viewer).text
    token = re.search(
        r'name="form_token" value="(\w+)"', served.client.get("/fcoj/desk/", headers=runner).text
    )[1]
    form = {"form_token": token, "how": "together", "0.kind": "crop", "0.percent": "5"}
    refused = served.client.post("/fcoj/desk/try", data=form, headers=viewer)
    assert refused.status_code == 403 and "You may look" in refused.text
    assert "Waiting for its turn" in served.client.post("/fcoj/desk/try", data=form, headers=runner).text
    [run] = served.client.get("/api/v2/dags/fcoj_desk/dagRuns", headers=runner).json()["dag_runs"]
    assert (run["state"], run["triggering_user_name"]) == ("queued", "runner")
    assert len(list(served.home.glob("plans/*"))) == 1  # with no scheduler, nothing is solved


def test_the_page_works_in_the_browser(served, tmp_path):
    with pages.logged_in(f"{served.url}/plugin/fcoj", "planner", PASSWORD) as (page, faults):
        pages.tour(page, faults, tmp_path)
