"""The load into a real PostgreSQL server. What DuckDB's warehouse holds is the expected value throughout."""

import json
import os
import shutil
import subprocess
import sys
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from itertools import count
from pathlib import Path
from types import SimpleNamespace
from urllib.parse import quote, urlsplit

import duckdb
import pandas as pd
import psycopg
import pytest

import fcoj_model
from fcoj_model import steps
from fcoj_model.errors import BadInput, FcojError
from fcoj_model.orchestration.local import LocalAirflow
from fcoj_model.topics import OUTPUTS
from fcoj_model.warehouse import catalog, index, parquet, postgres
from fcoj_model.warehouse.home import Home
from fcoj_model.warehouse.runs import Run
from tests import servers
from tests.inputs.small_season import request, season
from tests.model import tiny

pytestmark = pytest.mark.system

SECRET = "made-up-secret"
ODD_SECRET = "s3cret p@ss/:%?#"
ODD_NAME = "São'; DROP TABLE plans;--\\N\"%s"
RELATIONS = [f"{kind}_{name}" for kind in ("plan", "current") for name in OUTPUTS] + [
    "plans",
    "current_plans",
]
_numbers = count()


@pytest.fixture(scope="module")
def server():
    with servers.postgres(SECRET) as url:
        yield url


@pytest.fixture
def url(server):
    """An empty database."""
    name = f"test_{next(_numbers)}"
    with psycopg.connect(server, autocommit=True) as admin:
        admin.execute(f"CREATE DATABASE {name}")
    return f"{server.rpartition('/')[0]}/{name}"


@pytest.fixture
def db(url):
    with psycopg.connect(url, autocommit=True) as connection:
        yield connection


@pytest.fixture(scope="module")
def planned(tmp_path_factory):
    """A season's plan, one back-filled after it, a what-if later than both, and another season's relaxed plan."""
    folder = tmp_path_factory.mktemp("planned")
    home, source = folder / "home", season(folder / "2025")
    later, earlier = (fcoj_model.plan(source, as_of=day, home=home) for day in ("2025-07-08", "2025-07-02"))
    what_if = Run.start(Home(home), "scenario")
    steps.pull(what_if, request(source, "2025-07-09").snapshot, "More")
    steps.after_pull(what_if)
    tables = tiny.tables(harvest_forecast=f"{tiny.MARKET} Farm,sour,900000")
    tables = {name: frame.replace("Farm", ODD_NAME) for name, frame in tables.items()}
    other = fcoj_model.plan(tables, season="other", settings={"on_infeasible": "relax"}, home=home)
    return SimpleNamespace(home=home, later=later.plan_id, earlier=earlier.plan_id, other=other.plan_id)


@pytest.fixture
def store(planned, home):
    return Home.at(shutil.copytree(planned.home, home))


def rebuild(store):
    with store.lock():
        index.sync(store, rebuild=True)


@contextmanager
def not_yet_published(store, plan_id):
    aside = (store.plans / plan_id).rename(store.root / "aside")
    rebuild(store)
    yield
    aside.rename(store.plans / plan_id)
    rebuild(store)


def contents(connection, prefix="fcoj."):
    found = {}
    for name in RELATIONS:
        answer = connection.execute(f"SELECT * FROM {prefix}{name}")
        found[name] = [column[0] for column in answer.description], Counter(answer.fetchall())
    return found


def warehouse(store):
    with duckdb.connect(str(store.warehouse), read_only=True) as connection:
        return contents(connection, "")


def current(db):
    return {plan_id for (plan_id,) in db.execute("SELECT plan_id FROM fcoj.current_blend")}


def wait_until_blocked(db, loaders):
    blocked = "SELECT FROM pg_stat_activity WHERE application_name = 'fcoj' AND wait_event_type = 'Lock'"
    deadline = time.monotonic() + 180
    while db.execute(blocked).rowcount < loaders:
        assert time.monotonic() < deadline
        time.sleep(0.05)


def test_every_table_and_view_equals_duckdbs_and_a_second_load_writes_nothing(store, url, db, planned):
    first = postgres.load(store, url)
    assert contents(db) == warehouse(store)
    assert first.current == {"2025": planned.later, "other": planned.other}
    assert db.execute("SELECT FROM fcoj.plans WHERE scenario = 'More' AND NOT is_current").rowcount == 1
    assert db.execute("SELECT FROM fcoj.current_violations WHERE supplier = %s", [ODD_NAME]).rowcount
    versions = "SELECT xmin::text FROM fcoj.plans UNION SELECT xmin::text FROM fcoj.plan_harvest"
    (transaction,) = db.execute(versions)
    assert postgres.load(store, url).added == []
    assert db.execute(versions).fetchall() == [transaction]


def test_back_filled_withdrawn_restored_and_deleted_plans(store, url, db, planned):
    def current_after_load():
        postgres.load(store, url)
        assert contents(db) == warehouse(store)
        return current(db) - {planned.other}

    with not_yet_published(store, planned.earlier):
        assert current_after_load() == {planned.later}
    assert current_after_load() == {planned.later}
    catalog.withdraw(store, planned.later)
    assert current_after_load() == {planned.earlier}
    catalog.withdraw(store, planned.earlier)
    assert current_after_load() == set()
    catalog.withdraw(store, planned.later, undo=True)
    assert current_after_load() == {planned.later}
    with not_yet_published(store, planned.later):
        assert current_after_load() == set()


def test_awkward_cells_arrive(store, url, db, planned):
    texts = ["", None, "\\.", "a\tb\r\nc", "nul\0"]
    numbers = [float("inf"), float("-inf"), None, 5e-324, 0.1 + 0.2]
    values = pd.DataFrame({"kind": texts, "cost_change": numbers})
    tables = {"marginal_values": values.reindex(columns=OUTPUTS["marginal_values"].names)}
    parquet.write_tables(store.plans / planned.other, tables)
    postgres.load(store, url)
    got = db.execute("SELECT kind, cost_change FROM fcoj.current_marginal_values WHERE season = 'other'")
    assert set(got) == set(zip([*texts[:-1], "nul␀"], numbers, strict=True))


def test_a_killed_load_leaves_the_old_state(store, url, db, planned):
    with not_yet_published(store, planned.later):
        postgres.load(store, url)
    before = contents(db)
    with psycopg.connect(url) as obstacle:
        obstacle.execute(f"LOCK fcoj.plan_{list(OUTPUTS)[-1]} IN SHARE MODE")  # the last table to be written
        command = [sys.executable, "-m", "fcoj_model", "load-postgres"]
        with subprocess.Popen(command, env=os.environ | {"FCOJ_POSTGRES_URL": url}) as loader:
            try:
                wait_until_blocked(db, 1)
                assert contents(db) == before
            finally:
                loader.kill()
    assert contents(db) == before
    assert postgres.load(store, url).added == [planned.later]
    assert contents(db) == warehouse(store)


def test_loaders_take_turns_and_load_what_is_true_when_theirs_comes(store, url, db, planned):
    db.execute(f"ALTER DATABASE {db.info.dbname} SET default_transaction_isolation = 'repeatable read'")
    with ThreadPoolExecutor() as pool, psycopg.connect(url) as obstacle:
        obstacle.execute("CREATE SCHEMA fcoj")  # holds up the first loader until it is rolled back
        loads = [pool.submit(postgres.load, store, url) for _ in range(3)]
        wait_until_blocked(db, 3)
        catalog.withdraw(store, planned.later)
        obstacle.rollback()
    assert sorted(len(load.result().added) for load in loads) == [0, 0, len(catalog.plans(store))]
    assert contents(db) == warehouse(store)


def test_readers_and_their_views_and_grants_are_undisturbed(store, url, db, planned):
    with not_yet_published(store, planned.later):
        postgres.load(store, url)
    db.execute("CREATE ROLE analyst; GRANT USAGE ON SCHEMA fcoj TO analyst")
    db.execute("GRANT SELECT ON fcoj.current_blend TO analyst")
    db.execute("CREATE VIEW mine AS SELECT DISTINCT plan_id FROM fcoj.current_harvest WHERE season = '2025'")
    with ThreadPoolExecutor() as pool, psycopg.connect(url) as reader:
        reader.execute("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ")
        before = contents(reader)
        pool.submit(postgres.load, store, url).result(timeout=120)
        assert contents(reader) == before
    assert db.execute("SELECT * FROM mine").fetchall() == [(planned.later,)]
    db.execute("SET ROLE analyst")
    assert current(db) == {planned.later, planned.other}


def test_a_dropped_table_is_loaded_again(store, url, db):
    postgres.load(store, url)
    db.execute("DROP TABLE fcoj.plan_blend CASCADE")
    postgres.load(store, url)
    assert contents(db) == warehouse(store)


def test_a_role_needs_only_its_schema(store, url, db):
    db.execute(f"CREATE ROLE loader LOGIN PASSWORD '{ODD_SECRET}'")
    limited = url.replace(f"planner:{SECRET}", f"loader:{quote(ODD_SECRET, safe='')}")
    with pytest.raises(FcojError, match=r"permission denied.*may create and write tables in 'fcoj'"):
        postgres.load(store, limited)
    db.execute("CREATE SCHEMA fcoj")
    with pytest.raises(BadInput, match="Grant USAGE"):
        postgres.load(store, limited)
    db.execute("GRANT USAGE, CREATE ON SCHEMA fcoj TO loader")
    postgres.load(store, limited)
    assert contents(db) == warehouse(store)


def test_a_schema_that_is_not_this_homes_is_left_alone(store, url, db, tmp_path):
    db.execute("CREATE TABLE public.plan_costs (mine text)")
    with pytest.raises(BadInput, match="has its own plan_costs"):
        postgres.load(store, url, "public")
    with pytest.raises(BadInput, match="63 bytes"):
        postgres.load(store, url, "x" * 64)
    postgres.load(store, url)
    with pytest.raises(BadInput, match="Check FCOJ_HOME"):
        postgres.load(Home.at(tmp_path / "mistyped"), url)
    assert db.execute("UPDATE fcoj.fcoj_store SET format = 2 WHERE format = 1").rowcount == 1
    with pytest.raises(BadInput, match="another release"):
        postgres.load(store, url)
    assert contents(db) == warehouse(store)


def test_the_command(store, url, db, fcoj, monkeypatch, planned, tmp_path):
    monkeypatch.delenv("FCOJ_POSTGRES_URL", raising=False)
    unset = fcoj("load-postgres")
    assert (unset.code, "FCOJ_POSTGRES_URL" in unset.err) == (2, True)
    monkeypatch.setenv("FCOJ_POSTGRES_URL", url)
    assert fcoj("load-postgres", "--home", tmp_path / "mistyped").code == 3
    schema = "Juice \"plans\"; 'x' %s {}"
    assert fcoj("load-postgres", "--schema", schema, "--json").json["current"]["2025"] == planned.later
    there = "SELECT schemaname FROM pg_tables WHERE tablename = 'plan_blend'"
    assert db.execute(there).fetchall() == [(schema,)]
    assert "Plans added: 0" in fcoj("load-postgres", "--schema", schema).out


@pytest.mark.parametrize(
    ("old", "new", "code", "words"),
    [
        (SECRET, f"{SECRET}2", 1, "authentication failed"),
        ("/postgres", "/nothing", 1, '"nothing" does not exist'),
        ("/postgres", "/postgres?colour=red", 1, "colour"),
        (SECRET, f"a@{SECRET}", 2, "%40"),
        ("postgresql://", "mysql://", 2, "not a PostgreSQL connection"),
        ("@127.0.0.1", "", 2, "not a PostgreSQL connection"),
    ],
)
def test_a_bad_url_is_explained_without_its_password(store, server, fcoj, monkeypatch, old, new, code, words):
    monkeypatch.setenv("FCOJ_POSTGRES_URL", server.replace(old, new))
    done = fcoj("load-postgres")
    assert (done.code, words in done.err) == (code, True), done.err
    assert SECRET not in done.out + done.err


def test_a_missing_driver_is_named(store, server):
    script = "import sys; sys.modules['psycopg'] = None; from fcoj_model.cli import main; main()"
    environment = os.environ | {"FCOJ_POSTGRES_URL": server}
    done = subprocess.run(
        [sys.executable, "-c", script, "load-postgres"], env=environment, capture_output=True
    )
    assert (done.returncode, b"`postgres` extra" in done.stderr) == (2, True)


def test_the_dag_loads_through_an_airflow_connection(store, url, db, tmp_path, monkeypatch):
    db.execute(f"CREATE ROLE airflow SUPERUSER LOGIN PASSWORD '{ODD_SECRET}'")
    good = {"host": "127.0.0.1", "port": urlsplit(url).port, "schema": db.info.dbname, "login": "airflow"}
    good |= {"password": ODD_SECRET, "extra": '{"sslmode": "disable", "connect_timeout": 10}'}
    monkeypatch.setenv(
        "CONNECTIONS", json.dumps({"wrong": good | {"password": f"{ODD_SECRET}2"}, "good": good})
    )
    monkeypatch.setenv("FCOJ_POSTGRES_SCHEMA", "juice")
    monkeypatch.setenv("PYTHONPATH", str(Path(__file__).parent), prepend=os.pathsep)
    airflow, answer, log = (
        LocalAirflow(store, tmp_path / "airflow", None),
        tmp_path / "seen",
        tmp_path / "log",
    )
    airflow.folder.mkdir()
    with airflow.started("postgres_dag", [str(answer)], log) as process:
        assert process.wait(600) == 0, log.read_text()[-3000:]
    seen = json.loads(answer.read_text())
    assert seen[""] == {"schedule": ["NullTimetable"], "outcome": ["success", "skipped", 1]}
    assert seen["unknown"]["outcome"] == ["failed", "failed", 1]
    assert seen["wrong"]["outcome"] == ["failed", "failed", 4]
    assert seen["good"] == {
        "schedule": ["AssetOrTimeSchedule", "fcoj_plans"],
        "outcome": ["success", "success", 1],
    }
    assert contents(db, "juice.") == warehouse(store)
    assert "authentication failed" in log.read_text()
    assert "s3cret" not in log.read_text()
