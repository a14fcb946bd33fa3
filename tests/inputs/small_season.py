"""A season small enough to work out by hand: three periods of ten days, and 250 boxes a tonne."""

from datetime import date
from types import SimpleNamespace

from fcoj_model import steps
from fcoj_model.inputs import staging
from fcoj_model.inputs.request import Request
from fcoj_model.model.audit import audit
from fcoj_model.warehouse import parquet
from fcoj_model.warehouse.runs import Run
from tests.warehouse.halfway import up_to_publishing

HARVESTED = "date,supplier,fruit,boxes"
SHIPPED = "date,product,tonnes"
STOCK = "date,item,tonnes"


def periods(year):
    rows = [f"P{n + 1},{year}-07-{10 * n + 1:02},{year}-07-{10 * n + 10},5000,1,8" for n in range(3)]
    return ";".join(["period,start,end,boxes_per_day,min_days,max_days", *rows])


TABLES = {
    "products": "product,ratio_min,ratio_max;Juice,13,15",
    "bases": "base,ratio,early;Mid,14,0",
    "suppliers": "supplier,spot;Farm,0;Market,1",
    "harvest_forecast": "supplier,fruit,boxes;Farm,Pera,50000;Market,Pera,90000",
    "availability": "supplier,fruit,base,period,available;*,*,*,*,1",
    "yields": "base,period,boxes_per_tonne;*,*,250",
    "fruit_prices": "supplier,fruit,period,price;Farm,*,*,10;Market,*,*,12",
    "demand": "product,period,tonnes;Juice,P1,60;Juice,P2,100;Juice,P3,80",
    "stock_costs": "item,period,holding,shortage;Juice,*,7,9000;Mid,*,5,",
}


def write(folder, **tables):
    """Rows are separated by semicolons."""
    folder.mkdir(parents=True, exist_ok=True)
    for name, rows in tables.items():
        if rows is not None:
            (folder / f"{name}.csv").write_text(rows.replace(";", "\n") + "\n")
    return folder


def season(folder, year=2025, **changes):
    return write(folder, **(TABLES | {"periods": periods(year)} | changes))


def request(source, as_of=None, today="2030-01-01", name=None):
    return Request(source, date.fromisoformat(today), name, as_of and date.fromisoformat(as_of))


def pulled(source, as_of=None):
    """The run's record and what the model is given, without the slower validation."""
    with Run.scratch() as run:
        steps.pull(run, request(source, as_of).snapshot)
        return run.load(), steps.load_season(run)


def left_of(source, as_of=None):
    """What the model is given, with no run."""
    snapshot = request(source, as_of).snapshot()
    with staging.in_memory(snapshot) as staged:
        return staged.season(snapshot.settings)


def unpublished(source, as_of=None):
    """An audited plan after every step but the last, which writes the pages and the workbook."""
    with Run.scratch() as run:
        model = up_to_publishing(run, request(source, as_of))
        record, tables = run.load(), parquet.read_tables(run.work / "plan")
    assert audit(model.season, tables, record.figures) == []
    return SimpleNamespace(
        plan_id=record.plan_id, findings=record.findings, cost=record.figures.cost, tables=tables
    )
