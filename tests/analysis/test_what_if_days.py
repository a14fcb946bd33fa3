"""What-ifs on ships, rain, families, the market and `timing`."""

from datetime import date

import pytest

from fcoj_model import BadInput, compare, scenarios
from fcoj_model.analysis.changes import changed
from fcoj_model.analysis.scenario_file import read_scenarios
from fcoj_model.inputs import staging
from fcoj_model.inputs.request import Request
from tests.gold import COUNT, DAYS, DEMAND, LANES, MONTHS, NFC, ONE_PLANT, SAILINGS, SECOND_WEEK, SENT, tables
from tests.model.solving import min_cost
from tests.report.reading import page, readings, rows

ROUTE = "origin: Mill, destination: Quay"
TIMETABLE = MONTHS | {"sailings": f"{SAILINGS};Mill,Quay,2025-09-10,100;Mill,Quay,2025-09-16,300"}


@pytest.fixture
def what_if(tmp_path):
    def applied(season, *changes, settings=DAYS):
        (tmp_path / "file.yaml").write_text(f"- name: x\n  changes: [{', '.join(changes)}]")
        snapshot = Request(tables(season), date(2025, 12, 1), settings=settings).snapshot()
        return changed(snapshot, read_scenarios(tmp_path / "file.yaml")[1], lambda same: same)

    return applied


def staged(snapshot):
    with staging.in_memory(snapshot) as db:
        return db.season(snapshot.settings)


def ships(snapshot):
    table = snapshot.tables["sailings"]
    return {f"{row.date:%m-%d}": f"{row.tonnes:g}".replace("nan", "any") for row in table.itertuples()}


@pytest.mark.parametrize(
    ("season", "change", "expected"),
    [
        (MONTHS, f"where: {{{ROUTE}, date: 2025-09-16}}, set: {{tonnes: 0}}", {"09-16": "0", "10-16": "any"}),
        (MONTHS, "where: {date: 2025-09-16}, remove: true", {"09-16": "0", "10-16": "any"}),
        (MONTHS, "where: {date: 2025-09-16}, shift: {date: 5}", {"09-21": "any", "10-16": "any"}),
        (
            MONTHS,
            f"where: {{{ROUTE}, date: 2025-09-02}}, set: {{tonnes: 50}}",
            {"09-02": "50", "09-16": "any", "10-16": "any"},
        ),
        (TIMETABLE, f"where: {{{ROUTE}}}, remove: true", {"09-10": "0", "09-16": "0"}),
        (TIMETABLE, "where: {date: 2025-09-10}, shift: {date: 6}", {"09-16": "400"}),
        (
            TIMETABLE,
            f"where: {{{ROUTE}, date: 2025-09-01..2025-09-12}}, set: {{tonnes: 7}}",
            {"09-10": "7", "09-16": "300"},
        ),
        (TIMETABLE, "remove: true", {}),
    ],
    ids=["cancelled", "removed", "late", "extra", "all cancelled", "two on a day", "a range", "no timetable"],
)
def test_a_change_to_one_ship_leaves_the_others(what_if, season, change, expected):
    assert ships(what_if(season, f"{{table: sailings, {change}}}")) == expected


def test_a_cancelled_ship_carries_no_family_and_other_routes_get_no_timetable(what_if):
    season = MONTHS | NFC
    season |= {"sites": f"{MONTHS['sites']};Reef,0", "lanes": f"{LANES};Mill,Quay,*,12,100;Mill,Reef,*,9,50"}
    snapshot = what_if(
        season, f"{{table: sailings, where: {{{ROUTE}, date: 2025-09-16}}, set: {{tonnes: 0}}}}"
    )
    assert set(snapshot.tables["sailings"]["destination"]) == {"Quay"}
    moves = staged(snapshot).transfers.groupby(["destination", "period"])["item"].agg(set).to_dict()
    assert moves == {key: {"Gold", "Fresh"} for key in [("Quay", "Oct"), ("Reef", "Sep"), ("Reef", "Oct")]}


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (
            f"where: {{{ROUTE}, date: 2025-09-15}}, set: {{tonnes: 0}}",
            "No ship matches. Ships leave on 2025-09-16",
        ),
        ("where: {date: 2025-09-10}, remove: true", "left before the newest count"),
        ("shift: {date: -5}", "before the plan begins on 2025-09-12"),
    ],
)
def test_a_change_that_no_ship_can_take_is_refused(what_if, change, words):
    with pytest.raises(BadInput, match=words):
        what_if(TIMETABLE | {"stock": f"{COUNT};Gold,Mill,2025-09-12,400"}, f"{{table: sailings, {change}}}")


@pytest.mark.parametrize("change", ["shift: {arrives: -5}", "set: {arrives: 2025-07-12}"])
def test_cargo_that_is_brought_forward_past_the_count_is_not_lost(what_if, change):
    early = what_if(SECOND_WEEK, f"{{table: transferred, {change}}}", settings={})
    assert min_cost(staged(early)) == pytest.approx(200 * (5000 + 100 + 10))  # as if it were on time


@pytest.mark.parametrize("change", ["shift: {arrives: 10}", "set: {arrives: 2025-07-27}"])
def test_cargo_that_is_in_the_count_does_not_arrive_again(what_if, change):
    log = f"{SENT};2025-07-05,Mill,Quay,Gold,30,2025-07-12;2025-07-10,Mill,Quay,Gold,100,2025-07-17"
    late = what_if(SECOND_WEEK | {"transferred": log}, f"{{table: transferred, {change}}}")
    assert staged(late).arrivals[["period", "tonnes"]].to_numpy().tolist() == [["W3", 100]]


@pytest.mark.parametrize("sites", [False, True])
def test_offers_tanks_families_and_rain_with_and_without_sites(what_if, sites):
    column, site, where = (",site", ",Mill", ", site: Mill") if sites else ("", "", "")
    season = (MONTHS if sites else ONE_PLANT) | NFC
    season |= {
        "purchases": f"item,period,price,max_tonnes{column};Gold,*,4000,50{site}",
        "family_limits": "family,period,tank_tonnes;NFC,*,600",
    }
    period, month = ("Sep", "09") if sites else ("Jun", "06")
    found = staged(
        what_if(
            season,
            f"{{table: purchases, where: {{period: {period}}}, scale: {{price: 1.5}}}}",
            f"{{table: sales, where: {{item: fresh{where}}}, set: {{price: 900, max_tonnes: 5}}}}",
            f"{{table: family_limits, where: {{family: nfc, period: {period}{where}}}, scale: {{tank_tonnes: 0.5}}}}",
            f"{{table: no_picking, where: {{date: 2025-{month}-02..2025-{month}-03}}, add: true}}",
            f"{{table: no_picking, where: {{date: 2025-{month}-02}}, shift: {{date: 1}}}}",
            f"{{table: movements, where: {{date: 2025-{month}-01, item: Gold, kind: in{where}}}, set: {{tonnes: 5}}}}",
            "{table: bases, where: {base: Mid}, set: {family: nfc}}",
            "{table: families, set: {brix: 33}}",
            "{table: harvest_forecast, set: {finished: 1}}",
        )
    )
    here = "Mill" if sites else ""
    assert found.purchases[["site", "price"]].to_numpy().tolist() == [[here, 6000], [here, 4000]]
    assert found.sales[["item", "site", "price"]].to_numpy().tolist() == [["Fresh", here, 900]] * 2
    assert found.family_limits.query("site == @here")["tank_tonnes"].tolist() == [300, 600]
    assert found.no_picking["date"].dt.day.tolist() == [3]
    assert set(found.opening.query("item == 'Mid'")["as_concentrate"]) == {0.5}
    assert found.lots["boxes"].sum() == 0


@pytest.mark.system
def test_what_ifs_by_the_day_are_planned_listed_and_compared(tmp_path, fcoj):
    """400 t of Gold and 600 t of Fresh wait for the ship of the 16th, nine tenths of each."""
    (tmp_path / "file.yaml").write_text(f"""
- name: Cancelled
  changes: [{{table: sailings, where: {{{ROUTE}, date: 2025-09-16, family: NFC}}, set: {{tonnes: 0}}}}]
- name: By periods
  settings: {{timing: periods}}
""")
    season = tables(
        MONTHS | NFC,
        demand=f"{DEMAND};Gold,Quay,Sep,400;Fresh,Quay,Sep,600",
        stock=f"{COUNT};Gold,Mill,2025-09-01,400;Fresh,Mill,2025-09-01,600",
    )
    found = scenarios(season, tmp_path / "file.yaml", as_of="2025-09-01", settings=DAYS, jobs=1)
    table, late = found.tables["scenarios"], 360 * 20_000 + 540 * 4000
    # Cancelled, all of Fresh is owed and held for a month, and then waits for 27 of October's 31 days.
    more = 600 * (4000 + 10) + (600 * 27 / 31 - 540) * 4000
    assert table["cost"].tolist() == pytest.approx([100_000 + late, 100_000 + late + more, 100_000])
    assert table["product_late"][:2].tolist() == pytest.approx([360 + 90, 360 + 100 * 27 / 31])
    assert [rows(page(found.report))[name][5] for name in ("unchanged", "By periods")] == ["450", "–"]

    both = compare(*table["plan_id"][:2])
    assert both.tables["input_changes"].fillna("").iloc[:, 1:].to_numpy().tolist() == [
        ["Mill / Quay / 2025-09-16 / NFC", "tonnes", "", "0"],
        ["Mill / Quay / 2025-09-16 / concentrate", "row", "", "given"],
        ["Mill / Quay / 2025-10-16 / NFC", "row", "", "given"],
        ["Mill / Quay / 2025-10-16 / concentrate", "row", "", "given"],
    ]
    moved = both.tables["plan_changes"].set_index(["measure", "subject", "period"])["change"]
    assert moved["sailing"].to_dict() == pytest.approx(
        {("Mill → Quay / 2025-09-16 / Fresh", "Sep"): -600, ("Mill → Quay / 2025-10-16 / Fresh", "Oct"): 600}
    )
    assert moved["late", "Fresh / Quay", "Sep"] == pytest.approx(-540)
    assert moved["lane", "Mill → Quay", "Sep"] == pytest.approx(-100)
    assert moved["tank", "Mill / NFC", "Sep"] == pytest.approx(600)
    report = page(both.report)
    assert readings(report, "Change in shortage")["Sep"] == {"Fresh / Quay": "100"}
    assert rows(report)["Product short at worst, t as concentrate"] == ["0", "100", "+100"]
    assert rows(report)["Demand, t as concentrate"] == ["500", "500", "–"]
    assert "shortage: +100 t-periods as concentrate in all" in fcoj("compare", *table["plan_id"][:2]).out
    assert "until the ship from Mill arrives on 2025-09-28" in fcoj("explain", table["plan_id"][0]).out
