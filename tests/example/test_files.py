import pandas as pd
import pytest

SEASONS = ["2024-25", "2025-26"]


def contents(folder):
    return {path.relative_to(folder): path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def final(source, table):
    """Both seasons' last versions of a table."""
    versions = (
        max((source / season).glob(f"*/{table}.csv"), default=source / season / f"{table}.csv")
        for season in SEASONS
    )
    return pd.concat(map(pd.read_csv, versions), ignore_index=True)


def juice_of_the_picks(source):
    harvested, yields = final(source, "harvested"), final(source, "yields").set_index("period")
    return harvested.assign(
        tonnes=harvested["boxes"] / harvested["date"].str[:7].map(yields["boxes_per_tonne"])
    )


def test_the_command_writes_the_same_files_every_time(fcoj, example, tmp_path):
    assert fcoj("example", tmp_path / "new" / "folder").code == 0
    assert contents(tmp_path / "new" / "folder") == contents(example)
    assert sorted(path.name for path in example.iterdir()) == [*SEASONS, "README.md", "outlooks.yaml"]


@pytest.mark.parametrize("target", ["used", "used/notes.txt"])
def test_nothing_is_overwritten(fcoj, tmp_path, target):
    (tmp_path / "used").mkdir()
    (tmp_path / "used/notes.txt").write_text("mine")
    refused = fcoj("example", tmp_path / target)
    assert refused.code == 2
    assert "empty folder" in " ".join(refused.err.split())
    assert list(contents(tmp_path / "used").values()) == [b"mine"]


@pytest.mark.parametrize(
    ("place", "belt", "spot_left"),
    [
        ("2024-25", 232.38, 1),
        ("2024-25/2024-09-10", 215.78, 0.7857),
        ("2025-26", 314.60, 1),
        ("2025-26/2025-09-10", 306.74, 0.9250),
    ],
)
def test_forecasts_are_a_twentieth_of_the_belt_less_the_spot_fruit_that_others_take(
    example, place, belt, spot_left
):
    """The cuts are 7.14% and 2.50%, and others take three times that of the 13% that is spot."""
    boxes = pd.read_csv(example / place / "harvest_forecast.csv").set_index(["supplier", "fruit"])["boxes"]
    assert boxes.drop("Spot market", level="supplier").sum() == pytest.approx(
        belt * 1e6 / 20 * 0.87, abs=1000
    )
    to_own = boxes["Spot market", "Valencia"] / boxes["Own groves", "Valencia"]
    assert to_own == pytest.approx(13 / 38 * spot_left, abs=1e-4)


def test_a_cut_crop_revises_prices_yields_and_demand_and_leaves_the_past(example):
    def around_december(table, where, column):
        rows = pd.read_csv(example / f"2025-26/2025-12-10/{table}.csv").query(where).set_index("period")
        return list(rows[column][["2025-07", "2025-11", "2025-12", "2026-01"]])

    # R$ 42 × 1.2, and five times the cuts of 2.498% and 6.291% more.
    assert around_december("fruit_prices", "supplier == 'Spot market'", "price") == [50.4, 56.7, 66.25, 66.25]
    # 305, 267 × 1.01, 266 × 1.03 and 271 × 1.03.
    assert around_december("yields", "base == '*'", "boxes_per_tonne") == [305, 270, 274, 279]
    # 4,200 t × 33%, then × 0.98 from October and × 1.02 from January.
    assert around_december("demand", "product == 'FCOJ Low'", "tonnes") == [1386, 1358, 1358, 1414]


def test_rain_is_told_on_its_first_day_and_the_log_shows_it(example):
    rain = pd.read_csv(example / "2025-26/2025-10-13/no_picking.csv")
    assert rain.to_numpy().tolist() == [[f"2025-10-{day}", "Contracts South"] for day in (13, 14, 15)]
    weeks = final(example, "harvested").query("supplier == 'Contracts South'").groupby("date")["boxes"].sum()
    assert weeks["2025-10-19"] / weeks["2025-10-26"] == pytest.approx(4 / 7, rel=0.05)


def test_counts_and_logs_add_up_across_both_seasons(example):
    stock, harvested, shipped = (
        final(example, "stock"),
        juice_of_the_picks(example),
        final(example, "shipped"),
    )
    made = harvested["tonnes"]
    totals = stock.groupby("date")["tonnes"].sum()
    mondays = pd.date_range("2024-07-01", "2026-06-30", freq="W-MON").strftime("%Y-%m-%d")
    assert set(totals.index) == {*mondays, "2025-07-01"}
    assert stock["tonnes"].min() >= 0
    for day, counted in totals.items():
        change = made[harvested["date"] < day].sum() - shipped["tonnes"][shipped["date"] < day].sum()
        assert counted == pytest.approx(totals.iloc[0] + change, abs=0.3), day
    first_season = harvested[harvested["date"] < "2025-07"]
    assert first_season["boxes"].sum() / first_season["tonnes"].sum() == pytest.approx(276.9, rel=0.01)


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
    assert total("shipped.csv", "product", "tonnes") == total(
        max((example / season).glob("*/demand.csv")), "product", "tonnes"
    )


def test_the_network_has_the_same_fruit_and_ships_its_demand(fcoj, example, network, tmp_path):
    assert fcoj("example", tmp_path / "new", "--network").code == 0
    assert contents(tmp_path / "new") == contents(network)
    assert "## The network" in (network / "README.md").read_text(encoding="utf-8")
    assert final(network, "harvested").drop(columns="site").equals(final(example, "harvested"))
    demand, shipped = final(network, "demand"), final(network, "shipped")
    shipped["period"] = shipped["date"].str[:7]
    keys = ["product", "site", "period"]
    assert shipped.groupby(keys)["tonnes"].sum().equals(demand.groupby(keys)["tonnes"].sum())


def in_concentrate(rows):
    is_nfc = rows["item"].str.startswith("NFC")
    return rows.assign(is_nfc=is_nfc, tonnes=rows["tonnes"].mask(is_nfc, rows["tonnes"] * 11.8 / 66))


def all_but_the_picks(network):
    """What came to each site, or with a minus left it, as concentrate."""
    shipped, others = final(network, "shipped"), final(network, "movements")
    moves = final(
        network, "transferred"
    ).drop_duplicates()  # a ship at sea on 1 July is in both seasons' logs
    signs = others["kind"].map({"bought": 1, "in": 1, "sold": -1, "out": -1})
    flows = [
        shipped.assign(item=shipped["product"], tonnes=-shipped["tonnes"]),
        others.assign(tonnes=signs * others["tonnes"]),
        moves.assign(site=moves["origin"], tonnes=-moves["tonnes"]).query("date >= '2024-07-01'"),
        moves.assign(site=moves["destination"], date=moves["arrives"]),
    ]
    return in_concentrate(pd.concat(flows, ignore_index=True))


def test_each_site_of_the_network_adds_up_across_both_seasons(network):
    flows = pd.concat([juice_of_the_picks(network), all_but_the_picks(network)])
    totals = in_concentrate(final(network, "stock")).groupby(["date", "site"])["tonnes"].sum().unstack()
    for day, counted in totals[1:].iterrows():
        change = flows[flows["date"] < day].groupby("site")["tonnes"].sum()
        assert dict(counted) == pytest.approx(dict(totals.iloc[0] + change), abs=0.6), day


def test_about_a_third_of_the_fruit_becomes_nfc(network):
    counts = in_concentrate(final(network, "stock")).query("is_nfc").groupby("date")["tonnes"].sum()
    flows = all_but_the_picks(network).query("is_nfc and date < @counts.index[-1]")
    made = counts.iloc[-1] - counts.iloc[0] - flows["tonnes"].sum()
    assert made / juice_of_the_picks(network)["tonnes"].sum() == pytest.approx(1 / 3, abs=0.03)


def test_the_counts_fit_the_tanks(network):
    stock = final(network, "stock")
    assert stock["tonnes"].min() >= 0
    is_nfc = stock["item"].str.startswith("NFC")
    for rows, table in [(stock[is_nfc], "family_limits"), (stock[~is_nfc], "sites")]:
        fullest = rows.groupby(["site", "date"])["tonnes"].sum().groupby("site").max()
        assert (fullest <= final(network, table).groupby("site")["tank_tonnes"].min()[fullest.index]).all()


def test_every_ship_of_the_timetable_is_logged_and_no_other(network):
    cargo = (
        final(network, "transferred").drop_duplicates().query("origin == 'Santos' and date >= '2024-07-01'")
    )
    cargo["family"] = cargo["item"].str.startswith("NFC").map({True: "NFC", False: "concentrate"})
    ship = ["date", "destination", "family"]
    loads, holds = (rows.groupby(ship)["tonnes"].sum() for rows in (cargo, final(network, "sailings")))
    assert loads.index.equals(holds.index)
    assert cargo["tonnes"].min() > 0 and (loads <= holds).all()
