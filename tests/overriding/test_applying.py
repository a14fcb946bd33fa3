"""From a what-if's changes to cells, and from cells to a later source's tables. Nothing is solved here."""

from datetime import date
from functools import cache

import pandas as pd
import pytest
import yaml

from fcoj_model.analysis.changes import before_and_after
from fcoj_model.analysis.scenario_file import Scenario
from fcoj_model.inputs.request import Request
from fcoj_model.inputs.spelt_out import spelt_out
from fcoj_model.overriding.applying import applied_to
from fcoj_model.overriding.proposing import proposal
from fcoj_model.overriding.store import Act, Override, in_plan, overlapping, standing_for
from fcoj_model.validation.declared import check_declarations
from tests.model.tiny import MARKET, PRICES, SHIPS, tables

CUT = "{table: harvest_forecast, where: {fruit: sweet}, scale: {boxes: 0.5}}"
ROUTE = "origin: Mill, destination: Port"
TIMETABLE = SHIPS | {"sailings": "Mill,Port,2025-07-10,100 Mill,Port,2025-07-20,300"}


@cache
def _read(settings, **replaced):
    return Request(tables(**replaced), date(2030, 1, 1), settings=dict(settings)).snapshot()


def read(settings=None, **replaced):
    """Nothing here changes a snapshot, so each is read once."""
    return _read(tuple((settings or {}).items()), **replaced)


def adopted(snapshot, *changes, settings=None, number=1):
    written = yaml.load(f"[{', '.join(changes)}]", yaml.BaseLoader)
    scenario = Scenario(name=f"Idea {number}", changes=written, settings=settings or {})
    made = proposal(
        "0" * 16, scenario.name, snapshot, *before_and_after(snapshot, scenario, lambda same: same)
    )
    override = Override(**dict(made), override_id=f"o{number}", sequence=number, adopted=Act.now("Ana", ""))
    return Override.model_validate_json(override.model_dump_json())


def cells(snapshot, table, column, *keys):
    rows = spelt_out(snapshot, {table})[table]
    names = rows[list(keys)].astype(str).agg(" ".join, axis=1)
    return dict(zip(names, rows[column].astype(object).where(rows[column].notna(), None), strict=True))


def states(snapshot):
    return [each.state for each in snapshot.overrides]


def test_a_cut_is_made_once_and_not_again_when_the_forecast_follows():
    cut = adopted(read(), CUT)
    assert [(edit.key["fruit"], edit.was, edit.use) for edit in cut.edits] == [
        ("sweet", {"boxes": 1e6}, {"boxes": 5e5})
    ]
    same = applied_to(read(), [cut])
    assert cells(same, "harvest_forecast", "boxes", "fruit")["sweet"] == 5e5
    assert (states(same), same.findings) == (["applies"], [])
    assert cells(same.as_read(), "harvest_forecast", "boxes", "fruit")["sweet"] == 1e6

    revised = MARKET.replace("sweet,1000000", "sweet,600000")
    later = applied_to(read(harvest_forecast=f"{revised} Farm,sour,0"), [cut])
    assert cells(later, "harvest_forecast", "boxes", "fruit")["sweet"] == 6e5
    [finding] = later.findings
    assert (finding.severity, finding.table, states(later)) == ("warning", "harvest_forecast", ["lapsed"])
    assert "'Idea 1' no longer applies to Market / sweet" in finding.message


def test_a_star_is_expanded_and_each_cell_lapses_alone_whatever_the_spelling():
    dearer = adopted(read(), "{table: fruit_prices, where: {fruit: sweet}, scale: {price: 2}}")
    source = read(fruit_prices=f"{PRICES} Market,sweet,Aug,7", suppliers="MARKET,1 Farm,0")
    later = applied_to(source, [dearer])
    prices = cells(later, "fruit_prices", "price", "supplier", "fruit", "period")
    assert [prices[f"MARKET {lot}"] for lot in ("sweet Jul", "sweet Aug", "sour Jul")] == [12, 7, 4]
    assert states(later) == ["partly"]


def test_of_two_overrides_of_a_cell_the_later_wins_and_either_stands_alone():
    first = adopted(read(), CUT)
    second = adopted(applied_to(read(), [first]), CUT, number=2)
    assert [(edit.was, edit.use) for edit in second.edits] == [({"boxes": 1e6}, {"boxes": 2.5e5})]
    both = applied_to(read(), [first, second])
    assert states(both) == ["replaced", "applies"]
    for snapshot in (both, applied_to(read(), [second])):
        assert cells(snapshot, "harvest_forecast", "boxes", "fruit")["sweet"] == 2.5e5


def test_a_row_under_a_star_is_removed_and_the_faults_of_the_source_stay_to_be_found():
    limit = "*,*,1000"
    lifted = adopted(
        read(supplier_capacity=limit),
        "{table: supplier_capacity, where: {supplier: Farm, period: Jul}, remove: true}",
    )
    later = applied_to(read(supplier_capacity=f"{limit} Fram,*,5"), [lifted])
    assert set(cells(later, "supplier_capacity", "boxes", "supplier", "period")) == {
        "Farm Aug",
        "Market Jul",
        "Market Aug",
    }
    assert "Unknown supplier 'Fram'" in str(check_declarations(later.tables, {}, set())[0])

    doubled = applied_to(read(harvest_forecast=f"{MARKET} Market,sweet,1000000"), [adopted(read(), CUT)])
    assert "more than one row" in str(check_declarations(doubled.tables, {}, set())[0])


def test_an_added_row_gives_way_to_the_sources_own_and_to_a_lost_name():
    ban = adopted(
        read(),
        "{table: firm_harvest, where: {supplier: Market, fruit: sweet, period: Aug}, set: {max_boxes: 0}}",
    )
    assert cells(applied_to(read(), [ban]), "firm_harvest", "max_boxes", "period") == {"Aug": 0}
    own = applied_to(read(firm_harvest="Market,sweet,Aug,,70"), [ban])
    assert cells(own, "firm_harvest", "max_boxes", "period") == {"Aug": 70}
    gone = applied_to(read(harvest_forecast="Market,sour,100 Farm,sweet,5"), [ban])
    assert "firm_harvest" not in gone.tables and states(gone) == states(own) == ["lapsed"]


def test_a_star_covers_a_lot_that_is_added_and_a_removed_lot_takes_its_rows():
    lot = "{table: harvest_forecast, where: {supplier: Farm, fruit: sweet}, set: {boxes: 500}}"
    dearer = "{table: fruit_prices, where: {supplier: Farm}, scale: {price: 2}}"
    source = read()
    added = adopted(source, lot)
    for overrides in (
        [adopted(source, dearer, lot)],
        [added, adopted(applied_to(source, [added]), dearer, number=2)],
    ):
        later = applied_to(source, overrides)
        assert cells(later, "fruit_prices", "price", "supplier", "fruit")["Farm sweet"] == 16
        assert later.findings == []

    tables = ("fruit_prices", "availability", "harvest_forecast")
    gone = adopted(
        source, *(f"{{table: {table}, where: {{fruit: early}}, remove: true}}" for table in tables)
    )
    later = applied_to(source, [gone])
    assert (later.findings, check_declarations(later.tables, {}, set())) == ([], [])


def test_a_what_if_can_be_adopted_anew_once_it_is_replaced_or_revoked():
    source = read()
    first, other = adopted(source, CUT), adopted(source, CUT.replace("sweet", "sour"), number=2)
    deeper = adopted(source, CUT.replace("0.5", "0.2"), number=3)
    assert standing_for(first, [first, other]) is first and standing_for(first, [first, deeper]) is None
    assert overlapping(deeper, [first, other]) == [first]
    known = [first.model_copy(update={"revoked": Act.now("Rui", "")}), other, adopted(source, CUT, number=3)]
    assert set(in_plan(applied_to(source, [first]).overrides, known)) == {"o1", "o3"}


def test_firm_picks_fall_by_what_was_picked_since_in_their_period():
    log = "2025-07-03,Market,sweet,1000"
    fixed = adopted(
        read(stock="Juice,0,2025-07-07", harvested=log),
        "{table: firm_harvest, where: {supplier: Market, fruit: sweet, period: [Jul, Aug]}, "
        "set: {min_boxes: 5000, max_boxes: 9000}}",
    )
    log += " 2025-07-07,Market,sweet,4000 2025-07-13,Market,sweet,2000"
    log += " 2025-07-13,Market,sour,70 2025-07-14,Market,sweet,9"
    later = applied_to(read(stock="Juice,0,2025-07-14", harvested=log), [fixed])
    assert cells(later, "firm_harvest", "min_boxes", "period") == {"Jul": 0, "Aug": 5000}
    assert cells(later, "firm_harvest", "max_boxes", "period") == {"Jul": 3000, "Aug": 9000}


def test_days_that_are_over_draw_no_warning_when_the_source_changes_them():
    stop = adopted(read(), "{table: closed_days, where: {date: 2025-07-07..2025-07-08}, add: true}")
    assert len(applied_to(read(), [stop]).tables["closed_days"]) == 2
    later = applied_to(read(stock="Juice,0,2025-07-14", harvested="", closed_days="2025-07-07,*"), [stop])
    assert (states(later), later.findings) == (["over"], [])


def test_settings_are_cells_and_one_given_for_the_run_wins():
    each = adopted(read({"brix": 65}), settings={"commitment": "each", "brix": "60"})
    later = applied_to(read(), [each])
    assert (later.settings.commitment, later.settings.brix, later.as_read().settings.brix) == ("each", 60, 66)
    assert applied_to(read({"brix": 64}), [each]).settings.brix == 64
    own = Request(tables() | {"settings": pd.DataFrame({"name": ["brix"], "value": [62]})}, date(2030, 1, 1))
    lapsed = applied_to(own.snapshot(), [each])
    assert (lapsed.settings.brix, lapsed.settings.commitment, states(lapsed)) == (62, "each", ["partly"])


def ships(snapshot):
    return cells(snapshot, "sailings", "tonnes", "date")


@pytest.mark.system
def test_a_late_ship_does_not_become_two_when_the_source_moves_it_too():
    late = adopted(
        read(**TIMETABLE), f"{{table: sailings, where: {{{ROUTE}, date: 2025-07-10}}, shift: {{date: 5}}}}"
    )
    assert ships(applied_to(read(**TIMETABLE), [late])) == {"2025-07-15": 100, "2025-07-20": 300}
    moved = applied_to(read(**SHIPS, sailings="Mill,Port,2025-07-12,100 Mill,Port,2025-07-20,300"), [late])
    assert (ships(moved), states(moved)) == ({"2025-07-12": 100, "2025-07-20": 300}, ["lapsed"])


@pytest.mark.system
def test_a_usual_ship_is_changed_alone_and_a_new_timetable_wins():
    late = adopted(
        read(**SHIPS), f"{{table: sailings, where: {{{ROUTE}, date: 2025-07-16}}, shift: {{date: 5}}}}"
    )
    assert len(late.edits) == 2
    expected = {"2025-07-21": None, "2025-08-16": None}
    assert ships(applied_to(read(**SHIPS), [late])) == expected
    # On the 18th it has not left, and without the override it would leave that day.
    counted = SHIPS | {"stock": "Juice,400,2025-07-18,Mill", "harvested": ""}
    assert ships(applied_to(read(**counted), [late])) == expected
    assert ships(applied_to(read(**TIMETABLE), [late])) == {"2025-07-10": 100, "2025-07-20": 300}


def delay(day, days):
    return f"{{table: sailings, where: {{{ROUTE}, date: 2025-07-{day}}}, shift: {{date: {days}}}}}"


def test_a_ship_that_is_moved_twice_sails_once():
    source = read(**TIMETABLE)
    late = adopted(source, delay(10, 5))
    instead = adopted(source, delay(10, 7), number=2)
    both = applied_to(source, [late, instead])
    assert (ships(both), states(both)) == ({"2025-07-17": 100, "2025-07-20": 300}, ["replaced", "applies"])

    further = adopted(applied_to(source, [late]), delay(15, 3), number=2)
    assert ships(applied_to(source, [late, further])) == {"2025-07-18": 100, "2025-07-20": 300}
    alone = applied_to(source, [further])
    assert (ships(alone), states(alone)) == (ships(source), ["lapsed"])


def test_each_of_several_moved_ships_stands_or_falls_whole():
    late = adopted(read(**TIMETABLE), "{table: sailings, shift: {date: 5}}")
    smaller = applied_to(read(**SHIPS, sailings="Mill,Port,2025-07-10,90 Mill,Port,2025-07-20,300"), [late])
    assert (ships(smaller), states(smaller)) == ({"2025-07-10": 90, "2025-07-25": 300}, ["partly"])
    # On the 14th its first day is past, and the new timetable has it on the 16th.
    counted = SHIPS | {"stock": "Juice,400,2025-07-14,Mill", "harvested": ""}
    told = applied_to(read(**counted, sailings="Mill,Port,2025-07-16,100 Mill,Port,2025-07-20,300"), [late])
    assert ships(told) == {"2025-07-16": 100, "2025-07-25": 300} and len(told.findings) == 1


AT_SEA = SHIPS | {
    "stock": "Juice,300,2025-07-07,Mill",
    "harvested": "2025-07-01,Market,sour,10",
    "transferred": "2025-07-02,Mill,Port,Juice,60,2025-07-12 2025-07-02,Mill,Port,Juice,40,2025-07-05",
}


@pytest.mark.system
def test_cargo_at_sea_arrives_later_until_the_source_has_a_new_day():
    change = "{table: transferred, shift: {arrives: 3}}"
    late = adopted(read(**AT_SEA), change)
    later = adopted(applied_to(read(**AT_SEA), [late]), change, number=2)

    def days(snapshot):
        return snapshot.tables["transferred"]["arrives"].dt.day.tolist()

    assert late.facts == [] and days(applied_to(read(**AT_SEA), [late])) == [15, 5]
    assert days(applied_to(read(**AT_SEA), [late, later])) == [18, 5]
    told = AT_SEA | {"transferred": AT_SEA["transferred"].replace("07-12", "07-13")}
    assert days(applied_to(read(**told), [late])) == [13, 5]


@pytest.mark.parametrize(
    ("table", "change"),
    [
        ("stock", "scale: {tonnes: 2}"),
        ("harvested", "remove: true"),
        ("transferred", "scale: {tonnes: 2}"),
    ],
)
def test_a_count_or_a_log_is_a_fact(table, change):
    assert adopted(read(**AT_SEA), f"{{table: {table}, {change}}}").facts == [table]
