import re

import pandas as pd
import pytest

from fcoj_model import plan
from tests.inputs.small_season import season
from tests.report.folders import report_of, solved
from tests.report.reading import NAMES, oddly_named, page, readings, rows, text
from tests.support import case


@pytest.fixture(scope="module")
def short(tmp_path_factory):
    """The plant makes 160 t a period, so of 400 t and then 20 t due, 240 t and then 100 t are owed."""
    folder = tmp_path_factory.mktemp("short")
    source = season(folder / "short", demand="product,period,tonnes;Juice,P1,400;Juice,P2,20")
    return page(plan(source, home=folder / "home").report)


def test_a_shortage_is_the_first_answer(short):
    assert "No up to 240 t short Worst in P1. Short of Juice." in text(short, "demand")
    # 240 t of P1's order and all 20 t of P2's are late. The 80 t that wait twice are late once.
    assert "Due 420 t On time 38.1% Product short 240 t at worst, 0 t at the end" in text(short, "demand")
    assert "Shortage Juice is short from P1 to P2, by up to 240 t." in text(short, "attention")
    assert "2 periods of 3: P1 and P2" in text(short, "attention")
    assert readings(short, "Product short") == {"P1": {"Juice": "240"}, "P2": {"Juice": "100"}, "P3": {}}


def test_harvest_and_cost_by_hand(short):
    # 105,000 boxes: the farm's 50,000 at 10 and 55,000 at 12. Then 340 t × periods short at 9,000.
    assert "1.16 M still to spend" in text(short, "cost")
    assert "For each tonne due 2,762 Stock left at the end 0 t Not in that sum: shortage 3.06 M." in text(
        short, "cost"
    )
    assert [(name, cells[-1]) for name, cells in rows(short.find(".//*[@id='costs']")).items()] == [
        ("Contracted fruit", "500,000"),
        ("Spot fruit", "660,000"),
        ("Holding", "0"),
        ("Still to spend", "1,160,000"),
        ("Shortage", "3,060,000"),
        ("Net cost", "4,220,000"),
    ]
    limits = {"Plant capacity": "40,000", "Plant minimum": "5,000"}
    assert readings(short, "Harvest against plant capacity")["P3"] == {"Pera": "25,000"} | limits
    assert readings(short, "Cost by period")["P2"]["shortage"] == "900,000"
    assert rows(short)["Pera"] == ["140,000", "0", "105,000", "35,000"]
    # A day in P1 makes 20 t two periods sooner.
    assert readings(short, "What one more processing day would save")["P1"] == {"Saving": "360,000"}


@pytest.mark.system
def test_blends_are_laid_out_as_in_the_paper(tmp_path, home):
    """Cheap early fruit up to its 15% and the rest BA11: the first row of the paper's Table 1."""
    source = season(
        tmp_path / "blend",
        products="product,ratio_min,ratio_max;PA11,11,11.99",
        bases="base,ratio,early;BA11,11.5,0;Precoce,14,1;BA17,17.5,0",
        harvest_forecast="supplier,fruit,boxes;Market,early,1e6;Market,mid,1e6;Farm,mid,0",
        availability="supplier,fruit,base,period,available;*,early,Precoce,*,1;*,mid,BA11,*,1",
        periods="period,start,end,boxes_per_day,min_days,max_days;Jul,2025-07-01,2025-07-31,50000,0,20",
        fruit_prices="supplier,fruit,period,price;*,early,*,3;*,mid,*,4",
        early_limits="base,period,max_share;*,*,0.15",
        demand="product,period,tonnes;PA11,Jul,1500",
        stock_costs="item,period,holding,shortage;*,*,1,",
    )
    report = report_of(solved(source, home))
    table = rows(report.find(".//*[@id='blends']"))
    assert table["PA11"] == ["Precoce", "BA11", "Total, t", "Acidity, %", "Ratio", "Early, %"]
    assert (table["ratio"][:2], table["acidity, %"][:2]) == (["14.00", "11.50"], ["4.714", "5.739"])
    assert table["Jul"] == ["225", "1,275", "1,500", "5.585", "11.82", "15.0"]
    assert readings(report, "Ripening") == {"Jul": {"early": "14.00", "mid": "11.50"}}
    assert "Yes, in full" in text(report, "demand")


@pytest.mark.system
def test_ratios_before_and_after_the_goal_stage_and_ripening_from_samples(tmp_path, home):
    """Sour is the cheaper base, so the cheapest Juice sits at 13; money to spare moves it to its target."""
    source = season(
        tmp_path / "goal",
        bases="base,ratio,early,ratio_from,ratio_to;Sour,12,0,10,13;Sweet,16,0,13,20",
        harvest_forecast="supplier,fruit,boxes;Market,Pera,90000;Market,Natal,90000;Farm,Pera,0",
        fruits="fruit,early;Pera,0;Natal,0",
        availability=None,
        maturation="supplier,fruit,date,ratio;*,Pera,2025-07-01,12;*,Pera,2025-07-31,12;"
        "*,Natal,2025-07-01,14;*,Natal,2025-07-31,17",
        fruit_prices="supplier,fruit,period,price;*,Pera,*,10;*,Natal,*,12",
        stock_costs="item,period,holding,shortage;*,*,50,",
    )
    report = report_of(solved(source, home, cost_slack=0.5))
    ratios = readings(report, "Juice")["P2"]
    assert ratios == {"Target": "14.00", "In the cheapest plan": "13.00", "This plan": "14.00"}
    assert "above the least cost" in text(report, "costs")
    assert "Every blend is on its target ratio." in text(report, "ratios")
    # Natal gains 0.1 a day, and P2's middle is some 14.5 days on.
    assert float(readings(report, "Ripening")["P2"]["Natal"]) == pytest.approx(15.45, abs=0.06)


@pytest.mark.system
def test_a_relaxed_plan_says_so_before_all_else(tmp_path):
    source = season(tmp_path / "glut", harvest_forecast="supplier,fruit,boxes;Farm,Pera,130000;Market,Pera,0")
    report = page(plan(source, settings={"on_infeasible": "relax"}).report)
    assert text(report.find(".//main")).startswith("Relaxed plan.")
    assert "Only if limits give way" in text(report, "demand")
    assert "10,000" in text(report, "limits")  # the plant takes 120,000
    assert text(report, "attention").count("Limit broken") == 1


@pytest.mark.system
def test_base_that_is_never_made_is_not_called_borrowed(home):
    report = report_of(solved(case("paper-2"), home, explained=True))
    assert "Only if base is bought" in text(report, "demand")
    assert "Base short" in text(report, "attention")


def test_attention_is_not_called_to_what_nobody_can_act_on(tmp_path, home):
    """The farm's 120,000 boxes fill the plant. No demand needs most of them, and no stock costs anything to hold."""
    source = season(
        tmp_path / "full",
        harvest_forecast="supplier,fruit,boxes;Farm,Pera,120000;Market,Pera,0",
        stock_costs="item,period,holding,shortage;*,*,0,9000",
    )
    report = report_of(solved(source, home, explained=True))
    assert readings(report, "Harvest against plant capacity")["P1"]["Pera"] == "40,000"
    assert "leave 1% of the contracted fruit" in text(report, "reasons")
    assert "plant capacity does not raise the cost" in text(report, "reasons")
    assert not re.search("Plant full|Bottleneck", text(report, "attention"))


def test_a_season_that_can_do_nothing_about_its_opening_backlog(tmp_path):
    source = season(
        tmp_path / "idle",
        products="product,ratio_min,ratio_max,opening_backlog;Juice,13,15,500",
        periods="period,start,end,boxes_per_day,min_days,max_days;P1,2025-07-01,2025-07-31,5000,0,0",
        harvest_forecast="supplier,fruit,boxes;Farm,Pera,0;Market,Pera,0",
        availability="supplier,fruit,base,period,available;*,*,*,*,0",
        demand="product,period,tonnes;Juice,P1,0",
    )
    report = page(plan(source).report)
    assert "On time 0% Product short 500 t at worst, 500 t at the end" in text(report, "demand")
    assert [
        text(each.find("figcaption/b")) for each in report.iter("figure") if each.find("svg") is not None
    ] == [
        "Product short",
        "Cost by period",
    ]
    assert "Nothing is blended" in text(report, "blends")
    assert not re.search(r"\b(nan|inf)\b", text(report.find("body")), re.IGNORECASE)


@pytest.mark.system
def test_names_stay_text():
    result = plan(oddly_named(), season="<i>safra</i>")
    report = page(result.report)
    for name in [*NAMES.values(), "<i>safra</i>"]:
        assert name in text(report)
    assert not {"script", "img"} & {element.tag for element in report.iter()}
    assert "1337" not in text(report)
    assert "Yes, with borrowed base" in text(report, "demand")
    assert rows(report.find(".//*[@id='costs']"))["Net cost"] == ["177,184,785"]
    assert not pd.read_excel(result.folder / "plan.xlsx", engine="openpyxl").empty
