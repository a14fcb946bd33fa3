"""The `site` column, in seasons with and without `sites`."""

import pytest

from fcoj_model.inputs.plan_id import plan_id
from tests.inputs.small_season import HARVESTED, request, season, write

NO_SITES = "site,blending"
NETWORK = {
    "sites": "site,blending;Mill,1;São Port,0",
    "plants": "site,period,boxes_per_day,min_days,max_days;Mill,*,5000,1,8",
    "lanes": "origin,destination,item,days,price;Mill,São Port,*,1,20",
    "demand": "product,site,period,tonnes;Juice,Mill,P1,60;Juice,São Port,P1,5;Juice,São Port,P2,100",
    "stock": "item,site,date,tonnes;Juice,Mill,2025-07-01,10;Juice,São Port,2025-07-01,20",
}


def read(folder, as_of=None, **tables):
    return request(season(folder / "2025", **tables), as_of).snapshot()


def outcome(folder, **tables):
    snapshot = read(folder, **tables)
    return plan_id(snapshot, mid_season=False), str(snapshot.as_of), snapshot.findings


@pytest.mark.parametrize("sites", [None, NO_SITES])
def test_without_sites_the_column_only_tells_rows_apart(tmp_path, sites):
    split = outcome(
        tmp_path / "split",
        sites=sites,
        demand="product,period,tonnes,site;Juice,P1,40,A;Juice,P1,20,B;Juice,P2,100,A;Juice,P3,80,B",
        stock="item,date,tonnes,site;Juice,2025-07-05,10,A;Juice,2025-07-05,20,B",
    )
    assert split == outcome(tmp_path / "whole", stock="item,date,tonnes;Juice,2025-07-05,30")


def test_a_sites_table_with_no_rows_does_not_hide_the_newest_count(tmp_path):
    assert outcome(tmp_path, sites=NO_SITES, stock="item,date,tonnes;Juice,2025-07-05,30")[1:] == (
        "2025-07-05",
        [],
    )


@pytest.mark.parametrize(
    "written",
    [
        {"demand": "product,site,P1,P2,P3;Juice,Mill,60,,;Juice,São Port,5,100,"},
        {"demand": "Local,Produto,P1,P2;Mill,Juice,60,;São Port,Juice,5,100"},
        {
            "demand": "product,site,period,tonnes,order;Juice,Mill,P1,45,a;Juice,MILL,P1,15,b;"
            "Juice,São Port,P1,5,a;Juice,São Port,P2,100,c"
        },
        {
            name: rows.replace("Mill", "MILL ").replace("São Port", "são port")
            for name, rows in NETWORK.items()
        }
        | {"sites": NETWORK["sites"]},
    ],
    ids=["wide", "wide in Portuguese", "order lines", "another case"],
)
def test_a_network_as_people_write_it_is_the_same_season(tmp_path, written):
    snapshot, plain = read(tmp_path / "a", **NETWORK | written), read(tmp_path / "b", **NETWORK)
    assert (plan_id(snapshot, False), snapshot.findings) == (plan_id(plain, False), [])
    assert {*snapshot.tables["demand"]["site"], *snapshot.tables["lanes"]["destination"]} == {
        "Mill",
        "São Port",
    }


def test_a_dropped_count_by_site_replaces_the_one_before(tmp_path):
    write(tmp_path / "2025/2025-07-08", stock="item,site,tonnes;Juice,mill,7;Juice,São Port,9")
    snapshot = read(tmp_path, **NETWORK, harvested=HARVESTED)
    assert (str(snapshot.as_of), snapshot.findings) == ("2025-07-08", [])
    for count, tonnes in [(snapshot.tables["stock"], [7, 9]), (snapshot.earlier_counts, [10, 20])]:
        assert count[["site", "tonnes"]].to_dict("list") == {"site": ["Mill", "São Port"], "tonnes": tonnes}


def test_a_date_written_for_one_site_only_is_refused(tmp_path):
    stock = "item,site,date,tonnes;Juice,Mill,2025-07-08,10;Juice,São Port,,20"
    [found] = read(tmp_path, **NETWORK | {"stock": stock}).findings
    assert (found.severity, found.row, found.column) == ("error", 3, "date")


def test_the_listing_dates_transfers_by_when_they_left(tmp_path):
    moves = "date,origin,destination,item,tonnes,arrives;2025-06-28,Mill,São Port,Juice,5,2025-07-15"
    [line] = [
        each for each in read(tmp_path, **NETWORK, transferred=moves).read if each.table == "transferred"
    ]
    assert (line.rows, str(line.first_date), str(line.last_date)) == (1, "2025-06-28", "2025-06-28")
