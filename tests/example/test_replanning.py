"""A replan continues the plan before it, and no plan sees what is dated later."""

import shutil

import pandas as pd
import pytest

from fcoj_model import api
from fcoj_model.triage import unfolded
from tests.inputs.small_season import pulled, unpublished
from tests.support import sweep_but

pytestmark = pytest.mark.system  # each plans several times

AS_OF = "2024-10-14"


@pytest.mark.parametrize("period", sweep_but(["2024-10", "2025-02"], "2025-02"))
def test_a_plan_carried_out_leaves_its_own_tail(example, tmp_path, period):
    season = shutil.copytree(example / "2024-25", tmp_path / "2024-25", ignore=shutil.ignore_patterns("202*"))
    first = api.plan(season, as_of="2024-07-01")
    assert first.base_shortage == 0

    def done(frame):
        past = frame[frame["period"] < period]
        return past.assign(date=past["period"] + "-28")

    stock = done(first.table("stock"))
    count = stock[stock["period"] == stock["period"].max()].assign(date=f"{period}-01")
    served = done(pd.read_csv(season / "demand.csv")).groupby("product")["tonnes"].sum()
    served -= count.set_index("item")["shortage"][served.index]
    tables = {
        "stock": count.rename(columns={"closing": "tonnes"})[["date", "item", "tonnes"]],
        "harvested": done(first.table("harvest"))[["date", "supplier", "fruit", "boxes"]],
        "shipped": served.reset_index(name="tonnes").assign(date="2024-07-31"),
    }
    for name, frame in tables.items():
        frame.to_csv(season / f"{name}.csv", index=False, float_format="%.9f")

    second = api.plan(season)
    costs = first.table("costs")
    assert str(second.plan_from) == f"{period}-01"
    assert second.cost == pytest.approx(costs["amount"][costs["period"] >= period].sum(), rel=1e-8)


def append(path, text):
    path.parent.mkdir(exist_ok=True)
    with path.open("a") as file:
        file.write(text)


def forget_the_future(source):
    shutil.rmtree(source / "2025-26")
    for drop in (source / "2024-25").glob("202*"):
        if drop.name > AS_OF:
            shutil.rmtree(drop)
    for name in ("stock", "harvested", "shipped"):
        path = source / f"2024-25/{name}.csv"
        pd.read_csv(path).query("date <= @AS_OF").to_csv(path, index=False)


def revise_the_future(source):
    append(source / "2024-25/2024-10-15/harvest_forecast.csv", "supplier,fruit,boxes\nOwn groves,Pera,1\n")
    append(source / "2024-25/2024-10-15/settings.csv", "name,value\nbrix,60\n")
    append(source / "2024-25/stock.csv", "2024-10-15,Early,7\n")
    append(source / "2024-25/harvested.csv", "2024-10-15,Own groves,Pera,5000\n")
    append(source / "2024-25/shipped.csv", "2024-10-15,FCOJ Low,5000\n")


def break_the_future(source):
    append(source / "2024-25/2024-10-15/periods.xlsx", "not a workbook")
    append(source / "2024-25/stock.csv", '2024-10-15,Unheard of,-7\n2024-10-16,Early,"1.620,5"\n')
    append(source / "2024-25/harvested.csv", "2024-10-15,Nobody,Lemon,many\n2024-10-15,,,\n")
    append(source / "2024-25/shipped.csv", "2024-10-15,FCOJ Low,#N/A\n")
    (source / "2025-26/periods.csv").write_text("to do")
    append(source / "2026-27/demand.csv", "\0\0")


@pytest.fixture(scope="module")
def untouched(example):
    return unpublished(example, AS_OF)


@pytest.mark.parametrize("change", [forget_the_future, revise_the_future, break_the_future])
def test_later_data_changes_no_earlier_plan(example, untouched, tmp_path, change):
    source = shutil.copytree(example, tmp_path / "source")
    change(source)
    plan = unpublished(source, AS_OF)
    named = {"2025-26", "2026-27"} if change is break_the_future else set()  # folders that are no season
    assert {(each.severity, each.file) for each in unfolded(plan.findings)} == {
        ("warning", name) for name in named
    }
    assert (plan.plan_id, untouched.findings) == (untouched.plan_id, [])
    for table in ("harvest", "blend", "stock", "costs"):
        pd.testing.assert_frame_equal(plan.tables[table], untouched.tables[table], check_exact=True)


def test_data_of_the_day_itself_does_change_it(example, untouched, tmp_path):
    source = shutil.copytree(example, tmp_path / "source")
    append(source / f"2024-25/{AS_OF}/settings.csv", "name,value\nbrix,60\n")
    assert pulled(source, AS_OF)[0].plan_id not in (None, untouched.plan_id)
