from pathlib import Path

import pandas as pd
import pytest

from fcoj_model import plan
from tests.report.reading import page, rows, text
from tests.support import case, query


@pytest.mark.system
def test_the_paper_seasons_frontier(fcoj, home):
    points = pd.DataFrame(fcoj("frontier", case("paper-1"), "--json").json["tables"]["frontier"])
    # The figures of tests/cases/expected.json for no slack, 0.001 and 0.01.
    assert points["ratio_deviation"].iloc[[0, -1]].tolist() == pytest.approx([18826.58, 6782.14], rel=1e-3)
    tenth = points.set_index("setting").loc["cost_slack=0.001"]
    assert tenth["cost"] == pytest.approx(177361970.18, rel=1e-7)
    assert round(tenth["deviation_cut"], 2) == 0.24
    assert points["cost"].is_monotonic_increasing
    assert points["ratio_deviation"].is_monotonic_decreasing
    assert query(home, "SELECT count(*) FROM analysis_frontier JOIN analyses USING (analysis_id)") == [
        (len(points),)
    ]

    last = points.iloc[-1]
    result = plan(case("paper-1"), settings=dict([last["setting"].split("=")]))
    assert (result.cost, result.ratio_deviation) == pytest.approx((last["cost"], last["ratio_deviation"]))
    printed = fcoj("frontier", case("paper-1")).out
    assert "24%" in printed
    report = page(Path(printed.splitlines()[1].removeprefix("Report: ")))
    assert rows(report)["cost_slack=0.001"][:4] == ["177,361,970", "177,185", "14,351", "23.8%"]
    assert "by 64%, to 6,782" in text(report, "centred")
    fcoj("rebuild")
    assert query(home, "SELECT count(*) FROM analysis_frontier") == [(len(points),)]
