"""Sources on real servers that these tests start on loopback: an S3 store, a web server and PostgreSQL."""

import io
import json
import os
import signal
import socket
import sqlite3
import threading
from contextlib import closing
from dataclasses import replace
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from types import SimpleNamespace
from urllib.parse import quote, urlsplit

import boto3
import pandas as pd
import psycopg
import pytest
from airflow.sdk import Connection
from airflow.sdk.exceptions import AirflowTaskTimeout
from moto.server import ThreadedMotoServer

from fcoj_model.errors import BadInput, SourceDown
from fcoj_model.inputs.plan_id import plan_id
from fcoj_model.inputs.queries import engine_for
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
        "AWS_SHARED_CREDENTIALS_FILE": os.devnull,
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


def workbook_of(folder):
    data = io.BytesIO()
    with pd.ExcelWriter(data) as book:
        for path in folder.glob("*.csv"):
            pd.read_csv(path).to_excel(book, sheet_name=path.stem, index=False)
    return data.getvalue()


def identity(source):
    snapshot = request(source, "2025-07-06").snapshot()
    assert snapshot.findings == []
    return plan_id(snapshot, mid_season=False)


@pytest.fixture
def no_proxies(monkeypatch):
    for name in [name for name in os.environ if name.lower().endswith("_proxy")]:
        monkeypatch.delenv(name)


@pytest.fixture
def web(tmp_path, no_proxies):
    """Serves a season's workbook, as a proxy too. It first gives the `answers`: a status, or a function to call."""
    folder = season(tmp_path / "2025")
    data, state = workbook_of(folder), SimpleNamespace(answers=[], paths=[], folder=folder)

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            state.paths.append(self.path)
            answer = state.answers.pop(0) if state.answers else 200
            self.send_response(answer() if callable(answer) else answer)
            self.send_header("Content-Length", str(len(data)))
            self.end_headers()
            self.wfile.write(data)

        def do_HEAD(self):
            self.send_error(403)  # as a link that was signed for GET does

        def log_message(self, *_):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=[0.01]).start()
        state.url = f"http://127.0.0.1:{server.server_port}/2025.xlsx"
        yield state
        server.shutdown()


def test_a_signed_link_is_sent_as_issued_and_never_kept(web):
    query = f"?sig={SECRET}%2Fa%2B%3D&name=a/b.txt"
    snapshot = request(web.url + query, "2025-07-06").snapshot()
    assert plan_id(snapshot, mid_season=False) == identity(web.folder)
    assert set(web.paths) == {"/2025.xlsx" + query}
    assert list(snapshot.digests) == ["2025.xlsx"]
    assert SECRET not in repr(snapshot)


@pytest.mark.parametrize("variable", ["http_proxy", "HTTP_PROXY"])
def test_a_link_is_asked_of_the_proxy(web, closed_port, monkeypatch, variable):
    monkeypatch.setenv(variable, f"http://{urlsplit(web.url).netloc}")
    behind = f"http://127.0.0.1:{closed_port}/2025.xlsx"
    assert identity(behind) == identity(web.folder)
    assert set(web.paths) == {behind}


def test_a_proxy_that_refuses_is_told_without_its_password_and_no_proxy_goes_round_it(web, monkeypatch):
    monkeypatch.setenv("HTTP_PROXY", f"http://ana:{SECRET}@{urlsplit(web.url).netloc}")
    web.answers += [407] * 3
    with pytest.raises(SourceDown, match="407") as raised:
        identity(web.url)
    assert SECRET not in str(raised.value)
    monkeypatch.setenv("NO_PROXY", "example.invalid,127.0.0.1")
    assert identity(web.url) == identity(web.folder)
    assert (set(web.paths[:3]), set(web.paths[3:])) == ({web.url}, {"/2025.xlsx"})


@pytest.mark.parametrize("answers", [[503], [200, 503]])
def test_a_web_server_that_comes_back_is_read(web, answers):
    web.answers += answers
    assert identity(web.url) == identity(web.folder)


@pytest.mark.parametrize(
    ("status", "failure", "words", "tries"),
    [(503, SourceDown, "503", 3), (403, SourceDown, "403", 3), (404, BadInput, "does not exist", 1)],
)
def test_only_not_found_means_that_a_link_does_not_exist(web, status, failure, words, tries):
    web.answers += [status] * 5
    with pytest.raises(failure, match=words) as raised:
        identity(f"{web.url}?sig={SECRET}")
    assert (len(web.paths), SECRET in str(raised.value)) == (tries, False)


def test_a_web_server_that_is_down_is_an_outage(closed_port, no_proxies):
    with pytest.raises(SourceDown, match="3 tries"):
        identity(f"http://127.0.0.1:{closed_port}/2025.xlsx")


@pytest.mark.parametrize("interruption", [KeyboardInterrupt, AirflowTaskTimeout])
def test_an_interruption_is_not_retried(web, interruption):
    stopped = threading.Event()

    def interrupt(*_):
        stopped.set()
        raise interruption

    def stall():
        signal.pthread_kill(threading.main_thread().ident, signal.SIGUSR1)
        stopped.wait(10)
        return 200

    web.answers.append(stall)
    before = signal.signal(signal.SIGUSR1, interrupt)
    try:
        with pytest.raises(interruption):
            identity(web.url)
    finally:
        signal.signal(signal.SIGUSR1, before)
    assert len(web.paths) == 1


def test_credentials_in_an_s3_url_are_used_and_never_kept(s3, tmp_path, monkeypatch):
    folder = season(tmp_path / "2025")
    s3.put_object(Bucket="plans", Key="2025.xlsx", Body=workbook_of(folder))
    monkeypatch.delenv("AWS_ACCESS_KEY_ID")
    monkeypatch.delenv("AWS_SECRET_ACCESS_KEY")
    snapshot = request(f"s3://test:{quote(SECRET + '/+', safe='')}@plans/2025.xlsx", "2025-07-06").snapshot()
    assert plan_id(snapshot, mid_season=False) == identity(folder)
    assert (snapshot.source, SECRET in repr(snapshot)) == ("s3://plans/2025.xlsx", False)


def asked(tmp_path, url, query):
    """The snapshot of 4 July, with demand from a query."""
    source = queried(tmp_path, f"-- connection: erp\n{query}")
    return replace(request(source, "2025-07-04"), connections={"erp": url}.get).snapshot()


def test_an_airflow_connections_extras_reach_the_driver(erp, tmp_path):
    parts = urlsplit(erp)
    extra = {"connect_timeout": 10, "keepalives": True, "application_name": "weekly", "cursor": "dictcursor"}
    login = {"login": parts.username, "password": SECRET, "host": parts.hostname, "port": parts.port}
    url = Connection(
        conn_id="erp", conn_type="postgres", schema="postgres", extra=json.dumps(extra), **login
    ).get_uri()
    assert "__extra__" in url
    query = "SELECT current_setting('application_name') AS product, 'P1' AS period, 1 AS tonnes"
    assert asked(tmp_path, url, query).tables["demand"]["product"].tolist() == ["weekly"]
    assert engine_for(url).url.query["connect_timeout"] == "10"


def test_an_unknown_option_is_not_blamed_on_the_query(erp, tmp_path):
    [found] = asked(tmp_path, erp + "?colour=red", "SELECT 1").findings
    assert "rejected the connection" in found.message


def test_a_sql_ascii_database_is_read(erp, tmp_path):
    with psycopg.connect(erp, autocommit=True) as db:
        db.execute("CREATE DATABASE legacy ENCODING 'SQL_ASCII' LOCALE 'C' TEMPLATE template0")
    url = erp.removesuffix("postgres") + "legacy"
    query = "SELECT {} AS product, 'P1' AS period, 1 AS tonnes"
    assert asked(tmp_path, url, query.format("'Limão'")).tables["demand"]["product"].tolist() == ["Limão"]
    latin = query.format("'Lim' || convert_from('\\xe3', 'SQL_ASCII') || 'o'")
    assert "client_encoding=WIN1252" in asked(tmp_path, url, latin).findings[0].message
    snapshot = asked(tmp_path, url + "?client_encoding=WIN1252", latin)
    assert snapshot.tables["demand"]["product"].tolist() == ["Limão"]


def test_parameters_are_bound_only_in_the_sql_itself(erp, tmp_path):
    query = """-- one row for :season, and it's 100% of :nothing
        SELECT 'a :b -- c' || $$ :d$$ AS product, /* :as_of */ :season::text AS period,
               extract(day FROM :as_of::timestamp) AS tonnes"""
    [row] = asked(tmp_path, erp, query).tables["demand"].itertuples()
    assert (row.product, row.period, row.tonnes) == ("a :b -- c :d", "2025", 4)
    assert "Remove the quotes" in asked(tmp_path, erp, "SELECT ':season'").findings[0].message


@pytest.mark.parametrize("condition", ["entered <= :as_of", "entered < :day_after"])
@pytest.mark.parametrize(("kind", "offset"), [("timestamp", ""), ("timestamptz", "-03"), ("date", "")])
def test_the_as_of_days_own_rows_are_kept(erp, tmp_path, monkeypatch, condition, kind, offset):
    monkeypatch.setenv("FCOJ_TIMEZONE", "America/Sao_Paulo")
    rows = f"(1, {kind} '2025-07-04 23:30{offset}'), (2, {kind} '2025-07-05 00:00{offset}')"
    query = f"SELECT 'Juice' product, 'P1' AS period, tonnes FROM (VALUES {rows}) v(tonnes, entered) WHERE "
    assert asked(tmp_path, erp, query + condition).tables["demand"]["tonnes"].tolist() == [1]


def test_a_statement_time_out_is_no_outage(erp, tmp_path):
    [found] = asked(tmp_path, erp + "?options=-c%20statement_timeout%3D500", "SELECT pg_sleep(5)").findings
    assert (found.file, "statement_timeout" in found.message) == ("demand.sql", True)


def test_a_connection_lost_in_mid_query_is_an_outage(erp, tmp_path):
    with pytest.raises(SourceDown, match="3 tries"):
        asked(tmp_path, erp, "SELECT pg_terminate_backend(pg_backend_pid()), pg_sleep(1)")


def test_a_missing_sqlite_table_or_file_is_no_outage(tmp_path):
    path = tmp_path / "erp.db"
    assert "does not exist" in asked(tmp_path, f"sqlite:///{path}", "SELECT 1").findings[0].message
    assert not path.exists()
    with closing(sqlite3.connect(path)) as db:
        db.execute("CREATE TABLE other (x)")
    assert "no such table" in asked(tmp_path, f"sqlite:///{path}", "SELECT * FROM orders").findings[0].message
