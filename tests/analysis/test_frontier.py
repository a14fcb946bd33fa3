import pandas as pd
import pytest

from fcoj_model import frontier, plan
from tests.analysis.printed import page_of
from tests.model.tiny import NETWORK, tables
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
    report = page_of(printed)
    # From 18,827 to 14,351, of the 12,044 that can be gained.
    assert rows(report)["cost_slack=0.001"][0:3:2] == ["177,185", "37.2%"]
    assert "deviation" not in text(report.find("body"))
    fcoj("rebuild")
    assert query(home, "SELECT count(*) FROM analysis_frontier") == [(len(points),)]


@pytest.mark.system
def test_the_page_tells_ratios_and_leads_with_what_is_to_be_spent():
    """The cheapest Juice has ratio 12 against a target of 13.2. Centring 200 t costs 125 a tonne.

    The 1,000 t of Early in stock cannot be blended, and are worth more than the season costs.
    """
    given = tables(stock="Early,1000,", closing_values="Early,400", stock_costs="*,*,0,9000")
    found = frontier(given, settings={"language": "pt-BR", "currency": "R$"})
    points, report = found.tables["frontier"], page(found.report)
    assert points["cost"][0] == pytest.approx(225_000 - 400_000)
    assert points["off_target"].iloc[[0, -1]].tolist() == pytest.approx([1.2, 0], abs=1e-6)
    assert "R$ 225.000 ainda a gastar" in text(report, "cheapest")
    assert "+R$ 25.000 ou 11,11%" in text(report, "centred")
    assert "a 0 do ratio-alvo, em vez de 1,2" in text(report, "centred")


@pytest.mark.system
def test_the_frontier_does_not_centre_ratios_by_keeping_customers_waiting():
    """The Port needs 1 t a day in August, and 1 t to end with. Only Early, which is on target, ripens in August.

    Juice for the ship of the 1st is centred by going from 1/4 Sweet to 1/2, at 125 more a tonne. Early, at 1,200, is
    cheaper even at 31 days' juice for 30, and waiting costs only 1. Yet the second ship brings just the last 2 t.
    """
    given = tables(
        **NETWORK | {"demand": "Juice,Aug,31,Port", "lanes": "Mill,Port,*,0,20"},
        sailings="Mill,Port,2025-08-01, Mill,Port,2025-08-31,",
        availability="*,sour,Sour,Jul,1 *,sweet,Sweet,Jul,1 *,early,Early,Aug,1",
        fruit_prices="Market,sour,*,4 Market,sweet,*,6 Market,early,*,4.8 Farm,*,*,8",
        early_limits="*,*,1",
        stock_costs="*,*,0, Juice,Aug,0,1",
        site_stock_limits="Juice,Port,Aug,1,",
    )
    last = frontier(given, settings={"timing": "days"}).tables["frontier"].iloc[-1]
    assert last["ratio_deviation"] == pytest.approx(0, abs=1e-6)
    assert last["extra_cost"] == pytest.approx(30 * 125 + 2 * (1200 * 31 / 30 - 1125))
