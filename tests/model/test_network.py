"""Several sites: seasons worked out by hand, tampered plans, and what must hold on any network."""

from functools import cache
from itertools import permutations

import numpy as np
import pandas as pd
import pytest

from fcoj_model.errors import Infeasible
from fcoj_model.model import highs
from fcoj_model.model.audit import audit
from tests.model.random_seasons import random_tables
from tests.model.solving import changed, known, min_cost, read, solve, under
from tests.model.tiny import NETWORK, PRICES, tiny
from tests.support import sweep_but

RELAX = {"on_infeasible": "relax"}


def network(settings=None, **replaced):
    return tiny(settings, **NETWORK | replaced)


def costs(plan):
    return plan.tables["costs"].set_index(["category", "period"])["amount"]


@pytest.mark.parametrize(("days", "arrives"), [(15, "Jul"), (16, "Aug")])
def test_a_transfer_leaves_on_the_middle_day(days, arrives):
    moves = network(lanes=f"Mill,Port,*,{days},20").transfers
    assert moves.query("period == 'Jul'")["arrives"].tolist() == [arrives]
    assert len(moves) == (
        2 if days == 15 else 1
    )  # August's would arrive after the season, and no base goes at all


def test_juice_at_sea_pays_holding_and_takes_no_tank():
    plan = solve(network(lanes="Mill,Port,*,20,20", sites="Mill,1,0 Port,0,0", demand="Juice,Aug,100,Port"))
    assert plan.figures.cost == pytest.approx(100 * (1125 + 20 + 10))
    assert costs(plan)["holding", "Jul"] == pytest.approx(1000)
    assert plan.tables["tank_use"]["tonnes"].sum() == 0


def test_fruit_goes_to_the_plant_that_is_cheapest_all_told():
    # Far costs 0.1 a box (25 a tonne) more to reach, and saves 15 of freight.
    plan = solve(
        network(
            sites="Mill,1, Far,1, Port,0,",
            plants="Mill,*,10000,0,2 Far,*,10000,0,20",
            haulage="Market,Mill,0.1 Market,Far,0.2",
            lanes="Mill,Port,*,1,20 Far,Port,*,1,5",
        )
    )
    assert plan.tables["harvest"].groupby("site")["boxes"].sum().to_dict() == pytest.approx(
        {"Mill": 40_000, "Far": 10_000}
    )
    assert plan.figures.cost == pytest.approx(225_000 + 160 * 45 + 40 * 55)


def test_what_is_on_the_way_at_plan_from_is_received_at_no_cost():
    season = network(
        stock="Juice,0,2025-08-01,Port",
        harvested="2025-07-10,Market,sour,1",
        shipped="2025-07-20,Juice,100,Port",
        transferred="2025-07-25,Mill,Port,Juice,30,2025-08-01 2025-07-05,Mill,Port,Juice,100,2025-07-31",
    )
    assert min_cost(season) == pytest.approx(70 * 1145)


@pytest.mark.parametrize("given", [{}, NETWORK])
def test_closed_days_cap_the_plants_days(given):
    closed = " ".join(f"2025-08-{day:02},*" for day in range(3, 32))
    # Two open days make 80 t, so 20 t are made a month early.
    assert min_cost(tiny(**given, closed_days=closed)) == pytest.approx(min_cost(tiny(**given)) + 200)


def test_a_base_is_never_borrowed_whatever_its_price_even_when_relaxed():
    season = network(RELAX, plants="Mill,*,10000,0,0", stock_costs="*,*,10,1 Juice,*,10,")
    plan = solve(season)
    assert (plan.figures.base_shortage, plan.figures.product_shortage) == (0, pytest.approx(200))
    assert plan.tables["transfers"].empty and plan.tables["blend"].empty


def test_a_full_tank_is_named_with_its_cure():
    with pytest.raises(Infeasible) as raised:
        solve(network(sites="Mill,1,100 Port,0,", stock="Sour,500,,Mill", lane_capacity="Mill,Port,*,100"))
    headline, change = raised.value.findings[:2]
    assert (
        "the tanks at Mill in Jul and Aug" in headline.message and "the lane Mill / Port" in headline.message
    )
    assert (change.table, change.row, change.column) == ("sites", 2, "tank_tonnes")
    assert "Raise tank_tonnes from 100 to 425" in change.message  # 75 t of the Sour leave in July's 100 t


def test_a_round_trip_is_called_one():
    # July's cheap fruit can be kept only at sea: out to the Reef and back.
    season = network(
        sites="Mill,1,0 Reef,0,0",
        lanes="Mill,Reef,Juice,20,1 Reef,Mill,Juice,1,1",
        demand="Juice,Aug,100,Mill",
        fruit_prices=f"{PRICES} Market,sour,Aug,8 Market,sweet,Aug,12",
    )
    plan = solve(season)
    # The others say that by the day it would not even work: the juice is made after its ship has left.
    by_day = plan.tables["daily_problems"]["message"].tolist()
    [warning] = [each for each in plan.warnings if each.message not in by_day]
    assert "100 t at a time on a round trip, from Mill to Reef and back" in warning.message


def test_a_shortage_before_any_ship_can_arrive_says_so():
    reasons = solve(network(lanes="Mill,Port,*,20,20"), explained=True).tables["reasons"]
    assert (
        reasons["message"][0]
        == "Juice at Port is short in Jul, by 100 t. Nothing that leaves from now on reaches it by then."
    )


@cache
def explained():
    season = known("network-mid-season", change_price=0.2)
    return season, solve(season, explained=True)


@pytest.mark.system
@pytest.mark.parametrize(
    ("kind", "table", "column", "step"),
    [
        ("plant day", "plants", "max_days", 1e-3),
        ("tank", "sites", "tank_tonnes", 0.01),
        ("lane", "lane_capacity", "tonnes", 0.01),
        ("demand", "demand", "tonnes", 0.01),
    ],
)
def test_marginal_values_lie_between_the_slopes_on_either_side(kind, table, column, step):
    season, plan = explained()
    values = plan.tables["marginal_values"].query(f"kind == '{kind}'").rename(columns={"item": "product"})
    keys = [
        key
        for key in ("product", "site", "origin", "destination", "attribute", "period")
        if key in season.frames[table]
    ]
    sums = values.groupby(keys)["cost_change"].sum().reset_index()
    row = sums.loc[sums["cost_change"].abs().idxmax()]
    where = " and ".join(f"{key} == '{row[key]}'" for key in keys)
    left, right = (
        (
            min_cost(changed(season, table, where, **{column: lambda value, by=by: value + by}))
            - plan.figures.min_cost
        )
        / by
        for by in (-step, step)
    )
    noise = 2e-3 * abs(row["cost_change"])
    assert row["cost_change"] and left - noise <= row["cost_change"] <= right + noise


def test_an_easing_that_takes_too_long_is_named_as_untried(monkeypatch):
    monkeypatch.setattr(highs, "_WORK_A_TRIAL", 1)
    reasons = solve(explained()[0], explained=True).tables["reasons"]
    assert "Not tried to the end" in reasons.query("kind == 'untried'")["message"].item()


@pytest.mark.parametrize(
    ("table", "column", "value", "complaint"),
    [
        ("transfers", "tonnes", None, "does not balance"),
        ("transfers", "tonnes", -1, "transfers.tonnes holds a negative"),
        ("transfers", "arrives", "2026-06", "does not arrive when its lane does"),
        ("transfers", "origin", "Ghent", "takes no lane"),
        ("harvest", "site", "Ghent", "picked where it is not available"),
        ("blend", "site", "South", "a site that does not blend"),
        ("tank_use", "tonnes", None, "tank_use does not match"),
        ("plant_load", "boxes", None, "plant_load does not match"),
        ("blend_attributes", "value", None, "blend_attributes does not match"),
        ("harvest_changes", "change", None, "harvest_changes does not match"),
        ("lots", "fallen", 1e6, "lots does not match"),
    ],
)
def test_a_tampered_plan_is_refused(table, column, value, complaint):
    season, plan = explained()
    frame = plan.tables[table].copy()
    frame.loc[0, column] = frame.loc[0, column] * 1.001 + 5 if value is None else value
    assert complaint in "\n".join(audit(season, plan.tables | {table: frame}, plan.figures))


def without_backlogs(seed):
    given = random_tables(seed)
    for name in ("products", "bases"):
        given[name]["opening_backlog"] = 0
    given["stock_costs"].loc[given["stock_costs"]["item"].isin(given["bases"]["base"]), "shortage"] = np.nan
    return given


def capacities(given, sites):
    plant = given["periods"][["period", "boxes_per_day", "min_days", "max_days"]]
    return pd.concat(plant.assign(site=site) for site in sites)


@pytest.mark.system
@pytest.mark.parametrize("seed", sweep_but(range(2), 0))
def test_one_site_is_the_same_as_none(seed):
    given = without_backlogs(seed)
    placed = given | {name: given[name].assign(site="Mill") for name in ("demand", "stock")}
    placed |= {
        "sites": pd.DataFrame({"site": ["Mill"], "blending": 1}),
        "plants": capacities(given, ["Mill"]),
    }
    seasons = read(given), read(placed)
    for settings in ({}, {"acidity_budget": 1.5, "commitment": "each"}):
        none, one = (solve(under(season, **settings)) for season in seasons)
        assert one.figures.min_cost == pytest.approx(none.figures.min_cost, rel=1e-9)
        assert one.figures.ratio_deviation == pytest.approx(none.figures.ratio_deviation, rel=1e-5)
        assert one.tables["blend"]["tonnes"].sum() == pytest.approx(none.tables["blend"]["tonnes"].sum())


@pytest.mark.system
@pytest.mark.parametrize("seed", sweep_but(range(4), 0, 1))
def test_juice_is_conserved_and_a_missing_tonne_is_never_shipped(seed):
    rng, given, sites = np.random.default_rng(seed), without_backlogs(seed), ["A", "B", "C", "D"]
    lanes = pd.DataFrame(permutations(sites, 2), columns=["origin", "destination"]).sample(
        7, random_state=seed
    )
    given |= {
        "sites": pd.DataFrame(
            {"site": sites, "blending": [1, 0, 1, 0], "tank_tonnes": [None, 400, 900, 300]}
        ),
        "plants": capacities(given, ["A", "B"]).assign(min_days=0),
        "lanes": lanes.assign(item="*", days=rng.integers(0, 50, 7), price=rng.uniform(0, 60, 7)),
        "demand": pd.concat(given["demand"].assign(site=site) for site in sites),
        "stock": given["stock"].assign(site=rng.choice(sites, len(given["stock"]))),
    }
    # Owing is nearly free at one site, which tempts a plan to ship from there what it does not have.
    season = changed(read(given, **RELAX), "stock_costs", f"site == '{sites[seed]}'", shortage=0.01)
    tables = solve(season).tables
    stock, moves, periods = tables["stock"], tables["transfers"], season.periods["period"].tolist()
    assert len(moves) and stock["shortage"].any()
    owed = stock.pivot_table("shortage", ["item", "site"], "period", aggfunc="sum")[periods]
    due = season.demand.pivot_table("tonnes", ["product", "site"], "period", aggfunc="sum").reindex_like(owed)
    delivered = due.fillna(0.0) - owed.diff(axis=1).fillna(owed)
    assert (delivered > -1e-6).all(axis=None)  # no customer hands juice back
    for at, period in enumerate(periods):
        so_far = periods[: at + 1]
        made = tables["production"].query("period in @so_far")["tonnes"].sum() + season.opening["stock"].sum()
        at_sea = moves.query("period in @so_far and arrives not in @so_far")["tonnes"].sum()
        held = stock[stock["period"] == period]["closing"].sum()
        assert made == pytest.approx(delivered[so_far].sum().sum() + at_sea + held)
