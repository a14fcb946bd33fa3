"""Sources on real servers that these tests start on loopback: an S3 store and PostgreSQL."""

import os
import socket
from dataclasses import replace
from pathlib import Path

import boto3
import pandas as pd
import psycopg
import pytest
from moto.server import ThreadedMotoServer

from fcoj_model.inputs.plan_id import plan_id
from tests.inputs.small_season import request, season, write
from tests.servers import postgres

pytestmark = pytest.mark.system

SECRET = "made-up-secret"
QUERY = "-- connection: erp\nSELECT product, period, tonnes FROM orders WHERE entered <= :as_of"


@pytest.fixture
def closed_port():
    """Bound but not listening, so it is ours and refuses every connection."""
    with socket.socket() as held:
        held.bind(("127.0.0.1", 0))
        yield held.getsockname()[1]


@pytest.fixture
def s3(monkeypatch):
    server = ThreadedMotoServer(ip_address="127.0.0.1", port=0, verbose=False)
    server.start()
    endpoint = f"http://127.0.0.1:{server.get_host_and_port()[1]}"
    for name in [name for name in os.environ if name.startswith(("AWS_", "FSSPEC_"))]:
        monkeypatch.delenv(name)
    for name, value in {
        "AWS_ENDPOINT_URL": endpoint,
        "AWS_ACCESS_KEY_ID": "test",
        "AWS_SECRET_ACCESS_KEY": SECRET,
        "AWS_DEFAULT_REGION": "us-east-1",
        "AWS_EC2_METADATA_DISABLED": "true",
        "AWS_CONFIG_FILE": os.devnull,
        "no_proxy": "127.0.0.1",
    }.items():
        monkeypatch.setenv(name, value)
    client = boto3.Session().client("s3", endpoint_url=endpoint)
    client.create_bucket(Bucket="plans")
    yield client
    server.stop()


@pytest.fixture(scope="module")
def erp():
    """The URL of a database of orders, one of them entered after the season began."""
    with postgres(SECRET) as url:
        with psycopg.connect(url) as db:
            db.execute("CREATE TABLE orders (product text, period text, tonnes numeric, entered date)")
            db.execute(
                "INSERT INTO orders VALUES ('Juice', 'P1', 60, '2025-06-01'), "
                "('Juice', 'P2', 100, '2025-06-01'), ('Juice', 'P3', 80, '2025-07-05')"
            )
        yield url


def queried(tmp_path, query=QUERY):
    source = season(tmp_path / "erp" / "2025", demand=None)
    (source / "demand.sql").write_text(query)
    return source


def assert_no_secret(done, home):
    assert SECRET not in done.out + done.err
    assert [p for p in home.rglob("*") if p.is_file() and SECRET.encode() in p.read_bytes()] == []


def test_a_bucket_gives_the_plan_of_the_same_folder(s3, fcoj, tmp_path, home):
    local = tmp_path / "seasons"
    write(season(local / "2025") / "2025-07-05", demand="product,period,tonnes;Juice,P3,250")
    for path in local.rglob("*.csv"):
        s3.upload_file(str(path), "plans", f"seasons/{path.relative_to(local)}")
    done = fcoj("plan", "s3://plans/seasons", "--as-of", "2025-07-06", "--json")
    assert done.json["plan_id"] == plan_id(request(local, "2025-07-06").snapshot(), mid_season=False)
    assert_no_secret(done, home)


def test_a_missing_prefix_is_bad_input(s3, fcoj):
    done = fcoj("check", "s3://plans/nothing", "--json")
    assert done.code == 3
    assert "s3://plans/nothing does not exist" in done.json["findings"][0]["message"]


def test_a_store_that_is_down_is_retried_and_named(s3, closed_port, fcoj, monkeypatch, home):
    monkeypatch.setenv("AWS_ENDPOINT_URL", f"http://127.0.0.1:{closed_port}")
    monkeypatch.setenv("AWS_MAX_ATTEMPTS", "1")
    monkeypatch.setattr("s3fs.S3FileSystem.retries", 1)
    done = fcoj("plan", "s3://plans/seasons", "--json")
    assert done.code == 1
    assert "s3://plans/seasons could not be read in 3 tries" in done.json["findings"][0]["message"]
    assert_no_secret(done, home)


def test_a_query_gives_the_plan_of_the_same_file(erp, fcoj, tmp_path, monkeypatch, home):
    monkeypatch.setenv("FCOJ_DB_ERP", erp)
    done = fcoj("plan", queried(tmp_path), "--as-of", "2025-07-06", "--json")
    from_files = request(season(tmp_path / "2025"), "2025-07-06").snapshot()
    assert done.json["plan_id"] == plan_id(from_files, mid_season=False)
    assert_no_secret(done, home)


def test_the_as_of_date_is_bound_on_a_named_connection(erp, tmp_path):
    asked = replace(request(queried(tmp_path), "2025-07-04"), connections={"erp": erp}.get)
    assert sorted(asked.snapshot().tables["demand"]["tonnes"]) == [60, 100]


@pytest.mark.parametrize(
    ("query", "words"),
    [
        (QUERY.replace("orders", "ordres"), '"ordres" does not exist'),
        ("-- connection: erp\nDELETE FROM orders RETURNING *", "read-only"),
        ("SELECT 1", "names no database"),
        ("-- connection: crm\nSELECT 1", "FCOJ_DB_CRM"),
    ],
)
def test_a_bad_query_is_named(erp, tmp_path, monkeypatch, query, words):
    monkeypatch.setenv("FCOJ_DB_ERP", erp)
    (found,) = request(queried(tmp_path, query), "2025-07-04").snapshot().findings
    assert (found.file, words in found.message) == ("demand.sql", True)


@pytest.mark.parametrize("fault", ["down", "wrong password"])
def test_a_database_out_of_reach_is_named(erp, closed_port, fcoj, tmp_path, monkeypatch, home, fault):
    down = f"postgresql://planner:{SECRET}@127.0.0.1:{closed_port}/postgres"
    monkeypatch.setenv("FCOJ_DB_ERP", down if fault == "down" else erp.replace(SECRET, SECRET + "2"))
    done = fcoj("plan", queried(tmp_path), "--json")
    assert done.code == 1
    assert "'erp' (demand.sql) could not be read in 3 tries" in done.json["findings"][0]["message"]
    assert_no_secret(done, home)


def test_a_database_that_comes_back_is_read(erp, closed_port, tmp_path, monkeypatch):
    connect, ports = psycopg.connect, [{"port": closed_port}]
    monkeypatch.setattr(psycopg, "connect", lambda *a, **k: connect(*a, **k | (ports.pop() if ports else {})))
    monkeypatch.setenv("FCOJ_DB_ERP", erp)
    assert len(request(queried(tmp_path), "2025-07-06").snapshot().tables["demand"]) == 3
    assert ports == []


def test_the_dag_queries_postgresql_through_an_airflow_connection(erp, tmp_path, home, monkeypatch, fcoj):
    monkeypatch.setenv("AIRFLOW_CONN_ERP", erp)
    answer = fcoj("run", queried(tmp_path), "--as-of", "2025-07-04", "--json")
    assert answer.code == 0, answer.json["findings"]
    demand = pd.read_parquet(Path(answer.json["folder"]) / "inputs" / "demand.parquet")
    assert sorted(demand["tonnes"]) == [60, 100]
    assert_no_secret(answer, home)
