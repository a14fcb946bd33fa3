import pandas as pd
import pytest

SEASONS = ["2024-25", "2025-26"]


def contents(folder):
    return {path.relative_to(folder): path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def test_the_command_writes_the_same_files_every_time(fcoj, example, tmp_path):
    assert fcoj("example", tmp_path / "new" / "folder").code == 0
    assert contents(tmp_path / "new" / "folder") == contents(example)
    assert sorted(path.name for path in example.iterdir()) == [*SEASONS, "README.md"]


@pytest.mark.parametrize("target", ["used", "used/notes.txt"])
def test_nothing_is_overwritten(fcoj, tmp_path, target):
    (tmp_path / "used").mkdir()
    (tmp_path / "used/notes.txt").write_text("mine")
    refused = fcoj("example", tmp_path / target)
    assert refused.code == 2
    assert "empty folder" in " ".join(refused.err.split())
    assert list(contents(tmp_path / "used").values()) == [b"mine"]


@pytest.mark.parametrize(
    ("place", "belt"),
    [
        ("2024-25", 232.38),
        ("2024-25/2024-09-10", 215.78),
        ("2025-26", 314.60),
        ("2025-26/2025-09-10", 306.74),
    ],
)
def test_forecasts_are_a_twentieth_of_the_belt(example, place, belt):
    boxes = pd.read_csv(example / place / "harvest_forecast.csv")["boxes"].sum()
    assert boxes == pytest.approx(belt * 1e6 / 20, abs=1000)


def test_counts_and_logs_add_up_across_both_seasons(example):
    stock, harvested, shipped, yields = (
        pd.concat(pd.read_csv(example / season / f"{table}.csv") for season in SEASONS)
        for table in ("stock", "harvested", "shipped", "yields")
    )
    made = harvested["boxes"] / harvested["date"].str[:7].map(yields.set_index("period")["boxes_per_tonne"])
    totals = stock.groupby("date")["tonnes"].sum()
    mondays = pd.date_range("2024-07-01", "2026-06-30", freq="W-MON").strftime("%Y-%m-%d")
    assert set(totals.index) == {*mondays, "2025-07-01"}
    assert stock["tonnes"].min() >= 0
    for day, counted in totals.items():
        change = made[harvested["date"] < day].sum() - shipped["tonnes"][shipped["date"] < day].sum()
        assert counted == pytest.approx(totals.iloc[0] + change, abs=0.3), day
    assert harvested["boxes"].sum() / made.sum() == pytest.approx(276.9, rel=0.01)


@pytest.mark.parametrize("season", SEASONS)
def test_the_logs_end_at_the_last_forecast_and_the_demand(example, season):
    def total(path, keys, column):
        return pd.read_csv(example / season / path).groupby(keys)[column].sum().to_dict()

    last = max((example / season).glob("*/harvest_forecast.csv"))
    lot = ["supplier", "fruit"]
    assert total("harvested.csv", lot, "boxes") == total(last, lot, "boxes")
    assert total("shipped.csv", "product", "tonnes") == total("demand.csv", "product", "tonnes")
