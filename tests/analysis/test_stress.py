import shutil
from io import StringIO
from pathlib import Path

import pandas as pd
import pytest

from fcoj_model import plan, stress
from fcoj_model.model.simulation import Errors, draw, shortfall
from fcoj_model.warehouse import parquet
from tests.analysis.printed import page_of, tables_of
from tests.model.solving import read, solve
from tests.model.tiny import NETWORK, periods, tables, tiny
from tests.report.reading import page, readings, text
from tests.support import case

ALWAYS_GIVEN = {"plan_id", "draws", "seed", "yield_error", "crop_error"}  # of an analysis's parameters


def one_base():
    """100 t due, from one base of ratio 14 that sits on the product's lowest ratio; the lot is exactly enough."""
    given = {
        "periods": {
            "period": "all",
            "start": "2025-07-01",
            "end": "2025-07-31",
            "boxes_per_day": 1e4,
            "min_days": 0,
            "max_days": 20,
        },
        "products": {"product": "P", "ratio_min": 14, "ratio_max": 15},
        "bases": {"base": "B", "ratio": 14, "early": 0, "acidity_error": 0.01},
        "suppliers": {"supplier": "S", "spot": 0},
        "harvest_forecast": {"supplier": "S", "fruit": "F", "boxes": 25000},
        "availability": {"supplier": "*", "fruit": "*", "base": "*", "period": "*", "available": 1},
        "yields": {"base": "*", "period": "*", "boxes_per_tonne": 250},
        "fruit_prices": {"supplier": "*", "fruit": "*", "period": "*", "price": 5},
        "demand": {"product": "P", "period": "all", "tonnes": 100},
        "stock_costs": {"item": "*", "period": "*", "holding": 1, "shortage": None},
    }
    return {name: pd.DataFrame([row]) for name, row in given.items()}


@pytest.mark.system
def test_against_a_hand_calculation():
    planned = plan(one_base())
    analysis = stress(draws=20_000, yield_error=0, crop_error=0.1)
    found, report = analysis.tables, page(analysis.report)
    off, short = found["stress"].to_dict("records")
    # Half of all draws are too acid, and a fair coin's standard error is 0.5 / √n.
    assert off["standard_error"] == pytest.approx(0.5 / 20_000**0.5, rel=0.01)
    assert off["mean"] == pytest.approx(0.5, abs=4 * off["standard_error"])
    # Half the crops are short, by 5 t on average and 10 t at most.
    assert short["mean"] == pytest.approx(2.5, abs=4 * short["standard_error"])
    assert (short["p95"], short["worst"]) == pytest.approx((9, 10), abs=0.15)
    assert found["robustness"]["status"].tolist() == ["optimal", "infeasible", "infeasible"]
    assert "Worst season 10 t" in text(report, "shortfall")
    assert "Out of reach" in text(report, "price")
    risks = readings(report, "Off specification, by bases guarded against")
    assert list(risks) == ["0", "0.5: no plan", "1: no plan"]
    assert len(list(report.iter("figure"))) == 1  # no plan costs more, so that chart would be empty
    [row] = found["shortfalls"].to_dict("records")
    assert (row["chance"], row["cover"], row["mean"]) == pytest.approx((0.5, 9, short["mean"]), rel=0.03)
    # 10% more boxes a tonne make 100 / 1.1 t.
    season = read(one_base())
    drawn = draw(season, 20_000, 0, Errors(yield_error=0.1, crop_error=0))
    worst = shortfall(season, parquet.read_tables(planned.folder), drawn).max()
    assert worst == pytest.approx(100 - 100 / 1.1, abs=0.02)


@pytest.mark.system
def test_the_price_of_robustness_on_the_papers_season(fcoj, home, tmp_path):
    plan(case("paper-1"))
    shutil.copytree(home, tmp_path / "other")
    found = fcoj("stress", "--json").json["tables"]
    prices = pd.DataFrame(found["robustness"]).set_index("acidity_budget")
    assert prices["cost"][[0, 1]].tolist() == pytest.approx([177184785.39, 182981608.36], rel=1e-7)
    assert prices["off_specification"][0] == found["stress"][0]["mean"] > 0.1
    assert prices["off_specification"][7] == 0
    again = stress(home=tmp_path / "other")
    assert again.as_dict()["tables"] == found
    assert readings(page(again.report), "Extra cost, by bases guarded against")["1"] == {
        "Extra cost": "5,796,823"
    }
    assert set(again.parameters) == ALWAYS_GIVEN
    assert fcoj("stress", "--crop-error", "15").code == 2


def lacking(season, crop):
    """The shortfall of the season's plan if every crop is this share of its forecast."""
    drawn = draw(season, 2, 0, Errors(0, 0, crop_bias=crop - 1))
    return shortfall(season, solve(season).tables, drawn)[0]


FARM = {"harvest_forecast": "Farm,early,50000", "early_limits": "*,*,1"}  # exactly the 200 t


@pytest.mark.system
def test_a_shortfall_has_its_month_its_products_and_a_remedy():
    """Of the farm's 50,000 boxes only 20,000 are there. July lacks 20 t of its 100, and August all of its own."""
    given = {
        "harvest_forecast": "Farm,early,50000 Market,sour,0 Market,sweet,0 Market,early,0",
        "products": "Juice,12,15,13.2 Pulp,12,15,13.2",
        "demand": "Juice,Jul,100 Juice,Aug,25 Pulp,Aug,75",
    }
    plan(tables(**FARM | given))
    found = stress(draws=2, yield_error=0, crop_error=0, crop_bias=-0.6)
    table, report = found.tables["shortfalls"], page(found.report)
    assert table.set_index(["period", "product"])["mean"].to_dict() == pytest.approx(
        {("Jul", "Juice"): 20, ("Aug", "Juice"): 25, ("Aug", "Pulp"): 75}
    )
    assert "Most of it comes in Aug. It would hit Pulp and Juice." in text(report, "shortfall")
    assert "have 120 t more of it by Jul. Line up about 30,000 more boxes" in text(report, "remedy")
    hit = readings(report, "When base runs short, and which products it hits")
    assert hit == {"Jul": {"Juice": "20"}, "Aug": {"Juice": "25", "Pulp": "75"}}


def test_a_shared_error_moves_all_crops_together_and_leaves_the_other_draws():
    plain, shared = (draw(tiny(), 5000, 0, Errors(0.03, 0.1, *more)) for more in [(), (0.05, -0.04)])
    assert plain.acidity.equals(shared.acidity) and plain.boxes_per_tonne.equals(shared.boxes_per_tonne)
    factor = shared.crop / plain.crop
    assert factor.std(axis=1).max() < 1e-12
    assert factor["sour"].agg(["min", "mean", "max"]).tolist() == pytest.approx([0.91, 0.96, 1.01], abs=2e-3)


def test_a_smaller_crop_loses_boxes_as_they_are_after_the_fall_at_the_lots_own_yield():
    """July takes 20,000 boxes, and August 20,000 that were 25,000. A tenth less is 4,500 on the tree, 3,600 then."""
    season = tiny(
        **FARM | {"harvest_forecast": "Farm,early,45000"},
        fruit_loss="*,*,Jul,0.2",
        lot_yields="*,*,*,200",
        periods=periods(july="0,2"),
    )
    assert lacking(season, 0.9) == pytest.approx(3600 / 200)


@pytest.mark.system
@pytest.mark.parametrize(("kept", "short"), [(0, 20), (15, 5)])
def test_stock_where_the_base_was_going_makes_up_for_what_is_not_sent(kept, short):
    season = tiny(
        **NETWORK | FARM | {"sites": "Mill,0, Port,1,"},
        stock=f"Early,{kept},,Port",
        site_stock_limits=f"Early,Port,*,{kept},",
    )
    assert lacking(season, 0.9) == pytest.approx(short)


@pytest.mark.system
def test_a_network_that_blends_at_two_sites_under_a_biased_crop(fcoj):
    plan(
        tables(
            **NETWORK
            | {"sites": "Mill,1, Port,1,", "lanes": "Mill,Port,Sour,1,20 Mill,Port,Sweet,1,20"}
            | {"demand": "Juice,Jul,100,Mill Juice,Jul,100,Port"}
        )
    )
    found = fcoj("stress", "--shared-error", "0.05", "--crop-bias", "-0.04", "--json").json
    assert [row["off_specification"] for row in found["tables"]["robustness"]][::2] == pytest.approx(
        [0.5, 0], abs=0.04
    )
    assert "together at 91% to 101%" in text(page(Path(found["report"])), "shortfall")
    assert set(found["parameters"]) == ALWAYS_GIVEN | {"shared_error", "crop_bias"}
    assert fcoj("stress", "--crop-bias", "-5").code == 2


def test_a_ship_takes_only_the_base_that_is_there_on_its_day():
    """The Mill makes 31 t in July, evenly. The ship of the 21st takes 20 t, and 11 t stay for the Mill's August.

    A tenth more boxes for a tonne leave the ship 20 / 11 t short, although July ends with enough for it.
    """
    season = tiny(
        {"timing": "days"},
        **NETWORK
        | FARM
        | {
            "harvest_forecast": "Farm,early,7750",
            "sites": "Mill,1, Port,1,",
            "lanes": "Mill,Port,Early,11,20",
        }
        | {"demand": "Juice,Aug,20,Port", "availability": "*,early,Early,Jul,1"},
        sailings="Mill,Port,2025-07-21,",
    )
    drawn = draw(season, 2, 0, Errors(0, 0))
    drawn.boxes_per_tonne[:] = 1.1
    assert shortfall(season, solve(season).tables, drawn) == pytest.approx([20 / 11] * 2)


def test_juice_that_is_bought_does_not_fail_with_the_crop_and_a_sale_needs_its_base():
    """Of 230 t, 200 come from the farm. A tenth of those is lacking."""
    season = tiny(**FARM, purchases="Early,Jul,100,30,30", sales="Early,Aug,4000,30")
    assert lacking(season, 0.9) == pytest.approx(20)


@pytest.mark.system
def test_families_add_up_as_concentrate(fcoj):
    """600 t of NFC are 100 t of concentrate, beside the 100 t of P. Only N sits on its lowest ratio."""
    added = {
        "families": "family,brix\nNFC,11",
        "products": "product,ratio_min,ratio_max,family\nP,13,15,\nN,14,15,NFC",
        "bases": "base,ratio,early,acidity_error,family\nB,14,0,0.01,\nSingle,14,0,0.01,NFC",
        "harvest_forecast": "supplier,fruit,boxes\nS,F,50000",
        "demand": "product,period,tonnes\nP,all,100\nN,all,600",
    }
    given = one_base() | {name: pd.read_csv(StringIO(rows)) for name, rows in added.items()}
    plan(given, settings={"timing": "days"})
    printed = fcoj("stress", "--yield-error", 0, "--crop-error", 0, "--crop-bias", -0.1, "--seed", 1).out
    found = tables_of(printed)
    off, short = found["stress"].to_dict("records")
    assert (off["worst"], short["mean"]) == pytest.approx((0.5, 20))
    assert found["robustness"]["acidity_budget"].tolist() == [0, 0.5, 1]  # a blend has one uncertain base
    assert "20 t of concentrate" in text(page_of(printed), "shortfall")
    assert "±" in printed and "tonnes of concentrate" in printed and "late" in printed
