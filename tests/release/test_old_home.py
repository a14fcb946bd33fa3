"""A HOME that a release wrote opens whole.

Its season, by hand: 380 t are 95,000 boxes, 60,000 at 10 and 35,000 at 12, and 40 t are owed once at 9,000. That is
1,380,000 from the first day. By mid-season 40,000 boxes are picked and the shortage is past, which leaves 620,000.
With sites, each tonne also costs 20 to send to the port: 380 t from the first day, and 220 t from mid-season.
"""

import re
import zipfile
from types import SimpleNamespace

import duckdb
import pytest
from fastapi.testclient import TestClient

import fcoj_model
from fcoj_model.monitoring import site
from fcoj_model.warehouse import catalog, parquet
from fcoj_model.warehouse.home import Home
from tests.release import surface
from tests.release.stored import NETWORK, ONE_PLANT, RELEASES
from tests.support import query

pytestmark = pytest.mark.system

STAMPS = ("revision", "shape")  # these say only whether the index is up to date
COSTS = {ONE_PLANT: (1_380_000, 620_000), NETWORK: (1_380_000 + 380 * 20, 620_000 + 220 * 20)}


@pytest.fixture(scope="module", params=RELEASES, ids=str)
def release(request):
    return request.param


@pytest.fixture
def ids(release):
    return SimpleNamespace(
        first=release.plans["first day"],
        mid=release.plans["mid-season"],
        withdrawn=release.plans["withdrawn"],
        what_if=release.plans["what-if"],
    )


@pytest.fixture
def old(release, home):
    return release.unpack(home.parent)


@pytest.fixture(scope="module")
def used(release, tmp_path_factory):
    """The release's HOME after today's commands have run in it, and what they printed."""
    home = release.unpack(tmp_path_factory.mktemp("release"))
    return SimpleNamespace(home=home, printed=surface.answers(home, release.plans))


def test_it_names_no_path_of_the_machine_that_wrote_it(old, release):
    contents = [release.postgres_dump().encode()]
    for path in filter(lambda path: path.is_file(), old.rglob("*")):
        contents.append(path.read_bytes())
        if path.suffix == ".xlsx":
            with zipfile.ZipFile(path) as book:
                contents += map(book.read, book.namelist())
        elif path.suffix == ".parquet":
            contents.append(parquet.read_frame(path).to_csv().encode())
    contents += [
        str(query(old, f"FROM {name}")).encode() for name in ("plans", "runs", "run_findings", "analyses")
    ]
    assert not re.findall(rb"/(?:tmp|home|Users|root|work|var|usr)/", b"\n".join(contents))


def test_every_json_key_of_the_release_is_still_printed(used, release):
    assert release.lost("json keys", surface.json_keys(used.printed)) == []


def test_tables_and_columns_of_a_warehouse_made_today(used, release, fcoj):
    assert fcoj("rebuild", "--home", used.home).code == 0
    assert release.lost("columns", surface.columns(used.home)) == []


def test_a_failure_has_every_key_of_a_success(used, fcoj, tmp_path):
    for arguments, code in [([tmp_path / "nowhere"], 3), (["--no-such-flag"], 2)]:
        failed = fcoj("plan", *arguments, "--json")
        assert (failed.code, failed.json.keys()) == (code, used.printed["plan"].keys())
        assert failed.json["product_shortage"] is None


def test_plans_and_status(used, release, ids):
    rows = {row["plan_id"]: row for row in used.printed["plans"]["plans"]}
    assert [plan_id for plan_id, row in rows.items() if row["is_current"]] == [ids.mid]
    assert (rows[ids.withdrawn]["withdrawn"], rows[ids.what_if]["scenario"]) == (True, "More")
    assert (rows[ids.first]["cost"], rows[ids.mid]["cost"]) == pytest.approx(COSTS[release])
    [current] = used.printed["status"]["plans"]
    assert (current["plan_id"], current["previous_plan_id"]) == (ids.mid, ids.first)


def test_report_explain_and_stress(used, ids, fcoj):
    assert used.printed["report"]["report"] == str(used.home / "plans" / ids.first / "report.html")
    assert ("shortage", "Juice", "P1") in [
        (row["kind"], row["item"], row["period"]) for row in used.printed["explain"]["reasons"]
    ]
    assert used.printed["stress"]["parameters"]["plan_id"] == ids.mid
    assert fcoj("report", "--season", "july", "--json", "--home", used.home).code == 0


def test_its_weeks_are_not_planned_again(used, ids):
    assert [(week["outcome"], week["plan_id"]) for week in used.printed["backfill"]["weeks"]] == [
        ("present", ids.mid)
    ]


def test_a_new_plan_follows_on_and_is_compared_with_an_old_one(used, release, ids):
    new, compared = used.printed["plan"], used.printed["compare"]
    assert (new["new"], new["current"], new["cost"]) == (True, True, pytest.approx(COSTS[release][1]))
    assert (compared["parameters"]["before"], compared["parameters"]["after"]) == (ids.mid, new["plan_id"])
    assert [row["key"] for row in compared["tables"]["input_changes"]] == ["as_of"]
    assert compared["parameters"]["like_for_like"] == 0


def test_its_plans_reproduce(used, release, fcoj):
    assert (used.printed["reproduce"]["status"], used.printed["reproduce"]["faults"]) == ("optimal", [])
    for plan_id in (
        release.plans[name] for name in ("first day", "what-if", "held") if name in release.plans
    ):
        answer = fcoj("reproduce", plan_id, "--home", used.home)
        assert (answer.code, "the same cost, deviation and tables" in answer.out) == (0, True), answer.err


@pytest.mark.parametrize("command", ["plans", "rebuild"])
def test_every_row_of_the_warehouse_survives(old, fcoj, command):
    listing = "SELECT table_name, list(column_name) FROM duckdb_columns() WHERE NOT internal GROUP BY ALL"
    with duckdb.connect(str(old / "warehouse.duckdb"), read_only=True) as db:
        queries = [
            "SELECT {} FROM {} ORDER BY ALL".format(
                ", ".join(f'"{c}"' for c in columns if c not in STAMPS), table
            )
            for table, columns in db.execute(listing).fetchall()
        ]
        before = [db.execute(each).fetchall() for each in queries]
    assert fcoj(command).code == 0
    with duckdb.connect(str(old / "warehouse.duckdb"), read_only=True) as db:
        assert [db.execute(each).fetchall() for each in queries] == before


def test_the_airflow_page(old, ids):
    client = TestClient(site.create(guard=lambda: None))
    assert f'href="plans/{ids.mid}/report.html"' in client.get("/").text
    for name in ("report.html", "plan.xlsx"):
        assert client.get(f"/plans/{ids.mid}/{name}").content == (old / "plans" / ids.mid / name).read_bytes()
    [(run_id,)] = query(old, f"SELECT run_id FROM plans WHERE plan_id = '{ids.first}'")
    assert client.get(f"/runs/{run_id}/validation").status_code == 200


def test_a_reader_that_cannot_write_to_it_still_reads_it(old, ids):
    (old / ".publish.lock").unlink()
    (old / ".publish.lock").mkdir()  # refuses root too, which permissions would not
    before = (old / "warehouse.duckdb").read_bytes()
    assert catalog.find(Home(old), "current").plan_id == ids.mid
    assert (old / "warehouse.duckdb").read_bytes() == before


def test_a_file_that_a_plan_has_lost_does_not_read_as_empty(old, ids):
    (old / "plans" / ids.mid / "harvest.parquet").unlink()
    with pytest.raises(FileNotFoundError, match=r"harvest\.parquet"):
        fcoj_model.table("harvest", ids.mid)
