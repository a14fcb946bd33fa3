"""The lists for the field teams."""

import pandas as pd
import pytest

import fcoj_model
from fcoj_model.warehouse import catalog
from fcoj_model.warehouse.home import Home
from fcoj_model.warehouse.picking_lists import refresh
from tests.model.tiny import tables


@pytest.mark.system
def test_the_lists_follow_the_current_plan_whatever_the_order_of_publishing(home):
    given = tables(demand="Juice,Jul,100.001 Juice,Aug,100")
    for name in ("suppliers", "harvest_forecast", "fruit_prices"):
        given[name] = given[name].replace("Market", "=Market")
    late = fcoj_model.plan(given, season="A/b", as_of="2025-07-14", settings={"schedule_days": 7})
    early = fcoj_model.plan(given, season="A/b", as_of="2025-07-07")
    store, path, daily = (
        Home.at(home),
        *(home / "picking_lists" / name for name in ("a_b.csv", "a_b.daily.csv")),
    )

    assert refresh(store) == [path, daily]
    assert path.read_text().splitlines() == [
        "supplier,fruit,base,period,boxes,plan_id,as_of",
        *(
            f"'=Market,{pick},{late.plan_id},2025-07-14"
            for pick in (
                "sour,Sour,Jul,18750",
                "sweet,Sweet,Jul,6250",
                "sour,Sour,Aug,18750",
                "sweet,Sweet,Aug,6250",
            )
        ),
    ]
    days = pd.read_csv(daily)
    assert days["date"].is_monotonic_increasing and days["date"][0] == "2025-07-01"
    assert days["boxes"].sum() == 25_000

    catalog.withdraw(store, late.plan_id)
    assert refresh(store) == [path] and not daily.exists()
    assert set(pd.read_csv(path, dtype=str)["plan_id"]) == {early.plan_id}
    catalog.withdraw(store, early.plan_id)
    refresh(store)
    assert not path.exists()
