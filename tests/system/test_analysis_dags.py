"""The decision-support DAGs, through real Airflow."""

import json
import os
from pathlib import Path

import pytest

from fcoj_model import plan
from fcoj_model.orchestration.local import LocalAirflow
from fcoj_model.warehouse.home import Home
from tests.inputs.small_season import season
from tests.model.tiny import written
from tests.support import case, query

pytestmark = pytest.mark.system


def test_each_analysis_publishes_its_tables(home, tmp_path, monkeypatch):
    plan(case("paper-1"))
    current = plan(case("paper-1"), as_of="2025-07-07", settings={"cost_slack": 0.001}).plan_id
    airflow, log = LocalAirflow(Home(home), tmp_path / "airflow", None), tmp_path / "airflow.log"
    airflow.folder.mkdir()
    (tmp_path / "what-ifs.yaml").write_text(
        "- name: No PA11\n  changes: [{table: demand, where: {product: PA11}, remove: true}]\n"
        "- name: Half the plant\n  changes: [{table: periods, scale: {boxes_per_day: 0.5}}]\n"
    )
    small = {"source": str(written(tmp_path / "tiny")), "as_of": "2025-07-01"}
    outlooks = tmp_path / "outlooks.yaml"
    outlooks.write_text("- {name: Twice, chance: 1, changes: [{table: demand, scale: {tonnes: 2}}]}")
    runs = [
        ("fcoj_scenarios", {"as_of": "2025-07-08", "file": str(tmp_path / "what-ifs.yaml")}),
        ("fcoj_analysis", {"kind": "frontier", "as_of": "2025-07-01"}),
        ("fcoj_analysis", {"kind": "stress", "options": {"draws": 100, "shared_error": 0.05}}),
        ("fcoj_analysis", {"kind": "replay", "source": str(season(tmp_path / "small"))}),
        ("fcoj_analysis", {"kind": "quote", "product": "Juice", "tonnes": 10, "period": "Aug"} | small),
        ("fcoj_analysis", {"kind": "hedge", "file": str(outlooks), "until": "2025-08-01"} | small),
        ("fcoj_analysis", {"kind": "compare"}),
    ]
    monkeypatch.setenv("PYTHONPATH", str(Path(__file__).parent), prepend=os.pathsep)
    with airflow.started("analysis_dags", [json.dumps(runs)], log) as process:
        assert process.wait(900) == 0, log.read_text()[-3000:]

    assert query(home, "SELECT scenario, status, round(cost) FROM analysis_scenarios") == [
        ("unchanged", "optimal", 177184785),
        ("No PA11", "optimal", 151328358),
        ("Half the plant", "infeasible", None),
    ]
    assert query(home, "SELECT plan_id FROM current_plans") == [(current,)]
    assert query(home, "SELECT round(min(ratio_deviation)) FROM analysis_frontier") == [(6782,)]
    assert query(home, "SELECT parameters ->> 'draws' FROM analyses WHERE kind = 'stress'") == [("100",)]
    assert query(home, "SELECT DISTINCT round(cost) FROM analysis_replay") == [(620_000,)]
    assert query(home, "SELECT round(cost_per_tonne) FROM analysis_quote") == [(1125,)]
    assert query(home, "SELECT round(objective) FROM analysis_hedge") == [(450_000,)]
    assert ("cost_slack",) in query(home, "SELECT key FROM analysis_input_changes")
