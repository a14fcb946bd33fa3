"""No feasible plan: the cause is named, the stated change cures it, and `relax` bends only promises."""

import re

import numpy as np
import pandas as pd
import pytest

from fcoj_model.errors import Infeasible
from tests.model.random_seasons import random_tables
from tests.model.solving import known, read, solve, under
from tests.model.tiny import MARKET, periods, tables, tiny
from tests.support import copy_case, frames, query

RELAX = {"on_infeasible": "relax"}
ONLY_JULY = "*,sour,Sour,Jul,1 *,sweet,Sweet,Jul,1"
CONTRACT = {"harvest_forecast": f"{MARKET} Farm,sour,500000"}

# name: (what differs from the tiny season, settings, what the headline names, the change that is asked for)
CONFLICTS = {
    "contracts above the plant": (
        *(CONTRACT, {}),
        [
            "contracted fruit that must be picked (500,000 boxes)",
            "plant can process in Jul and Aug (400,000 boxes)",
        ],
        "harvest_forecast, row 5, boxes: 100,000 contracted boxes of Farm / sour .* from 500,000 to 400,000 boxes",
    ),
    "a lot above its supplier": (
        *(CONTRACT | {"supplier_capacity": "Farm,*,30000"}, {"commitment": "each"}),
        ["contract for Farm / sour (500,000 boxes)", "what Farm can deliver in Jul and Aug (60,000 boxes)"],
        "440,000 contracted boxes of Farm / sour .* from 500,000 to 60,000 boxes",
    ),
    "minimum days with no ripe fruit": (
        *({"availability": ONLY_JULY, "periods": periods(august="5,20")}, {}),
        ["minimum days in Aug (50,000 boxes)"],
        "periods, row 3, min_days: No fruit is ripe in Aug.* Lower min_days from 5 to 0",
    ),
    "minimum days in what is left of a period": (
        {
            "periods": periods(august="6.2,20"),
            "supplier_capacity": "*,Aug,31000",
            "stock": "Juice,0,2025-08-22",
            "harvested": "2025-07-10,Market,sour,1",
        },
        {},
        # Ten days of 31 are left: 20,000 boxes are due, and the market can bring 10,000.
        [
            "minimum days in Aug (20,000 boxes)",
            "what Market can deliver in Aug (10,000 boxes)",
            "left of Farm / sour (0 boxes)",
        ],
        "10,000 boxes.* Lower min_days from 6.2 to 3.1",
    ),
    "forbidden shortage": (
        *({"stock_costs": "*,*,10,", "periods": periods(july="0,2")}, {}),
        ["plant can process in Jul (20,000 boxes)", "ban on shortage of Early, Juice, Sour and Sweet in Jul"],
        "stock_costs, row 2, shortage: .* 20 t short at the end of Jul.* Give its shortage a price",
    ),
    "firm order above the plant": (
        *({"firm_harvest": "Market,sour,Jul,250000,"}, {}),
        ["firm order for Market / sour in Jul (250,000 boxes)", "plant can process in Jul (200,000 boxes)"],
        "firm_harvest, row 2, min_boxes: 50,000 boxes .* from 250,000 to 200,000",
    ),
    "firm order for unripe fruit": (
        *({"availability": ONLY_JULY, "firm_harvest": "Market,sour,Aug,1000,"}, {}),
        ["firm order for Market / sour in Aug"],
        "not ripe then.* from 1,000 to 0",
    ),
    "minimum stock above the plant": (
        *({"stock_limits": "Sweet,Jul,1000,"}, {}),
        ["minimum stock of Sweet in Jul", "plant can process in Jul"],
        "stock_limits, row 2, min_tonnes: Sweet ends Jul 200 t under .* from 1,000 to 800",
    ),
    "opening stock above the tanks": (
        *({"stock": "Juice,500,", "stock_limits": "Juice,Jul,,250"}, {}),
        ["maximum stock of Juice in Jul"],
        "Juice ends Jul 150 t over .* Raise max_tonnes from 250 to 400",
    ),
}


def refusal(season):
    with pytest.raises(Infeasible) as raised:
        solve(season)
    return raised.value.findings


def as_told(given, findings):
    """The tables with each change made as its message words it, at the row and column it names."""
    edited = {name: frame.copy() for name, frame in given.items()}
    for finding in findings[1:]:
        stated = re.search(r"from [\d,.]+ to ([\d,]+(?:\.\d+)?)", finding.message)
        frame = edited[finding.table]
        frame[finding.column] = frame[finding.column].astype(float)
        frame.loc[finding.row - 2, finding.column] = float(stated[1].replace(",", "")) if stated else 5000
    return edited


@pytest.mark.system
@pytest.mark.parametrize("name", CONFLICTS)
def test_the_cause_is_named_and_the_stated_change_cures_it(name):
    differences, settings, causes, change = CONFLICTS[name]
    given = tables(**differences)
    season = read(given, **settings)
    headline, finding = findings = refusal(season)
    named = re.search(r"(?:conflict|be met): (.*)\. Making", headline.message)[1].split("; ")
    assert len(named) == len(causes), named
    assert all(any(cause in limit for limit in named) for cause in causes), named
    assert re.search(change, str(finding)), str(finding)
    assert solve(read(as_told(given, findings), **settings)).tables["violations"].empty

    relaxed = solve(under(season, **settings, **RELAX), explained=True)
    assert relaxed.tables["violations"]["message"].tolist() == [finding.message]
    assert finding.message in [warning.message for warning in relaxed.warnings]


@pytest.mark.parametrize("commitment", ["total", "each"])
def test_too_much_fruit(commitment):
    findings = refusal(known("too-much-fruit", commitment=commitment))
    assert "what the plant can process" in findings[0].message
    cured = read(as_told(frames("too-much-fruit"), findings), commitment=commitment)
    assert solve(cured).tables["violations"].empty


def test_a_shortage_that_lasts_is_counted_in_each_period_and_says_so():
    findings = refusal(tiny(stock_costs="*,*,10,", periods=periods("0,0", "0,0")))
    assert "misses by 300 t, summed over periods" in findings[0].message


def test_a_ratio_specification_is_never_bent():
    # Sour alone is too acid for Juice, so no Juice can be made, however much fruit there is.
    season = tiny(availability="*,sour,Sour,*,1", stock_costs="*,*,10,", demand="Juice,Aug,100")
    findings = refusal(season)
    assert "the lowest ratio allowed for Juice" in findings[0].message
    relaxed = solve(under(season, **RELAX))
    assert relaxed.tables["violations"][["item", "period", "amount"]].values.tolist() == [
        ["Sweet", "Aug", pytest.approx(25)]
    ]
    assert relaxed.tables["quality"]["ratio"].tolist() == pytest.approx([12])


@pytest.mark.system
@pytest.mark.parametrize("seed", range(3))
def test_many_conflicts_at_once_are_all_cured_by_the_stated_changes(seed):
    rng, given = np.random.default_rng(seed), random_tables(seed, contracted=1 + seed)
    given["periods"]["min_days"] = given["periods"]["max_days"] * rng.uniform(0.3, 1, 4)
    given["stock_costs"].loc[rng.random(len(given["stock_costs"])) < 0.7, "shortage"] = np.nan
    orders = given["fruit_prices"][["supplier", "fruit", "period"]].sample(6, random_state=seed)
    given["firm_harvest"] = orders.assign(min_boxes=rng.uniform(0, 2e5, 6)).reset_index(drop=True)
    limits = given["stock_costs"][["item", "period"]].sample(12, random_state=seed).reset_index(drop=True)
    low = rng.uniform(0, 600, 12)
    given["stock_limits"] = pd.concat(
        [limits, pd.DataFrame({"min_tonnes": low, "max_tonnes": low + 50})], axis=1
    )
    settings = {"commitment": ["total", "each"][seed % 2]}
    findings = refusal(read(given, **settings))
    assert len({finding.table for finding in findings[1:]}) > 1
    assert solve(read(as_told(given, findings), **settings)).tables["violations"].empty


@pytest.mark.system
def test_exit_4_keeps_the_last_good_plan_and_relax_publishes_the_nearest(fcoj, home, tmp_path):
    folder = copy_case("paper-1", tmp_path / "2025-26")
    good = fcoj("plan", folder, "--json").json
    for name, frame in frames("too-much-fruit").items():
        frame.to_csv(folder / f"{name}.csv", index=False)

    refused = fcoj("plan", folder, "--json")
    assert (refused.code, refused.json["status"]) == (4, "infeasible")
    assert "misses by 1,920,000 boxes" in str(refused.json["findings"])  # 31,600,000 less 106 days of 280,000
    assert query(home, "SELECT DISTINCT plan_id FROM current_blend") == [(good["plan_id"],)]

    relaxed = fcoj("plan", folder, "--set", "on_infeasible=relax", "--json")
    assert (relaxed.code, relaxed.json["status"]) == (0, "relaxed")
    assert query(home, "SELECT sum(amount) FROM current_violations") == [(pytest.approx(1_920_000),)]
