"""The books of a company that makes NFC and trades."""

from dataclasses import replace

import pandas as pd
import pytest

from fcoj_model.validation.books.changes import since_plan
from fcoj_model.validation.books.review import review
from tests.validation.simulated import reviewed, simulated
from tests.validation.trading import DAYS, MONDAYS, company, on

pytestmark = pytest.mark.system

LAST = MONDAYS[-1]


@pytest.fixture(scope="module")
def books():
    return company(seed=1)


def found(books, monday=LAST, **tables):
    return review(on(books[1], monday, **tables), [])[0]


def changed(column, where, value):
    return lambda rows: rows.assign(**{column: rows[column].mask(rows.eval(where), value(rows[column]))})


def test_sound_books_agree_in_every_week_and_are_in_concentrate(books):
    assert [finding for monday in MONDAYS[::3] for finding in found(books, monday)] == []
    table = review(on(books[1], LAST), [])[1]
    assert set(table["verdict"]) == {"agrees"} and table["difference"].abs().max() < 25
    assert table["opening"][0] == 600 + 300 + 900 / 6
    assert list(table["other"].dropna()) == pytest.approx([900, -500, 500, -3000 / 6, -800])
    assert table["boxes"].sum() == pytest.approx(250 * table["made"].sum())


def test_without_the_log_of_movements_its_causes_are_offered(books):
    assert (
        "juice was bought or borrowed (log it in movements)"
        in found(books, MONDAYS[2], movements=None)[-1].message
    )
    lent = found(books, MONDAYS[4], movements=lambda rows: rows[rows["date"] != DAYS[30]])[-1].message
    assert "sold, lent, downgraded or written off (movements has no row for it)" in lent


def test_fruit_sold_fresh_is_offered_where_no_row_says_so(books):
    [finding] = found(books, harvested=lambda rows: rows.assign(processed=1.0, site=None))[-1:]
    assert "sold fresh" in finding.message and "NFC" not in finding.message
    assert finding.message.endswith("All juice is counted here as concentrate.")


def test_nfc_is_offered_where_it_is_in_no_table(books):
    tables = {"families": None, "transferred": None, "harvested": lambda rows: rows.assign(site=None)}
    for name, column in [
        ("stock", "item"),
        ("shipped", "product"),
        ("demand", "product"),
        ("products", "product"),
    ]:
        tables[name] = lambda rows, column=column: rows[~rows[column].isin(["Fresh", "Chilled"])]
    [finding] = found(books, MONDAYS[5], **tables)
    assert any(f"about {share}% of the fruit became NFC" in finding.message for share in range(30, 37))


def test_fruit_logged_at_the_wrong_plant_is_found_although_the_total_agrees(books):
    [finding] = found(
        books, harvested=changed("site", "date >= '2025-10-06' and site == 'North'", lambda _: "South")
    )
    assert (finding.table, finding.column) == ("harvested", "site")
    assert "North" in finding.message and "South" in finding.message


def test_plants_are_not_reconciled_alone_over_picks_that_name_none(books):
    assert found(books, harvested=changed("site", "date == '2025-10-22'", lambda _: None)) == []


@pytest.mark.parametrize(
    ("slip", "kind"),
    [
        (lambda rows: rows.assign(tonnes=rows["tonnes"] * 1000), "unit"),
        (lambda rows: pd.concat([rows, rows]), "repeat"),
        (changed("kind", "kind == 'sold'", lambda _: "bought"), "balance"),
    ],
)
def test_a_slip_in_movements_is_put_down_to_them(books, slip, kind):
    findings = found(books, movements=slip)
    assert kind in {finding.doubt for finding in findings}
    assert findings[-1].table == "movements"


def test_equal_loads_to_the_plant_and_to_the_fresh_market_are_no_repeat(books):
    def twins(rows):
        processed = rows[rows["processed"] == 1].assign(site=None)
        return pd.concat([processed, processed.assign(processed=0.0)])

    assert found(books, MONDAYS[1], harvested=twins) == []


def test_a_finished_lot_is_not_doubted(books):
    def lot(finished):
        return lambda rows: rows.assign(boxes=1000.0, finished=finished)

    assert {finding.table for finding in found(books, harvest_forecast=lot(0.0))} == {"harvest_forecast"}
    assert found(books, harvest_forecast=lot(1.0)) == []
    snapshot, before = books[0], {"harvest_forecast": books[0].tables["harvest_forecast"]}
    for finished, doubts in [(0.0, 1), (1.0, 0)]:
        now = snapshot.tables | {"harvest_forecast": lot(finished)(before["harvest_forecast"])}
        assert len(since_plan(replace(snapshot, tables=now), LAST.date(), before, LAST.date())) == doubts


def test_a_change_is_weighed_in_concentrate(books):
    snapshot = books[0]

    def told(product):
        before = changed("tonnes", f"product == '{product}'", lambda tonnes: 2 * tonnes)(
            snapshot.tables["demand"]
        )
        return since_plan(snapshot, LAST.date(), {"demand": before}, LAST.date())

    assert told("Chilled") == []  # 1,200 t of NFC are 200 t, so the total moves by a sixth
    assert "from 12,600 in the last plan" in told("Juice")[0].message  # 7 periods of 1,600 t and 200 t


@pytest.mark.parametrize(
    ("log", "column", "factor"), [("harvested", "boxes", 1.5), ("shipped", "tonnes", 0.4)]
)
@pytest.mark.parametrize("seed", [1, 4])
def test_a_steady_error_keeps_its_suspect_from_monday_to_monday(log, column, factor, seed):
    suspects = []
    for weeks in range(4, 15):
        tables = simulated(seed, "daily", weeks)
        tables[log] = tables[log].assign(**{column: tables[log][column] * factor})
        suspects.append({f.table for f in reviewed(tables)[0] if f.doubt == "balance"})
    assert suspects[-6:] == [{log}] * 6 and set().union(*suspects) == {log}
