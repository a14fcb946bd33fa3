"""Availability from maturation. The periods' middles are 4.5, 14.5 and 24.5 days after 1 July."""

import pytest

from fcoj_model import api
from tests.inputs.small_season import left_of, season

RISING = "*,Pera,2025-07-01,11.1;*,Pera,2025-07-31,17.1"  # 0.2 a day: 12, 14 and 16 at the middles


def orchard(tmp_path, samples=RISING, header="ratio", **changes):
    tables = {
        "availability": None,
        "maturation": f"supplier,fruit,date,{header};{samples}",
        "fruits": "fruit,early;Pera,0",
        "bases": "base,ratio,early,ratio_from,ratio_to;Low,13,0,12,14;Mid,15,0,14,16;Early,14,1,10,20",
        "stock_costs": "item,period,holding,shortage;*,*,5,9000",
        "early_limits": "base,period,max_share;*,*,0.2",
    }
    return season(tmp_path / "s", **(tables | changes))


def farm(frame, value):
    return [tuple(row) for row in frame[frame["supplier"] == "Farm"][["period", value]].to_numpy()]


@pytest.mark.parametrize(
    ("samples", "ratios"),
    [
        (
            "*,Pera,2025-07-31,15;*,Pera,2025-07-01,10;*,Pera,2025-07-11,14",
            {"P1": 11.8, "P2": 14.225, "P3": 14.725},
        ),
        ("*,Pera,2025-07-06,12;*,Pera,2025-07-25,13.9", {"P2": 12.95}),
        ("*,Pera,2025-07-15,13", {}),
        (f"{RISING};Farm,Pera,2025-07-31,14.1", {"P1": 11.55, "P2": 12.55, "P3": 13.55}),
    ],
    ids=["bent line", "not outside the samples", "one sample", "a supplier's own sample wins"],
)
def test_the_ratio_is_the_line_between_samples_at_the_middle(tmp_path, samples, ratios):
    left = left_of(orchard(tmp_path, samples))
    assert dict(farm(left.ripening, "ratio")) == pytest.approx(ratios)


def test_first_and_last_samples_on_a_middle_count(tmp_path):
    periods = "A,2025-07-01,2025-07-03,1,0,1;B,2025-07-04,2025-07-06,1,0,1"
    folder = orchard(
        tmp_path,
        "*,Pera,2025-07-02,12;*,Pera,2025-07-05,15",
        periods=f"period,start,end,boxes_per_day,min_days,max_days;{periods}",
        demand="product,period,tonnes;Juice,A,1",
    )
    assert farm(left_of(folder).availability, "base") == [("A", "Low"), ("B", "Mid")]


def test_a_base_takes_its_lower_bound_and_not_its_upper(tmp_path):
    assert farm(left_of(orchard(tmp_path)).availability, "base") == [("P1", "Low"), ("P2", "Mid")]


def test_brix_and_acid_give_the_ratio(tmp_path):
    left = left_of(orchard(tmp_path, "*,Pera,2025-07-01,8.88,0.8;*,Pera,2025-07-31,8.55,0.5", "brix,acid"))
    assert dict(farm(left.ripening, "ratio")) == pytest.approx({"P1": 12, "P2": 14, "P3": 16})


def test_early_fruit_makes_only_early_bases(tmp_path):
    left = left_of(orchard(tmp_path, fruits="fruit,early;Pera,1"))
    assert farm(left.availability, "base") == [("P1", "Early"), ("P2", "Early"), ("P3", "Early")]


def test_a_part_run_period_keeps_the_whole_periods_middle(tmp_path):
    left = left_of(orchard(tmp_path, stock="date,item,tonnes;2025-07-19,Mid,0"))
    assert farm(left.ripening, "ratio") == [("P2", 14), ("P3", 16)]


def test_availability_overrides_the_curve_and_both_are_published(tmp_path):
    rows = "supplier,fruit,base,period,available;Farm,Pera,*,P1,0;Farm,Pera,Mid,P3,1"
    plan = api.plan(orchard(tmp_path, availability=rows))
    published = plan.table("availability")
    assert farm(published, "base") == [("P2", "Mid"), ("P3", "Mid")]
    assert farm(published, "source") == [("P2", "maturation"), ("P3", "availability")]
    assert published[published["supplier"] == "Market"]["base"].tolist() == ["Low", "Mid"]
    assert farm(plan.table("ripening"), "ratio") == [("P1", 12), ("P2", 14), ("P3", 16)]
    assert set(farm(plan.table("harvest"), "base")) == {("P2", "Mid"), ("P3", "Mid")}
