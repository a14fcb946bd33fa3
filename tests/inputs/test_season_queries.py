"""The queries of sql/season."""

from dataclasses import replace

import pytest

from fcoj_model import bundled
from fcoj_model.inputs import staging
from tests.inputs.small_season import HARVESTED, request, season

QUERIES = {path.stem: path.read_text() for path in (bundled.SQL / "season").glob("*.sql")}
OPTIONAL = {name: query for name, query in QUERIES.items() if bundled.is_moot(query, given=set())}
EVERYTHING = {
    "periods": "period,start,end;P1,2025-07-01,2025-07-10;P2,2025-07-11,2025-07-20;P3,2025-07-21,2025-07-30",
    "sites": "site,blending;Mill,1;Port,0",
    "plants": "site,period,boxes_per_day,min_days,max_days;Mill,*,5000,0,8",
    "demand": "product,period,tonnes,site;Juice,P3,50,Port",
    "stock": "date,item,tonnes,site;2025-07-08,Mid,0,Mill",
    "harvested": f"{HARVESTED};2025-07-05,Farm,Pera,9000",
    "lanes": "origin,destination,item,days,price;Mill,Port,*,12,20",
    "lane_capacity": "origin,destination,period,tonnes;Mill,Port,*,30",
    "sailings": "origin,destination,date,tonnes;Mill,Port,2025-07-08,",
    "transferred": "date,origin,destination,item,tonnes,arrives;2025-07-02,Mill,Port,Juice,5,2025-07-14",
    "families": "family,brix;NFC,11",
    "family_limits": "family,period,max_boxes;NFC,*,20000",
    "fruit_loss": "supplier,fruit,period,share;*,*,*,0.1",
    "previous_harvest": "supplier,fruit,period,boxes;Farm,Pera,P2,1000",
    "purchases": "item,period,price,max_tonnes,site;Mid,*,1000,15,Mill",
    "sales": "item,period,price,max_tonnes,site;Juice,*,4000,25,Mill",
    "maturation": "supplier,fruit,date,ratio;*,*,2025-07-01,13;*,*,2025-07-30,15",
    "supplier_capacity": "supplier,period,boxes;*,*,30000",
    "blend_limits": "product,base,min_share,max_share;*,*,0,1",
}


@pytest.fixture(scope="module")
def snapshot(tmp_path_factory):
    return request(season(tmp_path_factory.mktemp("queries") / "s", **EVERYTHING), "2025-07-08").snapshot()


def with_rows(snapshot, queries):
    with staging.in_memory(snapshot) as staged:
        return {name for name, query in queries.items() if staged.db.execute(query).fetchall()}


def test_one_that_is_only_with_a_table_has_no_rows_without_it(snapshot):
    """Or leaving it out would lose those rows in silence."""
    assert with_rows(snapshot, OPTIONAL) == OPTIONAL.keys()
    for tables in {frozenset(bundled.tables_named(query, "only with")) for query in OPTIONAL.values()}:
        others = {name: rows for name, rows in snapshot.tables.items() if name not in tables}
        moot = {name: query for name, query in OPTIONAL.items() if bundled.is_moot(query, set(others))}
        assert moot and not with_rows(replace(snapshot, tables=others), moot)
