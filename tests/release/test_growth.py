"""Declaring more tables, columns, settings and figures leaves stored plans and their ids alone."""

from dataclasses import replace
from datetime import date

import pandas as pd
import pytest

import fcoj_model
from fcoj_model.inputs.plan_id import plan_id
from fcoj_model.inputs.request import Request
from fcoj_model.schema.settings import Settings
from fcoj_model.warehouse import catalog, parquet
from fcoj_model.warehouse.home import Home
from fcoj_model.warehouse.plan_folders import PlanFolder
from tests import servers
from tests.release.stored import ONE_PLANT, PLANS
from tests.support import query

MID = PLANS["mid-season"]
pytestmark = pytest.mark.usefixtures("grown")


class MoreSettings(Settings):
    smoke: float = 0.0


def test_only_what_a_season_uses_is_part_of_its_id(old):
    day = date(2025, 7, 14)
    kept = catalog.stored_snapshot(Home(old), catalog.manifest(Home(old), MID))
    read = Request(old.with_name("July"), day, as_of=day).snapshot()
    for snapshot in (kept, read):
        assert plan_id(replace(snapshot, settings=MoreSettings()), mid_season=True) == MID
    using = [
        replace(kept, settings=MoreSettings(smoke=1)),
        replace(kept, tables=kept.tables | {"hives": pd.DataFrame({"hive": ["A"], "bees": [9.0]})}),
        replace(kept, tables=kept.tables | {"demand": kept.tables["demand"].assign(weight=2.0)}),
    ]
    assert len({MID, *(plan_id(snapshot, mid_season=True) for snapshot in using)}) == 4


def test_what_an_old_plan_lacks_reads_as_empty(old):
    plan = PlanFolder.of(Home(old), catalog.find(Home(old), MID))
    for read in (fcoj_model.table, plan.__getitem__, parquet.read_tables(plan.folder).get):
        assert (list(read("honey")), len(read("honey"))) == (["hive", "jars"], 0)
        assert (read("harvest")["crew"].count(), read("harvest")["boxes"].sum()) == (0, 55_000)
    assert plan["inputs/hives"].empty
    assert (plan["inputs/demand"]["aisle"].count(), set(plan["inputs/demand"]["weight"])) == (0, {1})


@pytest.mark.parametrize("command", ["plans", "rebuild"])
def test_the_warehouse_gains_it(old, fcoj, command):
    assert fcoj(command).code == 0
    assert query(old, "SELECT count(jars) FROM current_honey") == [(0,)]
    assert query(old, "SELECT crew, sum(boxes) FROM current_harvest GROUP BY ALL") == [(None, 55_000)]
    assert query(old, "SELECT plan_id, wasps FROM current_plans") == [(MID, None)]
    assert query(old, "SELECT DISTINCT remark FROM analysis_scenarios") == [(None,)]


@pytest.mark.system
def test_a_comparison_sees_rows_with_an_empty_key_and_goes_beside_the_older_one(old):
    before = {path: path.read_bytes() for path in old.glob("analyses/*/*")}
    changes = fcoj_model.compare(MID, PLANS["what-if"]).tables["input_changes"]
    assert changes[["key", "before", "after"]].to_numpy().tolist()[0] == ["Juice / P1", "200", "220"]
    [stored] = [path.parent for path in before if path.name == "plan_changes.parquet"]
    today = fcoj_model.compare()  # of the same two plans, now with more tables
    assert stored != today.folder == fcoj_model.compare().folder
    assert {path: path.read_bytes() for path in before} == before
    was = pd.read_parquet(stored / "plan_changes.parquet")
    assert today.tables["plan_changes"]["change"].sum() == pytest.approx(was["change"].sum())


def test_a_column_that_a_frame_lacks_is_written_empty(tmp_path):
    parquet.write_tables(tmp_path, {"honey": pd.DataFrame({"jars": [3]})})
    assert parquet.read_arrow(tmp_path / "honey.parquet").to_pylist() == [{"hive": None, "jars": 3}]


@pytest.mark.system
def test_a_postgres_schema_of_the_release_gains_it_and_keeps_its_users_views(old):
    import psycopg

    from fcoj_model.warehouse import postgres

    with servers.postgres("made-up") as url, psycopg.connect(url, autocommit=True) as db:
        db.execute(ONE_PLANT.postgres_dump())
        db.execute(
            "CREATE VIEW public.mine AS SELECT h.*, p.cost FROM fcoj.current_harvest h, fcoj.current_plans p"
        )
        mine = set(db.execute("SELECT * FROM public.mine"))
        assert (postgres.load(Home(old), url).added, set(db.execute("SELECT * FROM public.mine"))) == (
            [],
            mine,
        )

        # A plan that uses the new table and column.
        later = PLANS["withdrawn"]
        harvest = fcoj_model.table("harvest", later).assign(crew="Blue")
        parquet.write_tables(
            old / "plans" / later, {"harvest": harvest, "honey": pd.DataFrame({"jars": [3]})}
        )
        republished = catalog.manifest(Home(old), later).model_copy(update={"run_id": "another"})
        (old / "plans" / later / "plan.json").write_text(republished.model_dump_json())
        catalog.withdraw(Home(old), later, undo=True)
        assert postgres.load(Home(old), url).added == [later]

        for sql, expected in [
            ("SELECT DISTINCT crew, season FROM {}current_harvest", [("Blue", "July")]),
            ("SELECT plan_id, jars FROM {}current_honey", [(later, 3)]),
            ("SELECT plan_id, wasps FROM {}current_plans", [(later, None)]),
            ("SELECT count(*) FROM {}plans WHERE shortage_at_min_cost IS NULL", [(0,)]),
        ]:
            assert db.execute(sql.format("fcoj.")).fetchall() == query(old, sql.format("")) == expected
