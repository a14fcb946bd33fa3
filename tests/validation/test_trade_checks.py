"""What validation says about families, the market and the timetable, and on which row."""

from datetime import date
from io import StringIO

import pandas as pd
import pytest

import fcoj_model
from fcoj_model.inputs import staging
from fcoj_model.inputs.request import Request
from fcoj_model.validation.checks import run_checks
from fcoj_model.validation.declared import check_declarations
from fcoj_model.validation.recipes import unmeetable_specifications
from tests.model.solving import min_cost, read
from tests.model.tiny import NETWORK, PRICES, RIPE, ROWS, tables
from tests.support import case

pytestmark = pytest.mark.system


def season(**given):
    """The tiny season. Rows that begin with a header of their own, before a colon, replace its columns too."""
    own = {name: rows for name, rows in given.items() if ":" in rows}
    frames = {n: pd.read_csv(StringIO("\n".join(rows.replace(":", "").split()))) for n, rows in own.items()}
    return tables(**{name: rows for name, rows in given.items() if name not in own}) | frames


def findings(given, timing="days"):
    """All but those of the suites and the books, which take longer."""
    snapshot = Request(season(**given), date(2026, 6, 30), settings={"timing": timing}).snapshot()
    with staging.in_memory(snapshot) as staged:
        frames, files = staged.tables(), staged.files()
        found = snapshot.findings + check_declarations(frames, files, set())
        found += run_checks(staged.db, files, set(), advice=False)
        if all(finding.severity == "warning" for finding in found):
            found += run_checks(staged.db, files, set(), advice=True) + unmeetable_specifications(
                staged, frames
            )
    return found


PRODUCTS, BASES = (
    "product,ratio_min,ratio_max,family: Juice,12,15,",
    "base,ratio,early,family: Sour,11,0, Sweet,16.5,0, Early,13.2,1,",
)
# A tonne of Fresh is 0.2 t of concentrate, so its fruit costs 50 boxes at 6.
NFC = {
    "families": "nfc,13.2",
    "products": f"{PRODUCTS} Chilled,17,19,nfc",
    "bases": f"{BASES} Fresh,18,0,nfc",
    "availability": f"{RIPE} *,sweet,Fresh,*,1",
    "stock_costs": "*,*,10,9000 Chilled,*,2,160",
}
SHIPS = NETWORK | {
    "lanes": "Mill,Port,*,10,20",
    "sailings": "Mill,Port,2025-07-10,150 Mill,Port,2025-08-05,150",
}
WEEKS = " ".join(f"W{n},2025-07-{7 * n + 1:02},2025-07-{7 * n + 7:02},,," for n in range(4))
WEEKLY = SHIPS | {"periods": WEEKS, "plants": "Mill,*,10000,0,6", "demand": "Juice,W3,100,Port"}
AUGUST = {"stock": "Juice,5,2025-08-03", "harvested": "2025-07-02,Market,sour,100"}
AUGUST_AT_SITES = AUGUST | {"stock": "Juice,5,2025-08-03,Mill"}
DEAL = AUGUST | {"purchases": "Sweet,Jul,1400,50,50"}
AT_PORT = "item,period,price,max_tonnes,site: {},*,1400,500,Port"
SAILINGS = "origin,destination,date,tonnes,family: Mill,Port,2025-07-10,150, Mill,Port,2025-08-05,150,"

FAULTS = [
    (NFC | {"families": "nfc,13.2 Concentrado,66"}, "error families 3", "Every season has concentrate"),
    ({"products": f"{PRODUCTS} Chilled,17,19,NFC"}, "error products 3", "The season has no families table"),
    (NFC | {"bases": f"{BASES} Fresh,18,0,nfcc"}, "error bases 5", "Did you mean 'nfc'?"),
    (NFC | {"bases": f"{BASES} Fresh,18,0,"}, "error products 3", "no base is"),
    (NFC | {"closing_values": "*,900"}, "error closing_values 2", "covers concentrate, nfc"),
    (NFC | {"blend_limits": "Chilled,Sweet,0.1,"}, "error blend_limits 2", "blended only from nfc"),
    (NFC | {"family_limits": "nfc,*,5, nfc,*,6,"}, "error family_limits 3", "more than one row"),
    ({"families": "nfc,11.8"}, "warning families 2", "No product or base is nfc"),
    (NFC | {"bases": f"{BASES} Fresh,18,0,nfc NFC_16,16,0,"}, "warning bases 6", "planned as concentrate"),
    (NFC | {"products": f"{PRODUCTS} Chilled,12,15,nfc"}, "warning products 3", "(ratio 18.0 to 18.0)"),
    (
        NFC | {"stock_costs": "*,*,10,9000 Chilled,*,2,140"},
        "warning stock_costs 3",
        "280.00, and the cheapest fruit for it 300.00",
    ),
    (
        NFC | {"base_attributes": "Fresh,limonin,8 Sweet,limonin,1", "specifications": "Chilled,limonin,,6"},
        *("warning specifications 2", "gives Chilled limonin at most 6"),
    ),
    ({"purchases": "Swet,Jul,1400,,50"}, "error purchases 2", "Did you mean 'Sweet'?"),
    ({"sales": "Juice,Sep,1400,50"}, "error sales 2", "Unknown period"),
    ({"sales": "Juice,Jul,1.4,50"}, "warning sales 2", "not of a kg"),
    (
        {
            "sales": "Juice,Jul,1400,50",
            "bases": "base,ratio,early,opening_backlog: Sour,11,0,4 Sweet,16.5,0, Early,13.2,1,",
        },
        "error bases 2",
        "no base may be owed",
    ),
    (
        DEAL | {"movements": "2025-07-20,Sweet,bought,20 2025-07-21,Sweet,in,30"},
        "warning purchases 2",
        "30 t not logged",
    ),
    ({"no_picking": "2025-07-20,Fram"}, "error no_picking 2", "Did you mean 'Farm'?"),
    (
        NETWORK | {"harvested": "date,supplier,fruit,boxes,site: 2025-07-01,Market,sour,5,Port"},
        "error harvested 2",
        "is no plant",
    ),
    (SHIPS | {"sailings": "Port,Mill,2025-07-10,"}, "error sailings 2", "no lane from Port to Mill"),
    (
        SHIPS | {"sailings": "Mill,Port,2025-07-10, Mill,Port,2025-07-03,"},
        "warning sailings 2",
        "end on 2025-07-10",
    ),
    (
        SHIPS | NFC | {"demand": "Chilled,Aug,9,Port"},
        "warning sailings 2",
        "No ship from Mill to Port carries nfc",
    ),
    (
        SHIPS | AUGUST_AT_SITES | {"transferred": "2025-08-02,Mill,Port,Juice,90,2025-08-12"},
        *("warning sailings 3", "just before the sailing of 2025-08-05"),
    ),
    (SHIPS | {"lane_capacity": "Mill,Port,*,100"}, "warning lane_capacity 2", "holds up to 150 t"),
    (
        WEEKLY | {"sailings": "Mill,Port,2025-07-10,", "lane_capacity": "Mill,Port,*,100"},
        *("warning lane_capacity 2", "Most periods have no ship"),
    ),
]
SOUND = {
    "NFC with its own prices": NFC,
    "a deal that came": DEAL | {"movements": "2025-07-20,Sweet,bought,49.6"},
    "a deal still running": DEAL | {"purchases": "Sweet,Aug,1400,50,50"},
    "a ratio that only a bought base reaches": {
        "availability": "*,sour,Sour,*,1",
        "harvest_forecast": "Market,sour,90000",
        "fruit_prices": PRICES.split()[0],
        "purchases": "Sweet,*,1400,,50",
    },
    "a site that only buys": NETWORK | {"lanes": "Port,Mill,*,1,20", "purchases": AT_PORT.format("Juice")},
    "an NFC ship larger than the lane's concentrate": SHIPS
    | NFC
    | {"sailings": f"{SAILINGS} Mill,Port,2025-08-05,900,nfc", "lane_capacity": "Mill,Port,*,150"},
    "a timetable closed by a cancelled ship": SHIPS
    | {"sailings": "Mill,Port,2025-07-03, Mill,Port,2025-08-30,0"},
    "the ship before left a day late": SHIPS
    | AUGUST_AT_SITES
    | {
        "sailings": "Mill,Port,2025-07-31, Mill,Port,2025-08-05, Mill,Port,2025-08-20,",
        "transferred": "2025-08-01,Mill,Port,Juice,90,2025-08-11",
    },
    "cargo of another family": SHIPS
    | NFC
    | AUGUST_AT_SITES
    | {"transferred": "2025-08-02,Mill,Port,Chilled,90,2025-08-12"},
}


@pytest.mark.parametrize(("given", "place", "words"), FAULTS, ids=[fault[2] for fault in FAULTS])
def test_the_fault_is_named_by_row(given, place, words):
    found = findings(given)
    assert any(f"{f.severity} {f.table} {f.row}" == place and words in f.message for f in found), found


@pytest.mark.parametrize("name", SOUND)
def test_sound_tables_draw_no_finding(name):
    assert findings(SOUND[name]) == []


def test_a_timetable_and_rain_need_timing_by_days():
    found = findings(SHIPS | {"no_picking": "2025-07-20,*"}, timing="periods")
    assert {f.table for f in found if "needs the setting timing=days" in f.message} == {
        "sailings",
        "no_picking",
    }


def test_a_family_that_is_only_bought_needs_no_base():
    given = NFC | {"bases": BASES, "availability": RIPE, "demand": f"{ROWS['demand']} Chilled,Jul,10"}
    given |= {"purchases": "Chilled,Jul,100,,50"}
    assert findings(given) == []
    assert min_cost(read(season(**given))) == pytest.approx(225_000 + 10 * 100)


def test_a_ripening_lot_makes_one_base_of_each_family():
    given = NFC | {
        "bases": "base,ratio,early,ratio_from,ratio_to,family: "
        "Sour,11,0,10,14, Sweet,16.5,0,14,20, Fresh,18,0,12,20,nfc",
        "harvest_forecast": "Market,sweet,90000",
        "availability": "",
        "fruit_prices": "*,*,*,6",
        "fruits": "fruit,early: sweet,0",
        "maturation": "supplier,fruit,date,ratio: *,sweet,2025-07-01,12 *,sweet,2025-08-31,16",
    }
    assert findings(given) == []
    ripe = read(season(**given)).availability.groupby("period")["base"].agg(set)
    assert ripe.to_dict() == {"Jul": {"Sour", "Fresh"}, "Aug": {"Sweet", "Fresh"}}


def test_every_value_out_of_range_is_named():
    given = (
        SHIPS
        | NFC
        | {
            "families": "nfc,0.118",
            "family_limits": "nfc,*,-1,",
            "purchases": "item,period,price,min_tonnes,max_tonnes,site: Sweet,*,1400,60,50,Mill",
            "sales": AT_PORT.format("Juice").replace("1400", "-1400"),
            "movements": "date,item,kind,tonnes,site: 2025-07-01,Sweet,lent,5,Mill 2025-07-01,Sweet,out,-5,Mill",
            "sailings": "Mill,Port,2025-07-10,-150",
            "harvested": "date,supplier,fruit,boxes,processed: 2025-07-01,Market,sour,5,2",
        }
    )
    found = fcoj_model.check(season(**given), settings={"timing": "days"})
    assert sorted((f.table, f.row, f.column) for f in found) == [
        ("families", 2, "brix"),
        ("family_limits", 2, "max_boxes"),
        ("harvested", 2, "processed"),
        ("movements", 2, "kind"),
        ("movements", 3, "tonnes"),
        ("purchases", 2, "min_tonnes"),
        ("sailings", 2, "tonnes"),
        ("sales", 2, "price"),
    ]


def test_the_whole_trade_draws_no_finding():
    assert fcoj_model.check(case("whole-trade")) == []
