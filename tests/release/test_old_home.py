"""A HOME that the release wrote opens whole.

Its season, by hand: 380 t are 95,000 boxes, 60,000 at 10 and 35,000 at 12, and 40 t are owed once at 9,000. That is
1,380,000 from the first day. By mid-season 40,000 boxes are picked and the shortage is past, which leaves 620,000.
"""

import lzma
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
from tests.release.stored import FOLDER, PLANS, lost, unpack
from tests.support import query

pytestmark = pytest.mark.system

FIRST, MID, WITHDRAWN, WHAT_IF = (PLANS[name] for name in ("first day", "mid-season", "withdrawn", "what-if"))


@pytest.fixture(scope="module")
def used(tmp_path_factory):
    """The release's HOME after today's commands have run in it, and what they printed."""
    home = unpack(tmp_path_factory.mktemp("release"))
    return SimpleNamespace(home=home, printed=surface.answers(home, home.with_name("July"), PLANS))


def test_it_names_no_path_of_the_machine_that_wrote_it(old):
    contents = [lzma.decompress((FOLDER / "postgres.sql.xz").read_bytes())]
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


def test_every_json_key_of_the_release_is_still_printed(used):
    assert lost("json keys", surface.json_keys(used.printed)) == []


def test_tables_and_columns_of_a_warehouse_made_today(used, fcoj):
    assert fcoj("rebuild", "--home", used.home).code == 0
    assert lost("columns", surface.columns(used.home)) == []


def test_a_failure_has_every_key_of_a_success(used, fcoj, tmp_path):
    for arguments, code in [([tmp_path / "nowhere"], 3), (["--no-such-flag"], 2)]:
        failed = fcoj("plan", *arguments, "--json")
        assert (failed.code, failed.json.keys()) == (code, used.printed["plan"].keys())
        assert failed.json["product_shortage"] is None


def test_plans_and_status(used):
    rows = {row["plan_id"]: row for row in used.printed["plans"]["plans"]}
    assert [plan_id for plan_id, row in rows.items() if row["is_current"]] == [MID]
    assert (rows[WITHDRAWN]["withdrawn"], rows[WHAT_IF]["scenario"]) == (True, "More")
    assert (rows[FIRST]["cost"], rows[MID]["cost"]) == pytest.approx((1_380_000, 620_000))
    [current] = used.printed["status"]["plans"]
    assert (current["plan_id"], current["previous_plan_id"]) == (MID, FIRST)


def test_report_explain_and_stress(used, fcoj):
    assert used.printed["report"]["report"] == str(used.home / "plans" / FIRST / "report.html")
    assert ("shortage", "Juice", "P1") in [
        (row["kind"], row["item"], row["period"]) for row in used.printed["explain"]["reasons"]
    ]
    assert used.printed["stress"]["parameters"]["plan_id"] == MID
    assert fcoj("report", "--season", "july", "--json", "--home", used.home).code == 0


def test_its_weeks_are_not_planned_again(used):
    assert [(week["outcome"], week["plan_id"]) for week in used.printed["backfill"]["weeks"]] == [
        ("present", MID)
    ]


def test_a_new_plan_follows_on_and_is_compared_with_an_old_one(used):
    new, compared = used.printed["plan"], used.printed["compare"]
    assert (new["new"], new["current"], new["cost"]) == (True, True, pytest.approx(620_000))
    assert (compared["parameters"]["before"], compared["parameters"]["after"]) == (MID, new["plan_id"])
    assert [row["key"] for row in compared["tables"]["input_changes"]] == ["as_of"]
    assert compared["parameters"]["like_for_like"] == 0


def test_its_plans_reproduce(used, fcoj):
    assert (used.printed["reproduce"]["status"], used.printed["reproduce"]["faults"]) == ("optimal", [])
    for plan_id in (FIRST, WHAT_IF):
        answer = fcoj("reproduce", plan_id, "--home", used.home)
        assert (answer.code, "the same cost, deviation and tables" in answer.out) == (0, True), answer.err


@pytest.mark.parametrize("command", ["plans", "rebuild"])
def test_every_row_of_the_warehouse_survives(old, fcoj, command):
    listing = "SELECT table_name, list(column_name) FROM duckdb_columns() WHERE NOT internal GROUP BY ALL"
    with duckdb.connect(str(old / "warehouse.duckdb"), read_only=True) as db:
        queries = [
            "SELECT {} FROM {} ORDER BY ALL".format(
                ", ".join(f'"{c}"' for c in columns if c != "revision"), table
            )
            for table, columns in db.execute(listing).fetchall()
        ]
        before = [db.execute(each).fetchall() for each in queries]
    assert fcoj(command).code == 0
    with duckdb.connect(str(old / "warehouse.duckdb"), read_only=True) as db:
        assert [db.execute(each).fetchall() for each in queries] == before


def test_the_airflow_page(old):
    client = TestClient(site.create(guard=lambda: None))
    assert f'href="plans/{MID}/report.html"' in client.get("/").text
    for name in ("report.html", "plan.xlsx"):
        assert client.get(f"/plans/{MID}/{name}").content == (old / "plans" / MID / name).read_bytes()
    [(run_id,)] = query(old, f"SELECT run_id FROM plans WHERE plan_id = '{FIRST}'")
    assert client.get(f"/runs/{run_id}/validation").status_code == 200


def test_a_reader_that_cannot_write_to_it_still_reads_it(old):
    (old / ".publish.lock").unlink()
    (old / ".publish.lock").mkdir()  # refuses root too, which permissions would not
    before = (old / "warehouse.duckdb").read_bytes()
    assert catalog.find(Home(old), "current").plan_id == MID
    assert (old / "warehouse.duckdb").read_bytes() == before


def test_a_file_that_a_plan_has_lost_does_not_read_as_empty(old):
    (old / "plans" / MID / "harvest.parquet").unlink()
    with pytest.raises(FileNotFoundError, match=r"harvest\.parquet"):
        fcoj_model.table("harvest", MID)
