"""What is published, which plan is current, and what survives."""

import json
import shutil
import subprocess
import sys
from contextlib import contextmanager
from datetime import date

import duckdb
import pandas as pd
import pytest

from fcoj_model import BadInput, FcojError, Infeasible, plan
from fcoj_model.topics import OUTPUTS
from fcoj_model.warehouse import catalog, history, parquet
from fcoj_model.warehouse.home import Home
from fcoj_model.warehouse.runs import Run
from tests.monitoring.seasons import quarter
from tests.release.stored import PLANS, unpack
from tests.support import case, copy_case, edit, frames, query
from tests.warehouse.halfway import promoted

pytestmark = pytest.mark.system  # each plans several times

CONTRACT = {
    "harvest": "supplier fruit base period boxes",
    "orchard": "supplier fruit period boxes_left",
    "production": "base period tonnes",
    "blend": "product period base tonnes",
    "quality": "product period tonnes acidity ratio ratio_target early_share",
    "stock": "item period closing shortage",
    "costs": "period category amount",
}


@pytest.fixture(scope="module")
def paper(tmp_path_factory):
    """The paper's plan, in a HOME that no test changes."""
    folder = tmp_path_factory.mktemp("paper")
    return plan(copy_case("paper-1", folder / "paper"), home=folder / "home")


@pytest.fixture
def one_plan(paper, home):
    """This test's HOME, with the paper's plan in it."""
    return shutil.copytree(paper.folder.parents[1], home)


def current(home):
    return [plan_id for (plan_id,) in query(home, "SELECT DISTINCT plan_id FROM current_blend")]


def test_the_folder_and_the_warehouse_hold_the_same_tables(paper):
    result, home = paper, paper.folder.parents[1]
    for name, columns in CONTRACT.items():
        assert set(columns.split()) <= set(pd.read_parquet(result.folder / f"{name}.parquet"))
    for name in OUTPUTS:
        assert query(home, f"SELECT count(*) FROM current_{name}") == [(len(result.table(name)),)]
    assert query(home, "SELECT sum(amount) FROM plan_costs")[0][0] == pytest.approx(177184785.39)
    assert len(result.table("stock")) == (4 + 7) * 12
    manifest = json.loads((result.folder / "plan.json").read_text())
    assert {"highspy", "pyomo", "duckdb"} <= set(manifest["versions"])
    assert "demand.csv" in manifest["digests"]
    # Bytes 12 to 20 hold the storage version; 64 is the one that every DuckDB 1.x reads.
    assert int.from_bytes((home / "warehouse.duckdb").read_bytes()[12:20], "little") == 64


def test_the_same_inputs_publish_once_and_corrected_ones_beside(tmp_path, home, paper, one_plan):
    first, season = paper, copy_case("paper-1", tmp_path / "paper")
    shuffled = {name: frame.sample(frac=1, random_state=1) for name, frame in frames("paper-1").items()}
    again = plan(shuffled, season="paper", settings={"time_limit": 50})
    assert (again.plan_id, first.new, again.new) == (first.plan_id, True, False)
    [(run_id,)] = query(home, "SELECT max_by(run_id, started_at) FROM runs")
    solved_again = parquet.read_frame(Run(Home(home), run_id).work / "plan" / "blend.parquet")
    pd.testing.assert_frame_equal(solved_again, first.table("blend"))
    edit(season, "demand", "1500", "1400")
    corrected = plan(season)
    assert query(home, "SELECT plan_id FROM plans ORDER BY sequence") == [
        (first.plan_id,),
        (corrected.plan_id,),
    ]
    assert current(home) == [corrected.plan_id]


def test_an_earlier_plan_never_displaces_a_later_one_until_that_is_withdrawn(home, fcoj):
    later = plan(quarter(), as_of="2025-07-08")
    earlier = promoted(later.plan_id, plan_id="a" * 16, as_of=date(2025, 7, 1))
    assert (earlier.current, current(home)) == (False, [later.plan_id])
    assert fcoj("withdraw", later.plan_id[:8], "--json").json["current"] == earlier.plan_id
    assert "withdrawn" in fcoj("plans").out
    assert later.folder.exists()

    before = query(home, "FROM plans ORDER BY sequence"), query(home, "FROM plan_blend ORDER BY ALL")
    moved = home.rename(home.with_name("it's [moved] *"))
    assert current(moved) == [earlier.plan_id]
    (moved / "warehouse.duckdb").unlink()
    assert fcoj("rebuild", "--home", moved).code == 0
    assert (
        query(moved, "FROM plans ORDER BY sequence"),
        query(moved, "FROM plan_blend ORDER BY ALL"),
    ) == before
    fcoj("withdraw", later.plan_id, "--undo", "--home", moved)
    assert current(moved) == [later.plan_id]


def test_a_damaged_warehouse_is_rebuilt_by_the_next_command_or_publish(one_plan, fcoj):
    (one_plan / "warehouse.duckdb").write_bytes(b"not a database" * 1000)
    assert len(fcoj("plans", "--json").json["plans"]) == 1
    (one_plan / "warehouse.duckdb").write_bytes(b"not a database" * 1000)
    plan(quarter())
    assert len(current(one_plan)) == 2


def test_a_damaged_manifest_is_named_with_its_cure(one_plan, paper, fcoj):
    manifest = one_plan / "plans" / paper.plan_id / "plan.json"
    manifest.write_text("{")
    refused = fcoj("rebuild")
    assert refused.code == 1 and f"{manifest} is damaged. Restore it" in refused.err
    manifest.parent.rename(one_plan / "aside")
    assert fcoj("rebuild").code == 0


def test_a_publish_reads_no_older_manifest_but_that_of_the_plan_before(home, monkeypatch):
    unpack(home.parent)
    catalog.plans(Home(home))
    read, manifest = set(), history.manifest
    monkeypatch.setattr(
        history, "manifest", lambda home, plan_id: read.add(plan_id) or manifest(home, plan_id)
    )
    result = plan(home.with_name("July"), as_of="2025-07-22")
    assert read == {PLANS["mid-season"], result.plan_id}


@contextmanager
def analyst(home, read_only):
    code = (
        "import duckdb, sys\n"
        f"db = duckdb.connect(sys.argv[1], read_only={read_only})\n"
        f"db.execute({'FROM plans' if read_only else 'CREATE TABLE mine AS SELECT 1'!r})\n"
        "print(flush=True); sys.stdin.read()"
    )
    command = [sys.executable, "-c", code, home / "warehouse.duckdb"]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as process:
        assert process.stdout.readline()
        yield


@pytest.mark.parametrize("read_only", [True, False])
def test_an_analyst_with_the_warehouse_open_blocks_nothing(home, one_plan, paper, fcoj, read_only):
    with analyst(home, read_only):
        assert len(fcoj("plans", "--json").json["plans"]) == 1
        promoted(paper.plan_id, plan_id="a" * 16, season="another")
        assert len(current(home)) == 2
    assert len(current(home)) == 2


def test_a_connection_in_the_same_process_blocks_nothing(home, one_plan):
    with duckdb.connect(str(home / "warehouse.duckdb")):
        assert plan(quarter()).current


def test_every_run_is_recorded_and_cleaning_keeps_the_record(tmp_path, home, one_plan, fcoj):
    with pytest.raises(Infeasible):
        plan(case("too-much-fruit"))
    with pytest.raises(BadInput):
        plan(tmp_path / "nowhere")
    assert "0 runs" in fcoj("clean").out
    assert "3 runs" in fcoj("clean", "--older-than", "0").out
    assert not list(home.glob("runs/*/work"))
    fcoj("rebuild")
    assert query(
        home,
        """SELECT status, (SELECT count(*) FROM run_steps s WHERE s.run_id = r.run_id AND seconds > 0),
            EXISTS (FROM run_findings f WHERE f.run_id = r.run_id AND severity = 'error')
        FROM runs r ORDER BY started_at""",
    ) == [("optimal", 8, False), ("infeasible", 4, True), ("invalid", 1, True)]


def test_a_plan_reproduces_with_its_source_gone_and_a_tampered_one_does_not(tmp_path, fcoj):
    season = copy_case("mid-season", tmp_path / "season")
    result = plan(season, settings={"cost_slack": 0.001})
    shutil.rmtree(season)
    assert "the same cost, deviation and tables" in fcoj("reproduce", result.plan_id).out
    path = result.folder / "inputs" / "fruit_prices.parquet"
    pd.read_parquet(path).eval("price = price * 2").to_parquet(path)
    answer = fcoj("reproduce", result.plan_id)
    assert answer.code == 1
    assert "min_cost was 173,742,480.98" in answer.err


def test_a_store_from_a_newer_release_is_left_alone(home):
    home.mkdir()
    (home / "store.json").write_text('{"format": 2}')
    with pytest.raises(FcojError, match="newer fcoj"):
        plan(case("paper-1"))
    assert [path.name for path in home.iterdir()] == ["store.json"]
