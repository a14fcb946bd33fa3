"""Families and the market, each rule by a cost worked out by hand in a season of tiny.py."""

from functools import cache

import numpy as np
import pandas as pd
import pytest

from fcoj_model.errors import Infeasible
from fcoj_model.model.audit import audit
from tests.model.random_seasons import random_tables
from tests.model.solving import min_cost, read, solve
from tests.model.tiny import MARKET, NETWORK, NFC, SHIPS, periods, tiny

# Counted on 22 August, when 100 t are still due.
LATE_AUGUST = {
    "stock": "Juice,0,2025-08-22",
    "demand": "Juice,Aug,310",
    "harvested": "2025-07-10,Market,sour,1",
}
NO_FRUIT = {"periods": periods("0,0", "0,0")}


def test_a_box_makes_more_tonnes_of_a_thinner_juice_and_acidity_follows_its_brix():
    plan = solve(tiny(**NFC))
    assert plan.figures.cost == pytest.approx(325_000)
    nfc = plan.tables["quality"].query("product == 'NFC'").iloc[0]
    assert (nfc["tonnes"], nfc["acidity"], nfc["ratio"]) == pytest.approx((600, 11 / 13.2, 13.2))
    # Fresh is at Juice's target and far cheaper by the tonne, and still is not blended into it.
    assert set(plan.tables["blend"].query("product == 'Juice'")["base"]) == {"Sour", "Sweet"}


def test_families_share_the_plant_and_shortage_is_told_in_concentrate():
    """The plant takes 40,000 boxes of the 75,000 needed. NFC comes first, as a box makes more of it."""
    plan = solve(tiny(**NFC, periods=periods("0,0", "0,4")))
    assert plan.figures.cost == pytest.approx(100_000 + 60 * 1125 + (100 + 140) * 5000)
    nothing = solve(tiny(**NFC | NO_FRUIT | {"stock_costs": "*,*,10, Juice,*,10,5000 NFC,*,10,900"})).figures
    assert (nothing.product_shortage, nothing.shortage_at_min_cost) == pytest.approx((200 + 100, 100 + 300))


def test_a_familys_line_is_scaled_in_the_running_period():
    """Ten days of 62,000 boxes are 20,000, or 480 t of the 600."""
    season = tiny(**NFC | LATE_AUGUST | {"demand": "NFC,Aug,1860", "family_limits": "nfc,*,62000,"})
    assert min_cost(season) == pytest.approx(80_000 + 120 * 9000)


def test_a_share_of_one_lifts_only_its_own_familys_cap():
    assert min_cost(tiny(**NFC, early_limits="*,*,0 Fresh,*,1")) == pytest.approx(325_000)


def test_a_sites_tanks_and_a_lanes_capacity_count_concentrate_only():
    """NFC is made a month early, and waits and moves although there is room for neither."""
    at_port = {"demand": "NFC,Aug,600,Port", "sites": "Mill,1,0 Port,0,0", "lane_capacity": "Mill,Port,*,0"}
    season = tiny(**NETWORK | NFC | at_port | {"family_limits": "nfc,Aug,0,"})
    assert min_cost(season) == pytest.approx(100_000 + 600 * (10 + 20))


def test_a_route_carries_a_family_only_on_its_own_ships():
    """NFC's only ship lands on 26 August, so 250 t wait at 9,000. Holding at 10 and freight are 11,100."""
    ships = "+family Mill,Port,2025-07-16,, Mill,Port,2025-08-16,,nfc"
    season = tiny(**NFC | SHIPS | {"stock": "NFC,400,,Mill", "demand": "NFC,Aug,310,Port", "sailings": ships})
    figures = solve(season).figures
    assert (figures.cost, figures.product_late) == pytest.approx((11_100 + 250 * 9000, 250 / 6))


def test_a_tonne_owed_at_the_end_pays_the_highest_price_in_its_own_family():
    owed = (
        NFC
        | NO_FRUIT
        | {"stock_costs": "*,*,10, Juice,*,10,1 NFC,*,10,1", "closing_values": "Sour,900 Fresh,150"}
    )
    assert min_cost(tiny(**owed)) == pytest.approx(900 + 200 * 900 + 600 * 150)
    buyers = "NFC,Jul,170,5 Juice,Jul,800,5 Juice,Aug,5000,0"  # the last has no room left
    assert min_cost(tiny(**owed, sales=buyers)) == pytest.approx(900 + 200 * 900 + 600 * 170)


def test_nothing_that_is_owed_or_borrowed_can_be_sold():
    """Owing costs 1 and a buyer pays 3,000, but there is no juice. A backlog may stay owed."""
    cheap = NO_FRUIT | {"stock_costs": "*,*,10,1", "sales": "Juice,Jul,3000,50 Sour,Jul,3000,50"}
    plan = solve(tiny(**cheap, products="+opening_backlog Juice,12,15,13.2,30"))
    assert plan.tables["trades"].empty and plan.figures.base_shortage == 0
    assert plan.figures.cost == pytest.approx(130 + 230 + 230 * 3000)


def test_the_running_periods_bounds_are_not_scaled_and_fall_by_the_log():
    log = "2025-07-30,Juice,bought,9 2025-08-03,Juice,bought,15 2025-08-04,Juice,in,7 2025-08-05,Sour,sold,30"
    offers = {"purchases": "Juice,Aug,1000,,40 Sweet,Aug,2500,10,10", "sales": "Sour,Aug,1200,50"}
    plan = solve(tiny(**LATE_AUGUST, **offers, movements=f"{log} 2025-08-06,Sweet,bought,12"))
    assert plan.figures.cost == pytest.approx(112_500 - 25 * 125 - 20 * 200)
    trades = plan.tables["trades"][["item", "kind", "tonnes", "price"]].round(6).to_numpy().tolist()
    assert trades == [["Juice", "bought", 25, 1000], ["Sour", "sold", 20, 1200]]


def test_a_deal_that_cannot_be_taken_is_named_with_its_cure():
    deal = LATE_AUGUST | {"purchases": "Juice,Aug,1000,200,200", "movements": "2025-08-03,Juice,bought,15"}
    no_room = {"stock_limits": "Juice,*,,0"}
    with pytest.raises(Infeasible, match=r"misses by 85 t.*the deal for Juice in Aug"):
        solve(tiny(**deal, **no_room))


def test_a_finished_lot_has_nothing_left():
    lots = "+finished " + " ".join(f"{lot}," for lot in MARKET.split()) + " Farm,sour,100000,1"
    plan = solve(tiny(**LATE_AUGUST | {"harvested": "2025-07-10,Farm,sour,60000"}, harvest_forecast=lots))
    farm = plan.tables["lots"].query("supplier == 'Farm'").iloc[0]
    assert (plan.figures.cost, farm["unpicked"], farm["fallen"]) == pytest.approx((112_500, 0, 0))


def test_what_a_line_a_tank_and_an_offer_are_worth():
    limits = {
        "family_limits": "nfc,Aug,20000, nfc,Jul,,100",
        "purchases": "Juice,Aug,1000,,40 Sweet,Jul,1600,,5",
    }
    tables = solve(tiny(**NFC | limits), explained=True).tables
    values = tables["marginal_values"].groupby("kind")["cost_change"].sum()
    saved = 9000 - 1000 / 6  # by a tonne of NFC that is not owed; a box makes 6 / 250 of them
    assert values[["family tank", "family line", "on offer"]].tolist() == pytest.approx(
        [10 - saved, -saved * 6 / 250, -125]
    )
    assert tables["offers"].set_index("item")["break_even"].to_dict() == pytest.approx(
        {"Juice": 1125, "Sweet": 1500}
    )


@cache
def with_a_purchase():
    season = tiny(**NFC, purchases="Juice,Aug,1000,,40")
    return season, solve(season)


@pytest.mark.parametrize(
    ("table", "column", "value", "complaint"),
    [
        ("trades", "price", 1.0, "not at that price"),
        ("trades", "kind", "sold", "is not on offer"),
        ("trades", "tonnes", 39.0, "does not balance"),
        ("blend", "base", "Fresh", "another family"),
        ("family_use", "boxes", 1.0, "family_use does not match"),
    ],
)
def test_a_tampered_plan_is_refused(table, column, value, complaint):
    season, plan = with_a_purchase()
    frame = plan.tables[table].copy()
    frame.loc[0, column] = value
    assert complaint in "\n".join(audit(season, plan.tables | {table: frame}, plan.figures))


def with_a_family(seed, brix):
    """P2 is blended from B1 and B3, which nothing else is."""
    tables = random_tables(seed, early=0)
    for name, members in [("products", ["P2"]), ("bases", ["B1", "B3"])]:
        tables[name]["family"] = np.where(tables[name].iloc[:, 0].isin(members), "other", "concentrate")
    return tables | {"families": pd.DataFrame({"family": ["other"], "brix": [brix]})}


@pytest.mark.parametrize("seed", range(2))
def test_a_family_with_concentrates_brix_gives_what_blend_limits_would(seed):
    apart = [
        ("P2", "B0"),
        ("P2", "B2"),
        *((product, base) for product in ("P0", "P1") for base in ("B1", "B3")),
    ]
    limits = pd.DataFrame(apart, columns=["product", "base"]).assign(max_share=0.0)
    family, plain = (
        solve(read(tables)).figures
        for tables in (with_a_family(seed, 66), random_tables(seed, early=0) | {"blend_limits": limits})
    )
    assert (family.min_cost, family.ratio_deviation) == pytest.approx((plain.min_cost, plain.ratio_deviation))


@pytest.mark.parametrize("seed", range(3))
def test_juice_is_conserved_in_concentrate(seed):
    given, random = with_a_family(seed, 11.8), np.random.default_rng(seed)
    given["bases"]["opening_backlog"] = 0.0
    offers = pd.DataFrame(
        {"item": ["B0", "B3", "P0", "P2"], "period": "*", "max_tonnes": random.uniform(20, 90, 4)}
    )
    given["purchases"] = offers.assign(price=random.uniform(50, 200, 4))
    given["sales"] = offers.assign(price=random.uniform(1500, 2500, 4))
    plan = solve(read(given)).tables

    def concentrate(rows, item, tonnes):
        return (rows[tonnes] * np.where(rows[item].isin(["P2", "B1", "B3"]), 11.8 / 66, 1)).sum()

    picks, last = plan["harvest"].merge(given["yields"]), plan["stock"].query("period == 'M3'")
    bought, sold = (
        concentrate(plan["trades"][plan["trades"]["kind"] == x], "item", "tonnes") for x in ("bought", "sold")
    )
    came = (
        concentrate(given["stock"], "item", "tonnes")
        + (picks["boxes"] / picks["boxes_per_tonne"]).sum()
        + bought
    )
    due = concentrate(given["demand"], "product", "tonnes") + concentrate(
        given["products"], "product", "opening_backlog"
    )
    assert bought > 0 and sold > 0
    assert came == pytest.approx(
        due - concentrate(last, "item", "shortage") + sold + concentrate(last, "item", "closing")
    )
