"""Inputs that are allowed, and probably not what was meant."""

import pytest

from fcoj_model import check
from tests.support import copy_case, edit, frames


@pytest.fixture
def season(tmp_path):
    return copy_case("paper-1", tmp_path / "season")


def warnings(season, **options):
    findings = check(season, **options)
    assert {finding.severity for finding in findings} <= {"warning"}
    return "\n".join(map(str, findings))


def drop(season, **tables):
    (season / "2025-07-07").mkdir()
    for name, frame in tables.items():
        frame.to_csv(season / "2025-07-07" / f"{name}.csv", index=False)


def test_a_drop_that_moves_sharply_or_loses_names(season):
    demand, lots = frames("paper-1")["demand"], frames("paper-1")["harvest_forecast"]
    drop(season, demand=demand.query("product != 'PA14' and period != '2026-06'"), harvest_forecast=lots[1:])
    text = warnings(season)
    assert "The total moved by -54%, from 180,000 in demand.csv to 82,500" in text  # 7,500 t × 11 months
    for lost in ("product PA14", "period 2026-06", "lot Own / precoce"):
        assert f"The {lost} stood in" in text


def test_an_ordinary_revision_is_not_remarked_on(season):
    lots = frames("paper-1")["harvest_forecast"]
    drop(season, harvest_forecast=lots.assign(boxes=(lots["boxes"] * 0.93).round()))
    assert warnings(season) == ""


def test_a_count_that_lacks_an_item(season):
    drop(season, stock=frames("paper-1")["stock"].query("item != 'BA14'"))
    (season / "harvested.csv").write_text("date,supplier,fruit,boxes\n2025-07-02,Own,precoce,10\n")
    assert "The newest count lacks BA14" in warnings(season)


def test_an_unreachable_product_a_lot_never_ripe_and_a_cheap_shortage(season):
    edit(season, "products", "PA15,15,15.99,15.5", "PA15,18,19,18.5")
    edit(season, "harvest_forecast", "Own,media", "Own,lima,500\nOwn,media")
    edit(season, "stock_costs", "PA13,*,14,4000", "PA13,*,14,40")
    text = warnings(season)
    assert "(ratio 11.5 to 17.5) can reach PA15" in text
    assert "500 boxes of Own / lima are written off: the lot is never available" in text
    # 12 months at 40, against the early base's 262 boxes at 3.20.
    assert "PA13 short all season costs 480.00, and the cheapest fruit for it 838.40" in text
