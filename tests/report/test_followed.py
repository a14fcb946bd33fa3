"""A plan that is followed exactly shows no change, with ships, lateness, trades, two plants and two families."""

import pytest

from fcoj_model import compare, plan
from tests.gold import COUNT, DAYS, DEMAND, LANES, MONTHS, NFC, ONE_PLANT, PICKED, PLANTS, SENT, tables
from tests.report.folders import solved
from tests.report.reading import page, rows, text

pytestmark = pytest.mark.system  # each plans several times
SHIPPED = "date,product,site,tonnes"


def done(found):
    table = found.tables["work_done"]
    return {(row.measure, row.subject): (round(row.planned), round(row.logged)) for row in table.itertuples()}


def spent(found):
    lines = rows(page(found.report)).items()
    return {
        name.removesuffix(" in between"): cells[1] for name, cells in lines if name.endswith(" in between")
    }


def test_a_ship_is_due_whole_on_its_day_and_customers_who_have_waited_are_no_saving(home):
    """The Quay's 60 t of Gold last six days, and the ship of the 16th brings the rest on the 28th."""
    season = MONTHS | NFC | {"demand": f"{DEMAND};Gold,Quay,Sep,300;Fresh,Mill,Sep,600"}
    log = f"{SENT};2025-09-16,Mill,Quay,Gold,240,2025-09-28"

    def planned(day, at_mill, at_quay, transferred=log):
        on, served = f"2025-09-{day:02}", 20 * (day - 1)
        count = f"{COUNT};Gold,Mill,{on},{at_mill};Gold,Quay,{on},{at_quay};Fresh,Mill,{on},{600 - served}"
        shipped = f"{SHIPPED};2025-09-01,Gold,Quay,{60 - at_quay};2025-09-01,Fresh,Mill,{served}"
        given = tables(season, stock=count, shipped=shipped, transferred=transferred)
        return solved(given, home, on, **DAYS).manifest

    first, before_ship, after_ship = planned(1, 240, 60), planned(11, 240, 0), planned(21, 0, 0)
    assert first.figures.cost == pytest.approx(240 * 100 + 210 * 20_000)
    early, late = (
        compare(first.plan_id, before_ship.plan_id),
        compare(before_ship.plan_id, after_ship.plan_id),
    )
    assert [each.parameters["like_for_like"] for each in (early, late)] == [0, 0]
    assert done(early) == {
        ("shipments", "Gold at Quay"): (60, 60),
        ("shipments of NFC", "Fresh at Mill"): (200, 200),
    }
    assert done(late) == {
        ("shipments of NFC", "Fresh at Mill"): (200, 200),
        ("transfers", "Mill → Quay / Gold"): (240, 240),
    }
    # On the 11th, 240 t are spread over 20 days and wait for 17 of them: 204 t, where the first plan saw 210.
    assert spent(early) == {"Lateness": "120,000"}
    assert rows(page(early.report))["Product late, t as concentrate"] == ["204", "204", "–"]
    assert "sailing" not in set(late.tables["plan_changes"]["measure"])


def test_buying_and_selling_as_planned_changes_nothing(home):
    """June's 600 t are bought at 4,000, and so are 150 t more that are sold at 4,500. No fruit is picked."""
    season = ONE_PLANT | {
        "demand": "product,period,tonnes;Gold,Jun,600",
        "purchases": "item,period,price,max_tonnes;Gold,Jun,4000,750",
        "sales": "item,period,price,max_tonnes;Gold,Jun,4500,150",
    }
    position = {
        "stock": "item,date,tonnes;Gold,2025-06-11,0",
        "harvested": f"{PICKED},processed;2025-06-05,Alba,Pera,9000,0",
        "shipped": "date,product,tonnes;2025-06-10,Gold,200",
        "movements": "date,item,kind,tonnes;2025-06-05,Gold,bought,250;2025-06-09,Gold,sold,50",
    }
    first = solved(tables(season), home, "2025-06-01").manifest.figures
    solved(tables(season, **position), home, "2025-06-11")
    found = compare()
    assert (first.cost, found.parameters["like_for_like"]) == (pytest.approx(750 * 4000 - 150 * 4500), 0)
    assert spent(found) == {"Juice bought": "1,000,000", "Juice sold": "−225,000"}
    assert done(found) == {
        ("shipments", "Gold"): (200, 200),
        ("purchases", "Gold"): (250, 250),
        ("sales", "Gold"): (50, 50),
    }
    logs = found.tables["input_changes"].query("table in ['harvested', 'movements']")
    assert dict(logs[["key", "after"]].to_numpy()) == {
        "Alba / Pera / not processed": "9000",
        "Gold / bought": "250",
        "Gold / sold": "50",
    }
    traded = found.tables["plan_changes"].query("measure in ['bought', 'sold']")
    assert traded["change"].tolist() == pytest.approx([-250, -50])


def test_haulage_is_paid_to_the_plant_that_the_log_names_and_contracted_fruit_wherever_it_goes(home):
    """Mill is to take 70,000 boxes at 1 a box, and Vale the other 34,000 at 3. Then 4,000 are sold fresh."""
    season = MONTHS | {
        "periods": MONTHS["periods"].rpartition(";")[0],
        "sites": "site,blending;Mill,1;Vale,1",
        "plants": f"{PLANTS};Mill,*,10000,0,7;Vale,*,10000,0,7",
        "lanes": f"{LANES};Vale,Mill,*,0,0",
        "haulage": "supplier,site,price;Alba,Mill,1;Alba,Vale,3",
        "suppliers": "supplier,spot;Alba,0",
        "harvest_forecast": "supplier,fruit,boxes;Alba,Pera,104000",
        "demand": f"{DEMAND};Gold,Mill,Sep,400",
        "stock": None,
    }
    settings = DAYS | {"change_price": 0}
    solved(tables(season), home, "2025-09-01", **settings)
    position = {
        "stock": f"{COUNT};Gold,Mill,2025-09-11,240",
        "harvested": f"{PICKED},site,processed;2025-09-05,Alba,Pera,60000,Mill,1;2025-09-05,Alba,Pera,4000,,0",
    }
    later = plan(tables(season, **position), as_of="2025-09-11", settings=settings)
    found = compare()
    assert spent(found) == {"Fruit picked": "1,280,000", "Haulage": "60,000"}
    assert found.parameters["like_for_like"] == pytest.approx(-4000 * 3 - 16 * 10)  # not hauled, and not held
    moved = later.table("harvest_changes")[["site", "previous", "boxes"]].to_numpy().tolist()
    assert moved == [["Vale", pytest.approx(34_000), pytest.approx(30_000)]]
    assert "Alba / Pera at Vale" in text(page(later.report), "picks")
