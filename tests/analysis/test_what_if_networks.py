"""What-ifs, the frontier and the acidity budget with sites, closing values and a plan to keep to."""

from datetime import date

import pandas as pd
import pytest

from fcoj_model import BadInput, frontier, scenarios
from fcoj_model.analysis.changes import changed
from fcoj_model.analysis.outlooks import season_of
from fcoj_model.analysis.scenario_file import read_scenarios
from fcoj_model.inputs.request import Request
from fcoj_model.warehouse.home import Home
from tests.model.solving import solve
from tests.model.tiny import NETWORK, tables

AT_SEA = NETWORK | {
    "stock": "Juice,0,2025-07-10,Port",
    "harvested": "",
    "transferred": "2025-07-02,Mill,Port,Juice,5,2025-07-04 2025-07-08,Mill,Port,Juice,30,2025-07-25",
}


def applied(tmp_path, change, **season):
    (tmp_path / "file.yaml").write_text(f"- name: x\n  changes: [{change}]")
    snapshot = Request(tables(**season), date(2025, 7, 10)).snapshot()
    return changed(snapshot, read_scenarios(tmp_path / "file.yaml")[1], lambda same: same).tables


def test_only_juice_that_is_still_at_sea_is_late(tmp_path):
    log = applied(tmp_path, "{table: transferred, shift: {arrives: 10}}", **AT_SEA)["transferred"]
    assert log["arrives"].tolist() == [pd.Timestamp("2025-07-04"), pd.Timestamp("2025-08-04")]


@pytest.mark.system
@pytest.mark.parametrize(
    ("change", "words"),
    [
        ("{table: closed_days, where: {date: 2025-07-20..2025-07-07}, add: true}", "ends before it begins"),
        ("{table: closed_days, where: {date: ..2025-07-07}, add: true}", "Write dates as"),
        ("{table: transferred, shift: {arrives: 0.5}}", "whole days"),
        ("{table: transferred, shift: {arrives: 1e9}}", "whole days"),
        ("{table: transferred, where: {date: 2025-07-02}, shift: {arrives: 3}}", "has arrived"),
        ("{table: lane_capacity, scale: {tonnes: 2}}", "does not give lane_capacity"),
        ("{table: demand, where: {site: Prot}, scale: {tonnes: 2}}", "Did you mean 'Port'"),
    ],
)
def test_a_wrong_change_is_named(tmp_path, change, words):
    with pytest.raises(BadInput, match=words):
        applied(tmp_path, change, **AT_SEA)


@pytest.mark.system
def test_what_ifs_on_a_network_by_hand(tmp_path):
    """229,000 unchanged. A tonne costs 1,125 to make, 20 to send, 10 a month to hold and 5,000 a month to owe."""
    text = """
- name: Mill down in August
  changes: [{table: closed_days, where: {site: Mill, date: 2025-08-01..2025-08-31}, add: true}]
- name: Ships twenty days late
  changes: [{table: lanes, where: {origin: Mill}, shift: {days: 20}}]
- name: Safer blends
  settings: {acidity_budget: 1}
- name: Leftovers are worth much
  changes: [{table: closing_values, where: {item: Sour}, set: {value: 2000}}]
"""
    (tmp_path / "file.yaml").write_text(text)
    snapshot = Request(tables(**NETWORK), date(2025, 7, 10)).snapshot()
    seasons = [season_of(Home.at(), snapshot, each)[0] for each in read_scenarios(tmp_path / "file.yaml")]
    assert [solve(season).figures.cost for season in seasons] == pytest.approx(
        [
            229_000,
            229_000 + 100 * 10,
            229_000 + 100 * 5000 + 200 * 10,  # all sails in July, and arrives in August
            200 * (20 + 1500 - 500 * 1.5 / 2.3),  # Sour counts as 6.3, so it is 1.5 / 2.3 of the blend
            229_000 - 700 * (980 + 990),  # the plant's other 700 t a month
        ]
    )


@pytest.mark.system
def test_what_ifs_add_tables_to_a_season_of_one_plant(tmp_path):
    text = """
- name: Closed in August, and a little fruit falls
  changes:
    - {table: closed_days, where: {date: 2025-08-01..2025-08-31}, add: true}
    - {table: fruit_loss, set: {share: 0.01}}
    - {table: lot_yields, where: {supplier: Market}, set: {boxes_per_tonne: 200}}
    - {table: stock_costs, where: {item: Juice}, shift: {holding: 5}}
"""
    (tmp_path / "file.yaml").write_text(text)
    table = scenarios(tables(), tmp_path / "file.yaml").tables["scenarios"]
    assert table["message"].dropna().tolist() == []
    assert table["cost"].tolist() == pytest.approx([225_000, 225_000 * 200 / 250 + 100 * 10])


@pytest.mark.system
def test_the_frontier_of_a_network_whose_cost_is_negative():
    """Centring takes Sour from 3/4 to 1/2 of the 200 t, for 25,000 more. The plant fills up with Early."""
    season = tables(**NETWORK, closing_values="Early,2000")
    points = frontier(season).tables["frontier"]
    least = 229_000 - 700 * (1480 + 1490)
    assert points["cost"].iloc[[0, -1]].tolist() == pytest.approx([least, least + 25_000])
    assert points["ratio_deviation"].iloc[[0, -1]].tolist() == pytest.approx([100, 0], abs=1e-4)
    assert points["extra_cost"][1:-1].tolist() == pytest.approx(
        (points["cost_slack"][1:-1] * -least).tolist()
    )
