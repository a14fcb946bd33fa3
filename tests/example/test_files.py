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
def test_the_logs_end_at_the_demand_and_at_the_last_forecast_less_what_fell(example, season):
    def total(path, keys, column):
        return pd.read_csv(example / season / path).groupby(keys)[column].sum().to_dict()

    last = max((example / season).glob("*/harvest_forecast.csv"))
    losses = pd.read_csv(example / season / "fruit_loss.csv").query("period >= @last.parent.name[:7]")

    def on_the_tree(row):
        fallen = losses["share"][(losses["fruit"] == row["fruit"]) & (losses["period"] < row["date"][:7])]
        return row["boxes"] / (1 - fallen).prod()

    picks = pd.read_csv(example / season / "harvested.csv")
    stood_for = picks.apply(on_the_tree, axis=1).groupby([picks["supplier"], picks["fruit"]]).sum()
    assert stood_for.to_dict() == pytest.approx(total(last, ["supplier", "fruit"], "boxes"), abs=1.1)
    assert total("shipped.csv", "product", "tonnes") == total("demand.csv", "product", "tonnes")


def test_the_network_is_the_same_company(fcoj, example, network, tmp_path):
    assert fcoj("example", tmp_path / "new", "--network").code == 0
    assert contents(tmp_path / "new") == contents(network)
    assert "## The network" in (network / "README.md").read_text(encoding="utf-8")
    for season in SEASONS:
        for table, keys in [("demand", ["product", "period"]), ("shipped", ["product"])]:
            whole, split = (pd.read_csv(each / season / f"{table}.csv") for each in (example, network))
            assert split.groupby(keys)["tonnes"].sum().equals(whole.groupby(keys)["tonnes"].sum())


def test_each_site_of_the_network_adds_up_across_both_seasons(network):
    stock, harvested, shipped, moves, yields, sites = (
        pd.concat(pd.read_csv(network / season / f"{table}.csv") for season in SEASONS)
        for table in ("stock", "harvested", "shipped", "transferred", "yields", "sites")
    )
    moves = moves.drop_duplicates()  # a ship at sea on 1 July is in both seasons' logs
    plant = {
        "Own groves": "Centre",
        "Contracts North": "North",
        "Contracts South": "South",
        "Spot market": "South",
    }
    made = harvested["boxes"] / harvested["date"].str[:7].map(yields.set_index("period")["boxes_per_tonne"])
    flows = pd.concat(
        [
            harvested.assign(site=harvested["supplier"].map(plant), tonnes=made),
            shipped.assign(tonnes=-shipped["tonnes"]),
            moves.assign(site=moves["origin"], tonnes=-moves["tonnes"]).query("date >= '2024-07-01'"),
            moves.assign(site=moves["destination"], date=moves["arrives"]),
        ]
    )
    totals = stock.groupby(["date", "site"])["tonnes"].sum().unstack()
    for day, counted in totals[1:].iterrows():
        change = flows[flows["date"] < day].groupby("site")["tonnes"].sum()
        assert dict(counted) == pytest.approx(dict(totals.iloc[0] + change), abs=0.6), day
    assert stock["tonnes"].min() >= 0 < moves["tonnes"].min()
    assert (totals.max() <= sites.groupby("site")["tank_tonnes"].min()).all()
