"""Keeping to the plan before, end to end. The first plan picks the farm's 15,000, 25,000 and 10,000 boxes."""

import shutil
from datetime import date

import pandas as pd
import pytest

from fcoj_model import frontier, plan, scenarios
from fcoj_model.analysis.scenario_file import Scenario
from fcoj_model.analysis.scenarios import run_scenario
from fcoj_model.api import request_for
from fcoj_model.inputs.plan_id import plan_id
from fcoj_model.operations.backfill import chains
from fcoj_model.warehouse.anchor import by_plant, still_to_pick, with_previous_harvest
from fcoj_model.warehouse.home import Home
from fcoj_model.warehouse.plan_folders import PlanFolder
from fcoj_model.warehouse.records import Manifest
from tests import gold
from tests.inputs.small_season import HARVESTED, STOCK, request, season, write
from tests.report.reading import page, text
from tests.support import query

STEADY = "name,value;change_price,1"
FORECAST = "supplier,fruit,boxes;Farm,Pera,{};Market,Pera,90000"
system = pytest.mark.system


def counted(folder, **changes):
    """Counted on the 7th and the 14th, as the first plan would have it but for 1,000 boxes too few in P2."""
    tables = {
        "fruit_prices": "supplier,fruit,period,price;Farm,*,*,10;Market,*,*,13;Market,*,P3,12",
        "stock": f"{STOCK};2025-07-01,Mid,0;2025-07-07,Mid,0;2025-07-14,Mid,0",
        "harvested": f"{HARVESTED};2025-07-06,Farm,Pera,9000;2025-07-10,Farm,Pera,6000;2025-07-13,Farm,Pera,6500",
    }
    return season(folder, **tables | changes)


def boxes(rows):
    return {(row.supplier, row.period): row.boxes for row in rows.itertuples()}


def test_only_what_was_picked_in_the_running_period_since_the_plan_before_comes_off(tmp_path):
    tables = request(counted(tmp_path / "s"), "2025-07-14").snapshot().tables
    harvest = pd.DataFrame(
        {"supplier": "Farm", "fruit": "Pera", "period": ["P1", "P2", "P3"], "boxes": [1, 8000, 5]}
    )

    def left(since, scale=1):
        picks = harvest.assign(boxes=harvest["boxes"] * scale)
        rows = still_to_pick(picks, tables["periods"], pd.Timestamp(since), tables)
        return dict(zip(rows["period"], rows["boxes"], strict=True))

    assert left("2025-07-07") == left("2025-07-13") == {"P2": 1500, "P3": 5}
    assert left("2025-07-14") == {"P2": 8000, "P3": 5}
    assert left("2025-07-07", scale=0.5) == {"P3": 2.5}


def test_a_season_is_planned_in_order_if_any_of_its_weeks_keeps_to_a_plan(tmp_path):
    season(tmp_path / "all" / "free", year=2024)
    write(season(tmp_path / "all" / "steady") / "2025-07-10", settings=STEADY)
    free, steady = [date(2024, 7, 8), date(2024, 7, 15)], [date(2025, 7, 7), date(2025, 7, 14)]
    found = chains(request(tmp_path / "all"), [date(2026, 1, 5), *steady[::-1], *free])
    assert found == [steady, free[:1], free[1:], [date(2026, 1, 5)]]
    write(tmp_path / "all" / "steady", settings="name,value;opening_stock,planned")
    assert chains(request(tmp_path / "all"), free + steady) == [free + steady]


@pytest.mark.system
def test_the_forecasts_date_is_in_the_id_only_where_fruit_falls(tmp_path):
    def ids(name, **changes):
        for day in ("2025-07-05", "2025-07-12"):
            source = counted(tmp_path / name / day / "s", **changes)
            write(source / day, harvest_forecast=FORECAST.format(50000))
            yield plan_id(request(source, "2025-07-14").snapshot(), mid_season=True)

    assert len(set(ids("kept"))) == 1
    assert len(set(ids("falling", fruit_loss="supplier,fruit,period,share;*,*,*,0.1"))) == 2


@system
def test_the_anchor_is_the_last_standing_plan_for_plans_what_ifs_and_the_frontier(tmp_path, home, fcoj):
    source = counted(tmp_path / "s", settings=STEADY, fruit_loss="supplier,fruit,period,share;Market,*,*,0.1")
    write(source / "2025-07-12", harvest_forecast=FORECAST.format(50000))
    first = fcoj("plan", source, "--as-of", "2025-07-01", "--json").json
    assert first["boxes_changed"] is None
    more = Scenario(name="More", changes=[{"table": "demand", "scale": {"tonnes": 1.2}}])
    assert run_scenario(Home.at(), request(source, "2025-07-08").snapshot(), more)["plan_id"]
    withdrawn = fcoj("plan", source, "--as-of", "2025-07-07", "--set", "change_price=none", "--json").json
    assert withdrawn["boxes_changed"] is None
    fcoj("withdraw", withdrawn["plan_id"])

    result = plan(source, as_of="2025-07-14")
    assert boxes(pd.read_parquet(result.folder / "inputs/previous_harvest.parquet")) == pytest.approx(
        {("Farm", "P2"): 18_500, ("Farm", "P3"): 10_000, ("Market", "P3"): 10_000}
    )
    # Seven tenths of P2's 100 t take 17,500 boxes. Keeping to 18,500 holds 4 t, and saves 1,000 of the market's.
    assert result.as_dict()["boxes_changed"] == pytest.approx(1000)
    assert result.cost == pytest.approx(28_500 * 10 + 9000 * 12 + 4 * 5 + 1000)
    assert frontier(source, as_of="2025-07-14").parameters["plan_id"] == result.plan_id
    (tmp_path / "late.yaml").write_text(
        "- name: No market\n  changes:\n  - {table: harvest_forecast, where: {supplier: Market}, remove: true}\n"
        "  - {table: fruit_loss, remove: true}\n"
        "- name: Ordered less\n  changes: [{table: previous_harvest, where: {supplier: Market}, shift: {boxes: -1000}}]"
    )
    table = scenarios(source, tmp_path / "late.yaml", as_of="2025-07-14").tables["scenarios"]
    assert table["cost"].tolist() == pytest.approx(
        [result.cost, 285_000 + 20 + 36 * 9000, result.cost - 1000]
    )

    shutil.rmtree(home / "plans" / first["plan_id"])
    assert fcoj("reproduce", result.plan_id).code == 0


@system
def test_a_steady_backfill_is_the_same_again_and_in_a_fresh_home_whatever_the_jobs(tmp_path, fcoj):
    write(counted(tmp_path / "all" / "s") / "2025-07-10", settings=STEADY)

    def weeks(home, jobs):
        dates = ["--from", "2025-06-30", "--to", "2025-07-14"]
        answer = fcoj(
            "backfill", tmp_path / "all", *dates, "--jobs", jobs, "--home", tmp_path / home, "--json"
        )
        return [week["plan_id"] for week in answer.json["weeks"]], {
            week["outcome"] for week in answer.json["weeks"]
        }

    ids, outcomes = weeks("one", 1)
    assert outcomes == {"published"}
    assert weeks("one", 3) == (ids, {"present"})
    assert weeks("fresh", 3) == (ids, {"published"})
    assert query(tmp_path / "fresh", "SELECT DISTINCT plan_id FROM plan_harvest_changes") == [(ids[-1],)]


@system
def test_a_backfill_that_another_displaced_keeps_to_its_own_weeks_again(tmp_path, fcoj):
    source, dates = counted(tmp_path / "s"), ["--from", "2025-07-07", "--to", "2025-07-14", "--jobs", "1"]

    def ids(*settings):
        return [
            week["plan_id"] for week in fcoj("backfill", source, *dates, *settings, "--json").json["weeks"]
        ]

    first = ids("--set", "change_price=1")
    write(source, demand="product,period,tonnes;Juice,P1,60;Juice,P2,120;Juice,P3,80")
    ids("--to", "2025-07-07")
    counted(source)
    assert ids("--set", "change_price=1") == first


@system
def test_frozen_picks_keep_their_plant_by_days_and_by_periods_the_move_is_shown(fcoj):
    """Mill is the cheaper plant by 1 a tonne in the first week, and the dearer in the second."""
    season = gold.SECOND_WEEK | {
        "sites": "site,blending;Mill,1;Vale,1;Quay,0",
        "plants": f"{gold.PLANTS};Mill,*,10000,0,7;Vale,*,10000,0,7",
    }

    def planned(as_of, freight, **settings):
        tables = gold.tables(season, lanes=f"{gold.LANES};Mill,Quay,*,7,{freight};Vale,Quay,*,7,101")
        return plan(tables, as_of=as_of, settings={"frozen_days": 14, "change_price": 5} | settings)

    planned("2025-07-07", 100)
    moved = planned("2025-07-14", 102)
    assert set(moved.table("harvest")["site"]) == {"Vale"}
    assert "50,000 boxes to another plant" in text(page(moved.report), "changed")
    assert "Alba / Pera / Vale +50,000" in " ".join(fcoj("compare").out.split())

    kept = planned("2025-07-14", 102, timing="days")
    assert kept.table("harvest").query("period in ['W2', 'W3']")["site"].unique().tolist() == ["Mill"]
    assert kept.boxes_changed == 0
    assert "Picks moved none" in text(page(kept.report), "changed")

    renamed = {name: rows.replace("Mill", "Works") for name, rows in season.items()}
    asked = request_for(gold.tables(renamed), None, "2025-07-14", {"frozen_days": 14, "timing": "days"})
    other = with_previous_harvest(Home.at(), asked.snapshot())
    assert any("has other plants" in finding.message for finding in other.findings)
    assert boxes(other.tables["previous_harvest"]) == pytest.approx(
        {("Alba", "W2"): 25_000, ("Alba", "W3"): 25_000}
    )


@pytest.mark.parametrize(
    ("log", "scheduled", "left"),
    [
        ("30000,Mill,1", None, {"Mill": 30_000, "Vale": 20_000}),
        ("30000,Vale,1", None, {"Mill": 50_000}),  # what Vale took beyond its share comes off Mill
        ("40000,,1", None, {"Mill": 30_000, "Vale": 10_000}),
        ("10000,,1", "Vale", {"Mill": 60_000, "Vale": 10_000}),
        ("40000,,0", None, {"Mill": 60_000, "Vale": 20_000}),
    ],
)
def test_picks_come_off_the_plant_that_took_them(log, scheduled, left):
    given = gold.tables(
        gold.MONTHS,
        sites="site,blending;Mill,1;Vale,1;Quay,0",
        plants=f"{gold.PLANTS};Mill,*,10000,0,7;Vale,*,10000,0,7",
        stock=f"{gold.COUNT};Gold,Mill,2025-09-08,0",
        harvested=f"{gold.PICKED},site,processed;2025-09-03,Alba,Pera,{log}",
    )
    tables, start = request(given, "2025-09-08").snapshot().tables, pd.Timestamp("2025-09-01")
    harvest = pd.DataFrame(
        {
            "supplier": "Alba",
            "fruit": "Pera",
            "period": "Sep",
            "site": ["Mill", "Vale"],
            "boxes": [60e3, 20e3],
        }
    )
    schedule = harvest[harvest["site"] == scheduled].assign(date=start)
    read = {"harvest": harvest, "periods": tables["periods"], "schedule": schedule}
    before = PlanFolder(Manifest.model_construct(plan_from=start), None, read)
    rows = by_plant(still_to_pick(harvest, tables["periods"], start, tables), before, tables)
    assert dict(zip(rows["site"], rows["boxes"], strict=True)) == left
