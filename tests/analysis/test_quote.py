"""In the tiny season a tonne of Juice costs 1,125 to make and 10 a month to hold, and the plant makes 800 t a month."""

import pytest

from fcoj_model import Infeasible, quote
from fcoj_model.analysis.promise import Order, as_it_stands, most_tonnes, with_order
from fcoj_model.errors import UsageError
from tests.analysis.printed import page_of
from tests.model.solving import changed, known, min_cost
from tests.model.tiny import NETWORK, NFC, PREVIOUS, SHIPS, periods, tables, tiny, written
from tests.report.reading import page, text
from tests.support import query

NO_BORROWING = {"stock_costs": "*,*,10, Juice,*,10,5000"}


def quoted(season, product, tonnes, period, site=""):
    """The cost a tonne, and the most with and without borrowed base."""
    before, order = as_it_stands(season), Order(product, site, period, tonnes)
    rise = with_order(before, order).plan.figures.min_cost - before.plan.figures.min_cost
    return rise / tonnes, *most_tonnes(before, order)


def test_what_august_cannot_make_is_made_in_july_and_held():
    assert quoted(tiny(**NO_BORROWING), "Juice", 1000, "Aug") == pytest.approx((1125 + 3, 1400, 1400))


def test_base_that_may_be_borrowed_sets_no_limit():
    assert quoted(tiny(), "Juice", 10, "Jul") == (pytest.approx(1125), None, 700)


def test_nobody_goes_short_for_the_order_although_that_is_cheaper():
    """Owing costs 1, and July's fruit twice August's: July's 100 t are owed, and the 50 t more may not be."""
    prices = "*,sour,Jul,8 *,sweet,Jul,12 *,sour,Aug,4 *,sweet,Aug,6 *,early,*,2"
    season = tiny(fruit_prices=prices, stock_costs="*,*,10, Juice,Jul,10,1 Juice,Aug,10,5000")
    assert quoted(season, "Juice", 50, "Jul") == pytest.approx((2250, 800, 800))


@pytest.mark.system
def test_nobody_waits_for_the_order():
    """Of Mill's 400 t, July's ship brings the 25/31 of the order that is taken before August's arrives.

    Those pay 20 more for holding. Every tonne saves two months' holding at Mill, less one at sea, and pays 20 freight.
    """
    cost, most, _ = quoted(tiny(**SHIPS | {"plants": "Mill,*,10000,0,0"}), "Juice", 31, "Aug", "Port")
    assert (cost, most) == pytest.approx((20 - 10 + 20 * 25 / 31, 90))
    # No ship arrives before the 26th of July, and the Port has nothing.
    assert most_tonnes(as_it_stands(tiny(**SHIPS)), Order("Juice", "Port", "Jul", 1)) == (0, 0)


def test_a_site_without_customers_can_be_quoted():
    assert quoted(tiny(**NETWORK), "Juice", 10, "Jul", "Mill") == pytest.approx((1125, 700, 700))


@pytest.mark.system
def test_changing_the_plan_before_is_part_of_the_cost():
    """It picked July's and August's 200 t in July. Each tonne more is 250 boxes more."""
    season = tiny({"change_price": 1}, **PREVIOUS, **NO_BORROWING)
    assert quoted(season, "Juice", 10, "Aug")[0] == pytest.approx(1125 + 250)


@pytest.mark.system
def test_frozen_picks_change_only_if_they_must():
    """August's fruit costs twice July's, but July is frozen. Spending on ratios is no part of a quote."""
    prices = "*,sour,Jul,4 *,sweet,Jul,6 *,sour,Aug,8 *,sweet,Aug,12 *,early,*,2"
    season = tiny({"frozen_days": 7, "cost_slack": 0.1}, fruit_prices=prices, **PREVIOUS, **NO_BORROWING)
    assert quoted(season, "Juice", 10, "Aug") == pytest.approx((2250, 1400, 1400))


@pytest.mark.system
def test_a_relaxed_plan_is_bent_no_further():
    """July makes 40 t of the 100 t that may not be short."""
    season = tiny(
        {"on_infeasible": "relax"},
        periods=periods("0,1"),
        stock_costs="*,*,10,",
        harvest_forecast="Market,sour,100000 Market,sweet,100000",
    )
    before = as_it_stands(season)
    assert len(before.plan.tables["violations"])
    assert most_tonnes(before, Order("Juice", "", "Jul", 1)) == (0, 0)
    assert (
        with_order(before, Order("Juice", "", "Aug", 10)).plan.figures.min_cost > before.plan.figures.min_cost
    )


@pytest.mark.system
def test_it_is_the_difference_of_two_ordinary_solves_where_nothing_may_be_short():
    season = known("market")
    season = changed(season, "stock_costs", "", shortage=float("nan"))
    product, period = season.demand.loc[season.demand["tonnes"].idxmax(), ["product", "period"]]

    def cost_with(tonnes):
        where = f"product == '{product}' and period == '{period}'"
        return min_cost(changed(season, "demand", where, tonnes=lambda due: due + tonnes))

    cost, most, _ = quoted(season, product, 500, period)
    assert cost == pytest.approx((cost_with(500) - cost_with(0)) / 500, rel=1e-6)
    assert cost_with(most) > cost_with(500)
    with pytest.raises(Infeasible):
        cost_with(most + 1)


@pytest.mark.system
def test_the_command_says_where_the_juice_would_come_from(fcoj, home, tmp_path):
    """The plant stands. Of 300 t in stock, 200 t are due, 60 t sell at 2,000 and 40 t are left, worth 1,500 each."""
    source = written(
        tmp_path / "season",
        periods=periods("0,0", "0,0"),
        stock="Juice,300,",
        stock_costs="*,*,0,",
        sales="Juice,Aug,2000,60",
        purchases="Juice,Aug,2500,,25",
        closing_values="Juice,1500",
    )
    found = fcoj("quote", source, "juice", 110, "--period", "aug", "--json").json
    assert found["parameters"]["cost_per_tonne"] == pytest.approx((40 * 1500 + 60 * 2000 + 10 * 2500) / 110)
    assert found["parameters"]["most_tonnes"] == 125
    sources = {row["source"]: row["tonnes"] for row in found["tables"]["quote_sources"]}
    assert sources == pytest.approx({"closing stock": 40, "sales given up": 60, "purchases": 10})
    assert query(home, "SELECT round(sum(amount)) FROM analysis_quote_costs") == [(205_000,)]
    assert query(home, "SELECT count(*) FROM plans") == [(0,)]

    printed = fcoj("quote", source, "Juice", 126, "--period", "Aug", "--set", "language=pt-BR").out
    assert (
        "No: 126 t more of Juice in Aug cannot be promised.\nAt most: 125 t, at 1,940.00 a tonne." in printed
    )
    report = page_of(printed)
    assert "Não" in text(report, "promise")
    assert "1.940 por tonelada, para as 125 t" in text(report, "cost")


@pytest.mark.system
def test_nfc_is_quoted_as_it_is_stored():
    """A tonne takes 250 / 6 boxes at 4."""
    found = quote(tables(**NFC), "NFC", 60, period="Aug")
    assert found.parameters["cost_per_tonne"] == pytest.approx(1000 / 6)
    [source] = found.tables["quote_sources"].to_dict("records")
    assert source == pytest.approx({"source": "spot fruit", "item": "Fresh", "tonnes": 10, "boxes": 2500})
    assert "No limit" in text(page(found.report), "most")


@pytest.mark.system
@pytest.mark.parametrize(
    ("given", "asked", "told"),
    [
        ({}, {"product": "Juise"}, "Unknown product 'Juise'. Did you mean 'Juice'?"),
        ({}, {"tonnes": float("nan")}, "Give the tonnes as a number"),
        ({}, {"site": "Port"}, "The season has no sites"),
        (NETWORK | {"demand": "Juice,Jul,1,Port Juice,Jul,1,Mill"}, {}, "Say at which site"),
        (
            {"stock": "Juice,0,2025-08-10", "harvested": "2025-07-05,Market,sour,25000"},
            {"period": "Jul"},
            "Jul ended before the plan begins, on 2025-08-10. Ask for Aug",
        ),
    ],
)
def test_an_order_that_makes_no_sense_is_told_its_cure(given, asked, told):
    with pytest.raises(UsageError, match=told):
        quote(tables(**given), **{"product": "Juice", "tonnes": 1, "period": "Aug"} | asked)


@pytest.mark.system
def test_a_season_without_a_plan_has_no_quote(home):
    with pytest.raises(Infeasible, match="no plan even without this order"):
        quote(tables(periods=periods("0,1"), stock_costs="*,*,10,"), "Juice", 1, period="Aug")
    assert not list(home.glob("analyses/*"))
