"""Each constraint, in a season of tiny.py where it binds. The costs are worked out by hand."""

import re
from dataclasses import replace
from pathlib import Path

import pytest

from fcoj_model.model import plan, stages
from fcoj_model.model.audit import audit
from fcoj_model.model.program import build
from fcoj_model.schema.audit import Audited, AuditRule
from fcoj_model.topics import CATEGORIES, LIMITS, STAGED, declared
from tests.model.solving import changed
from tests.model.tiny import LIMONIN, MARKET, NETWORK, NFC, PRICES, SHIPS, periods, tiny

# Port starts with 250 t and takes 10 t a day throughout, so July's ship should bring 310 t.
BUSY_PORT = SHIPS | {
    "stock": "Juice,400,,Mill Juice,250,,Port",
    "demand": "Juice,Jul,310,Port Juice,Aug,310,Port",
}
# constraint: (what differs from the tiny season, min_cost, min_cost without the constraint, the audit's complaint)
BINDING = {
    # 400 t must be picked; the cheapest 200 t more are Early in August, at 510 with holding.
    "total_commitment": (
        {"harvest_forecast": f"{MARKET} Farm,sour,100000"},
        *(327_000, 225_000, "fewer boxes are picked than are contracted"),
    ),
    # 40 t of Sour cost 1,000 more each.
    "lot_commitment": (
        {"harvest_forecast": f"{MARKET} Farm,sour,10000", "settings": {"commitment": "each"}},
        *(265_000, 225_000, "is not picked in full"),
    ),
    # 100 t more than is needed, at 510.
    "plant_minimum": ({"periods": periods(august="5,20")}, 276_000, 225_000, "under its minimum days in Aug"),
    # 20 t are made a month early.
    "plant_maximum": ({"periods": periods(august="0,2")}, 225_200, 225_000, "over its capacity in Aug"),
    # The same plant, whose capacity would bound an intake that nothing ties to the harvest.
    "plant_intake": ({"periods": periods(august="0,2")}, 225_200, 225_000, "over its capacity in Aug"),
    "supplier_capacity": (
        {"supplier_capacity": "Market,Aug,20000"},
        225_200,
        225_000,
        "capacity is exceeded",
    ),
    "product_balance": ({}, 225_000, 0, "('Juice', 'Jul') does not balance"),
    "base_balance": ({}, 225_000, 0, "('Sour', 'Jul') does not balance"),
    # Without it, all Sour.
    "ratio_minimum": ({}, 225_000, 200_000, "below its lowest ratio"),
    # Sweet at 500 a tonne still needs a fifth of Sour.
    "ratio_maximum": (
        {"fruit_prices": PRICES.replace("sweet,*,6", "sweet,*,2")},
        *(120_000, 100_000, "above its highest ratio"),
    ),
    # Sour may be as acid as 6.3, so its share is (5.5 − 4) / (6.3 − 4).
    "acidity_protection": (
        {"settings": {"acidity_budget": 1}},
        *(200 * (1500 - 500 * 1.5 / 2.3), 225_000, "below its lowest ratio"),
    ),
    # 20% Early, 65% Sour and 15% Sweet; without it, all Early.
    "early_share": ({"early_limits": "*,*,0.2"}, 195_000, 100_000, "too much early base"),
    # Only 100 t of Sour.
    "lot_size": (
        {"harvest_forecast": MARKET.replace("sour,1000000", "sour,25000") + " Farm,sour,0"},
        *(250_000, 225_000, "than the lot holds"),
    ),
    # 10 t of Early at 510.
    "firm_minimum": ({"firm_harvest": "Market,early,Aug,2500,"}, 230_100, 225_000, "is not kept"),
    # August's 25 t of Sweet are made in July.
    "firm_maximum": ({"firm_harvest": "Market,sweet,Aug,,0"}, 225_250, 225_000, "is not kept"),
    # 10 t more at 1,135.
    "stock_minimum": ({"stock_limits": "Juice,Aug,10,"}, 236_350, 225_000, "under its minimum stock"),
    # August's fruit costs double, and nothing can be kept from July.
    "stock_maximum": (
        {"fruit_prices": f"{PRICES} Market,sour,Aug,8 Market,sweet,Aug,12", "stock_limits": "*,Jul,,0"},
        *(337_500, 226_000, "over its maximum stock"),
    ),
    "no_shortage": ({"stock_costs": "*,*,10,"}, 225_000, 0, "shortage is forbidden"),
    # Half Sweet, at 1,250.
    "attribute_maximum": (
        LIMONIN | {"specifications": "Juice,limonin,,6"},
        250_000,
        225_000,
        "too much limonin",
    ),
    # Sweet at 500 would be four fifths; for a limonin of 6 it is half, at 750.
    "attribute_minimum": (
        LIMONIN
        | {"specifications": "*,limonin,6,", "fruit_prices": PRICES.replace("sweet,*,6", "sweet,*,2")},
        *(150_000, 120_000, "too little limonin"),
    ),
    # Two fifths Sweet, at 1,200.
    "share_minimum": ({"blend_limits": "Juice,Sweet,0.4,"}, 240_000, 225_000, "too small a share of Sweet"),
    "share_maximum": ({"blend_limits": "*,Sour,,0.6"}, 240_000, 225_000, "too large a share of Sour"),
    # 100 t more than is needed, of Early at 510.
    "site_minimum": (
        NETWORK | {"plants": "Mill,*,10000,0,20 Mill,Aug,10000,5,20"},
        *(280_000, 229_000, "Mill is under its minimum days in Aug"),
    ),
    # 20 t are made a month early.
    "site_maximum": (
        NETWORK | {"plants": "Mill,*,10000,0,20 Mill,Aug,10000,0,2"},
        *(229_200, 229_000, "Mill is over its capacity in Aug"),
    ),
    # August's fruit costs double, 341,500 in all. The tanks keep 60 t from July, at 10 each: all 25 t of
    # Sweet, which save 1,500 each, and 35 t of Sour, which save 1,000.
    "tank_room": (
        NETWORK
        | {"sites": "Mill,1,50 Port,0,10", "fruit_prices": f"{PRICES} Market,sour,Aug,8 Market,sweet,Aug,12"},
        *(269_600, 230_000, "tanks overflow"),
    ),
    # 30 t go a month early.
    "lane_capacity": (
        NETWORK | {"lane_capacity": "Mill,Port,Aug,70"},
        229_300,
        229_000,
        "carries more than it can",
    ),
    # 10 t more at 1,125 + 20 + 10.
    "site_stock_minimum": (
        NETWORK | {"site_stock_limits": "Juice,Port,Aug,10,"},
        *(240_550, 229_000, "under the site's minimum"),
    ),
    # Only 20 t can wait at Port, so 10 t of August's are never delivered: 190 × 1,145 + 200 + 10 × 5,000.
    "site_stock_maximum": (
        NETWORK | {"lane_capacity": "Mill,Port,Aug,70", "site_stock_limits": "Juice,Port,Jul,,20"},
        *(267_750, 229_300, "over the site's maximum"),
    ),
    # Mill owes its one tonne at 1 a month. Without the limit it would owe all 201 t, and ship what it never made.
    "shortage_growth": (
        NETWORK
        | {"demand": NETWORK["demand"] + " Juice,Jul,1,Mill", "stock_costs": "*,*,10,", "cheap_at": "Mill"},
        *(229_002, 4_302, "ships juice that does not exist"),
    ),
    # Two days to pick on in August, so 20 t are made a month early.
    "picking_days": (
        {
            "settings": {"timing": "days"},
            "no_picking": " ".join(f"2025-08-{day:02},*" for day in range(3, 32)),
        },
        *(225_200, 225_000, "too few days to pick on"),
    ),
    # Without it, all goes on August's ship.
    "daily_stock": (SHIPS, 16_100, 11_100, "runs dry by more than is called late"),
    # 200 t wait at Port, and customers wait for 50 t at 5,000.
    "ship_hold": (
        SHIPS | {"sailings": "Mill,Port,2025-07-16,200 Mill,Port,2025-08-16,"},
        *(11_100 + 4_000 + 250_000, 16_100, "more than its hold"),
    ),
    "no_lateness": (
        SHIPS | {"stock_costs": "+site *,*,10,,* Juice,*,30,,Port"},
        *(16_100, 11_100, "late where shortage is forbidden"),
    ),
    # Mill's only juice lands on 21 July, and its customers wait for 200 t at 1. July's ship has left by then, so Port's
    # wait for 50 t at 5,000. Without the limit those are loaded all the same. Holding and freight are 4,420.
    "ships_do_not_wait": (
        SHIPS
        | {
            "plants": "Mill,*,10000,0,0",
            "stock": "Juice,0,,Mill",
            "demand": "Juice,Jul,310,Mill Juice,Aug,62,Port",
        }
        | {"transferred": "2025-06-30,Port,Mill,Juice,500,2025-07-21"}
        | {"stock_costs": "+site *,*,10,5000,* Juice,*,10,1,Mill"},
        *(4_420 + 200 + 250_000, 4_420 + 250, "juice that is not there"),
    ),
    # The ship can land only 280 t, so 220 t are left for August, and 30 t are late.
    "daily_tank_room": (
        BUSY_PORT | {"sites": "Mill,1, Port,0,280"},
        *(11_100 + 220 * 20 + 30 * 5000, 16_100, "overflow with concentrate on 2025-07-26"),
    ),
    "daily_family_tank_room": (
        BUSY_PORT
        | {
            "families": "nfc,11",
            "products": "+family Juice,12,15,13.2,nfc",
            "bases": "+family Sour,11,0,0,nfc",
        }
        | {
            "availability": "*,sour,Sour,*,1",
            "family_limits": "+site nfc,*,,280,Port",
            "sites": "Mill,1,1 Port,0,1",
        },
        *(11_100 + 220 * 20 + 30 * 5000, 16_100, "overflow with nfc on 2025-07-26"),
    ),
    # 5,000 boxes, or 120 t, are made a month early.
    "family_line": (NFC | {"family_limits": "nfc,Aug,20000,"}, 326_200, 325_000, "more fruit than it can"),
    # Only 100 t of them can wait, so 20 t are never made, and are owed at 9,000.
    "family_tank_room": (
        NFC | {"family_limits": "nfc,Aug,20000, nfc,Jul,,100"},
        *(326_000 + 20 * (9000 - 1000 / 6), 326_200, "overflow"),
    ),
    # Each tonne bought saves 125.
    "purchase_maximum": (
        {"purchases": "Juice,Aug,1000,,40"},
        220_000,
        212_500,
        "more is traded than is on offer",
    ),
    "purchase_minimum": ({"purchases": "Juice,Aug,2000,10,40"}, 233_750, 225_000, "is not kept"),
    # Each tonne sold gains 75. Without the limit the plant runs full: 700 t more in August, and 700 t in July at 65.
    "sale_maximum": ({"sales": "Juice,Aug,1200,50"}, 221_250, 127_000, "more is traded than is on offer"),
    # 10 t that cost 1,125 are sold at 1,000.
    "sale_minimum": ({"sales": "+firm_tonnes Juice,Aug,1000,50,10"}, 226_250, 225_000, "is not made"),
}


def without(name):
    """The limits, with this one giving no rows."""
    return [replace(limit, rule=lambda m, at: None) if limit.name == name else limit for limit in LIMITS]


def its_rules(name):
    return [rule for rule in declared(AuditRule) if name in rule.limits]


def solved(season, constraints):
    program = build(season, constraints)
    first = stages.cost_stage(season, program)
    return plan.assemble(season, program, first, stages.goal_stage(program, first, season.settings))


def test_every_limit_has_a_test():
    assert sorted(limit.name for limit in LIMITS) == sorted({*BINDING, "ratio_goal", "previous_pick"})


@pytest.mark.parametrize("limit", LIMITS, ids=lambda limit: limit.name)
def test_every_limit_has_an_audit_rule_and_a_real_input_cell(limit):
    assert its_rules(limit.name)
    assert not limit.cell or limit.cell.column in STAGED[limit.cell.table].names


@pytest.mark.system
@pytest.mark.parametrize("name", BINDING)
def test_without_it_the_plan_is_cheaper_and_fails_the_audit(name):
    differences, cost, cost_without, complaint = BINDING[name]
    season = tiny(**{name: rows for name, rows in differences.items() if name != "cheap_at"})
    if "cheap_at" in differences:
        season = changed(season, "stock_costs", f"site == '{differences['cheap_at']}'", shortage=1.0)
    whole, lacking = solved(season, LIMITS), solved(season, without(name))
    assert whole.figures.min_cost == pytest.approx(cost)
    assert audit(season, whole.tables, whole.figures) == []
    assert lacking.figures.min_cost == pytest.approx(cost_without)
    assert complaint in "\n".join(audit(season, lacking.tables, lacking.figures))
    broken = Audited(season, lacking.tables, lacking.figures)
    assert complaint in "\n".join(fault for rule in its_rules(name) for fault in rule.check(broken))


def test_ratio_goal_centres_blends_that_cost_the_same():
    season = tiny(fruit_prices=PRICES.replace("sweet,*,6", "sweet,*,4"))
    assert solved(season, LIMITS).tables["quality"]["ratio"].tolist() == pytest.approx([13.2] * 2)
    # Every corner of the tie is at an end of the specification, at least 0.5 points from the target.
    assert solved(season, without("ratio_goal")).figures.ratio_deviation >= 100 - 1e-6


def test_previous_pick_prices_the_boxes_beyond_the_previous_plans():
    # Of 50,000 boxes only 10,000 are as before: 40,000 at 0.01. Without the row, July's 8,750 more of Sour are free.
    season = tiny({"change_price": 0.01}, previous_harvest="Market,sour,Jul,10000")
    assert solved(season, LIMITS).figures.min_cost == pytest.approx(225_400)
    lacking = solved(season, without("previous_pick"))
    assert lacking.figures.min_cost == pytest.approx(225_312.5)
    assert "'plan changes') is not quantity times price" in "\n".join(
        audit(season, lacking.tables, lacking.figures)
    )


def test_the_manual_lists_every_limit_and_cost_and_says_which_limits_bend():
    page = (Path(__file__).parents[2] / "docs" / "model.md").read_text()
    rows = [
        line.split("|")[1:-1]
        for line in page.partition("## Limits")[2].splitlines()
        if line.startswith("| `")
    ]
    last_cell = {name: row[-1].strip() for row in rows for name in re.findall("`(.*?)`", row[0])}
    assert {x.name: last_cell.get(x.name) for x in LIMITS} == {
        x.name: "yes" if x.bends else "" for x in LIMITS
    }
    assert set(CATEGORIES) <= set(last_cell)
