"""A released network example's books on one Monday, and what each slip in them draws. It is staged once."""

from dataclasses import replace
from datetime import date

import pandas as pd
import pytest

from fcoj_model.inputs import staging
from fcoj_model.validation.books.changes import since_plan
from fcoj_model.validation.books.ledger import Ledger
from fcoj_model.validation.books.review import review
from tests.inputs.small_season import HARVESTED, SHIPPED, request, season
from tests.release.stored import NETWORK

TODAY = pd.Timestamp("2025-11-17")
WEEK = pd.Timedelta(weeks=1)


def ledger_of(snapshot, folder):
    staging.stage(snapshot, folder / "run.duckdb")
    with staging.opened(folder / "run.duckdb") as staged:
        return Ledger.of(staged, staged.tables())


@pytest.fixture(scope="module")
def books(tmp_path_factory):
    folder = NETWORK.unpack(tmp_path_factory.mktemp("release"), "examples") / "network"
    snapshot = request(folder, str(TODAY.date())).snapshot()
    return snapshot, ledger_of(snapshot, tmp_path_factory.mktemp("staged"))


def found(books, table, slip, earlier_counts=True):
    ledger = books[1]
    tables = {name: rows for name, rows in ledger.tables.items() if name != table}
    tables |= {table: slip(ledger[table]).reset_index(drop=True)} if slip else {}
    return review(
        replace(ledger, tables=tables, earlier_counts=ledger.earlier_counts if earlier_counts else None), []
    )[0]


def times(factor, where="tonnes > 0"):
    return lambda rows: rows.assign(tonnes=rows["tonnes"].mask(rows.eval(where), rows["tonnes"] * factor))


def without(where):
    return lambda rows: rows[~rows.eval(where)]


# The table, the slip, and the first finding: its kind of doubt (None for an error) and some of its words.
SLIPS = {
    "transfers stall": ("transferred", without("date > '2025-10-20'"), "stalled", "since 2025-10-20"),
    "one lane stalls": (
        *("transferred", without("date > '2025-10-20' and destination == 'Toyohashi'")),
        *("stalled", "Nothing has left for Toyohashi since"),
    ),
    "transfers doubled": ("transferred", lambda rows: pd.concat([rows, rows]), "repeat", "count twice"),
    "a fortnight pasted twice": (
        *("transferred", lambda rows: pd.concat([rows, rows[rows["date"] >= TODAY - 2 * WEEK]])),
        *("repeat", "2025-11-03 to 2025-11-10"),
    ),
    "transfers in kg": ("transferred", times(1000), None, "not kg"),
    "transfers in thousands": ("transferred", times(0.001), "unit", "not thousands"),
    "no transfers": ("transferred", None, "lost rows", "on the way to Ghent, Toyohashi"),
    "a site not counted": ("stock", without("site == 'Toyohashi'"), "lost rows", "Toyohashi"),
    "a site's shipments stall": (
        *("shipped", without("site == 'Wilmington' and date > '2025-10-20'")),
        *("stalled", "no row for Wilmington after 2025-10-19"),
    ),
    "a site's shipments are lost": (
        "shipped",
        without("site == 'Toyohashi'"),
        "stalled",
        "no row for Toyohashi",
    ),
    "a site's demand is lost": ("demand", without("site == 'Toyohashi'"), "demand", "FCOJ High at Toyohashi"),
    "picks in kg": (
        "harvested",
        lambda rows: rows.assign(boxes=rows["boxes"] * 40.8),
        None,
        "could have taken 13,900,000",
    ),
    "picks stall": ("harvested", without("date > '2025-10-20'"), "stalled", "ends on 2025-10-19"),
}


@pytest.mark.parametrize("earlier_counts", [True, pytest.param(False, marks=pytest.mark.system)])
@pytest.mark.parametrize("name", SLIPS)
def test_a_slip_is_told_first_on_its_own_table(books, name, earlier_counts):
    table, slip, kind, words = SLIPS[name]
    first = found(books, table, slip, earlier_counts)[0]
    assert (first.table, first.doubt) == (table, kind), first
    assert words in first.message


@pytest.mark.parametrize(
    ("table", "slip", "site"),
    [
        ("transferred", without("date >= '2025-11-10' and destination == 'Ghent'"), "Santos"),
        ("transferred", times(10, "date >= '2025-11-10' and destination == 'Toyohashi'"), "Santos"),
        ("shipped", times(0.5, "site == 'Wilmington'"), "Wilmington"),
    ],
)
def test_a_site_that_does_not_add_up_is_named(books, table, slip, site):
    findings = found(books, table, slip)
    assert {finding.table for finding in findings} == {table}
    assert f"The books of {site} do not add up" in findings[0].message


@pytest.mark.parametrize(
    "slip", [lambda rows: rows, without("arrives < '2025-11-17'")], ids=["whole", "at sea"]
)
def test_a_log_of_all_transfers_or_only_of_those_on_the_way_is_sound(books, slip):
    assert found(books, "transferred", slip) == []


def test_only_transfers_that_were_still_on_the_way_are_missed(books):
    snapshot = books[0]
    moves = snapshot.tables["transferred"]

    def told(now):
        changed = replace(snapshot, tables=snapshot.tables | {"transferred": now})
        return since_plan(changed, TODAY.date(), {"transferred": moves}, date(2025, 11, 10))

    assert told(moves[moves["arrives"] >= TODAY]) == told(moves.assign(arrives=moves["arrives"] - WEEK)) == []
    [lost] = told(without("'2025-10-13' <= date < '2025-10-14'")(moves))
    assert "(Santos to Toyohashi on 2025-10-13)" in lost.message


# The Farm's 50,000 boxes: 40,000 are picked by 10 July, and the log is silent until the count of the 29th.
SILENT = {
    "harvested": ";".join([HARVESTED, *(f"2025-07-{day:02},Farm,Pera,4000" for day in range(1, 11))]),
    "shipped": f"{SHIPPED};2025-07-10,Juice,60;2025-07-20,Juice,100",
    "stock": "date,item,tonnes;2025-07-29,Juice,0",
}


@pytest.mark.parametrize(
    ("why", "doubts"),
    [
        ({}, ["stalled"]),
        ({"closed_days": ";".join(["date", *(f"2025-07-{day}" for day in range(11, 25))])}, []),
        ({"fruit_loss": "supplier,fruit,period,share;Farm,Pera,P1,0.6"}, []),
    ],
    ids=["no reason", "closed", "the rest fell"],
)
def test_a_silent_log_is_no_doubt_where_there_was_nothing_to_pick(tmp_path, why, doubts):
    ledger = ledger_of(request(season(tmp_path / "2025", **SILENT, **why)).snapshot(), tmp_path)
    assert [finding.doubt for finding in review(ledger, [])[0]] == doubts
