"""The tables and columns of families, the market and timing: in every form, and where a name means something else."""

import sqlite3

import openpyxl
import pytest

from fcoj_model.inputs.plan_id import plan_id
from tests.inputs.one_table import read as read_one
from tests.inputs.one_table import rows
from tests.inputs.small_season import HARVESTED, TABLES, request, season, write
from tests.inputs.test_sites import NETWORK

OFFER = "item,period,price,max_tonnes;Juice,P2,3000,40"
MOVEMENTS = "date,item,kind,tonnes;2025-07-02,Mid,bought,30"
INVOICES = "date,product,tonnes,invoice;2025-07-02,Juice,5,77"
RUNNING = {
    "harvested": f"{HARVESTED};2025-07-02,Farm,Pera,900",
    "shipped": "date,product,tonnes;2025-07-02,Juice,5",
    "stock": "date,item,tonnes;2025-07-08,Mid,9",
}


def read(folder, as_of="2025-07-08", **tables):
    return request(season(folder / "2025", **RUNNING | tables), as_of).snapshot()


def told(snapshot):
    return [(finding.severity, finding.file) for finding in snapshot.findings]


@pytest.fixture(scope="module")
def plain(tmp_path_factory):
    return plan_id(read(tmp_path_factory.mktemp("plain")), mid_season=True)


def test_portuguese_names_words_and_units_give_the_same_season(tmp_path):
    english = {
        "settings": "name,value;timing,days",
        "families": "family,brix;NFC,11.8",
        "products": "product,ratio_min,ratio_max,family;Juice,13,15,;Chilled,13,15,NFC",
        "family_limits": "family,period,tank_tonnes;concentrate,*,900;NFC,P1,50",
        "purchases": "item,period,price,min_tonnes,max_tonnes;Mid,*,2500,5,30",
        "sales": OFFER,
        "movements": f"{MOVEMENTS};2025-07-03,Juice,sold,1;2025-07-03,Mid,in,2;2025-07-04,Mid,out,3",
        "no_picking": "date,supplier;2025-07-15,*",
        "harvested": f"{HARVESTED},processed;2025-07-02,Farm,Pera,900,;2025-07-02,Farm,Pera,900,0",
    }
    portuguese = {
        "settings": "nome,valor;escala de tempo,Dias",
        "Famílias": "Família,Brix (°Brix);NFC,11.8",
        "products": "produto,ratio mín,ratio máx,família;Juice,13,15,CONCENTRADO;Chilled,13,15,nfc",
        "limites de família": "família,período,tancagem (t);Concentrado,*,900;nfc,p1,50",
        "compras": "produto,mês,preço (R$/t),toneladas mín,toneladas máx;Mid,*,R$ 2500,5,30 t",
        "VENDAS": "Ofertas;material,período,preço,máx toneladas;JUICE,P2,3000,40",
        "movimentações": "data,material,tipo,quantidade,UM;2025-07-02,Mid,Comprado,30,t;2025-07-03,Juice,VENDA,1,t;"
        "2025-07-03,Mid,entrada,2,t;2025-07-04,Mid,Saida,3,t",
        "sem colheita": "data,produtor;15/07/2025,*",
        "harvested": f"{HARVESTED},processada;2025-07-02,Farm,Pera,900,sim;2025-07-02,Farm,Pera,900,não",
    }
    one, other = read(tmp_path / "en", **english), read(tmp_path / "pt", **portuguese)
    assert one.findings == other.findings == []
    assert english.keys() - {"settings"} <= other.tables.keys()
    assert plan_id(one, True) == plan_id(other, True)


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("sales", INVOICES),
        ("sales 2024", INVOICES),
        ("vendas", "cliente,mês,preço,vendido;Acme,P1,3000,40"),
        ("purchases", "date,supplier,article,value;2025-07-02,Farm,drums,900"),
        ("movements", "date,truck,gate;2025-07-02,ABC,2"),
        ("movimentos", "data,material,tipo,toneladas;2025-06-02,Mid,101,30"),
        ("families", "product,family;Juice,Citrus"),
        ("sailings", "vessel,eta;Sol,2025-07-20"),
        ("visits", "date,supplier;2025-07-02,Farm"),
    ],
)
def test_a_file_that_only_shares_a_name_is_passed_over_with_a_warning(tmp_path, plain, name, content):
    snapshot = read(tmp_path, **{name: content})
    assert (plan_id(snapshot, True), told(snapshot)) == (plain, [("warning", f"{name}.csv")])


def test_tonnes_that_were_sold_are_no_offer(tmp_path):
    snapshot = read(tmp_path, vendas="produto,mês,preço,toneladas;Juice,P1,3000,40")
    assert "sales" not in snapshot.tables
    assert "whose columns are item, period, price and max_tonnes" in snapshot.findings[0].message


def test_a_file_that_was_set_aside_stays_so(tmp_path, plain):
    snapshot = read(tmp_path, _sales=OFFER)
    assert (plan_id(snapshot, True), snapshot.findings) == (plain, [])


def test_sales_that_are_the_only_shipments_are_still_taken_for_them(tmp_path):
    [found] = read(tmp_path, shipped=None, sales=INVOICES).findings
    assert (found.severity, found.table) == ("error", "shipped")


@pytest.mark.parametrize(
    ("given", "words"),
    [
        ({"sales": OFFER.replace("max_tonnes", "max_tons")}, "Did you mean 'max_tonnes'?"),
        ({"sales": "item,price,max_tonnes;Juice,3000,40"}, "The column 'period' is missing"),
        ({"salles": OFFER}, "Did you mean 'sales'?"),
        ({"harvested": f"{HARVESTED},procesed;2025-07-02,Farm,Pera,900,0"}, "Did you mean 'processed'?"),
    ],
)
def test_a_slip_in_what_is_plainly_meant_is_refused(tmp_path, given, words):
    [found] = read(tmp_path, **given).findings
    assert found.severity == "error" and words in found.message


def test_a_drop_that_fails_to_replace_an_offer_is_refused(tmp_path):
    write(tmp_path / "2025/2025-07-05", sales="article,month,cost;Juice,P2,3000", stock=RUNNING["stock"])
    assert told(read(tmp_path, sales=OFFER)) == [("error", "2025-07-05/sales.csv")]


@pytest.mark.parametrize(("content", "is_read"), [(OFFER, True), (INVOICES, False)])
def test_a_sheet_a_folder_and_a_query_are_told_by_their_columns_too(tmp_path, monkeypatch, content, is_read):
    header, row = (line.split(",") for line in content.split(";"))
    book = openpyxl.Workbook()
    book.active.title = "Sales"
    for each in (header, row):
        book.active.append(each)
    book.save(write(tmp_path / "sheet/2025") / "office.xlsx")
    write(tmp_path / "folder/2025/sales", july=content)
    sqlite3.connect(tmp_path / "erp.db").close()
    monkeypatch.setenv("FCOJ_DB_ERP", f"sqlite:///{tmp_path / 'erp.db'}")
    cells = ", ".join(f"'{cell}' AS {name}" for name, cell in zip(header, row, strict=True))
    (write(tmp_path / "query/2025") / "sales.sql").write_text(f"-- connection: erp\nSELECT {cells}")
    for form in ("sheet", "folder", "query"):
        snapshot = read(tmp_path / form)
        assert ("sales" in snapshot.tables) == is_read, form
        assert [finding.severity for finding in snapshot.findings] == ["warning"] * (not is_read), form


def test_a_loose_file_of_sales_does_not_make_a_folder_of_seasons_one_season(tmp_path):
    season(tmp_path / "2025")
    write(tmp_path, sales=INVOICES)
    assert request(tmp_path).snapshot().season == "2025"


@pytest.mark.parametrize(
    ("table", "column", "cell", "why"),
    [
        ("products", "família", "Sucos", "no families table"),
        ("bases", "family", "FCOJ", "no families table"),
        ("harvested", "processed", "2025-07-03", "not 1 or 0"),
        ("harvested", "processo", "extração", "is not read"),
        ("harvested", "local", "Talhão 4", "is not read"),
        ("harvested", "tipo", "granel", "is not read"),
        ("harvest_forecast", "finished", "2025-12-01", "not 1 or 0"),
    ],
)
def test_a_column_that_only_shares_a_name_is_passed_over(tmp_path, plain, table, column, cell, why):
    header, *lines = (TABLES | RUNNING)[table].split(";")
    snapshot = read(tmp_path, **{table: ";".join([f"{header},{column}", *(f"{x},{cell}" for x in lines)])})
    [found] = snapshot.findings
    assert (plan_id(snapshot, True), found.severity, found.column) == (plain, "warning", column)
    assert why in found.message


def test_with_sites_a_place_is_read_only_where_it_is_a_plant_that_counts(tmp_path):
    picks = f"{HARVESTED},local;2025-07-02,Farm,Pera,900,"
    before = "supplier,fruit,period,boxes,site;Farm,Pera,P2,70,Mill"
    given = NETWORK | {"shipped": None}
    grove = read(tmp_path / "a", **given, harvested=picks + "Talhão 4", previous_harvest=before)
    assert [f.message.partition("since ")[2] for f in grove.findings] == [
        "most of its cells name none of the season's sites.",
        "keeping to a pick's plant needs the setting timing=days.",
    ]
    by_day = "name,value;timing,days"
    plant = read(tmp_path / "b", **given, harvested=picks + "MILL", previous_harvest=before, settings=by_day)
    assert [plant.tables[name]["site"].item() for name in ("harvested", "previous_harvest")] == ["Mill"] * 2


@pytest.mark.parametrize(("flags", "finished", "warned"), [("11", 1, []), ("10", 0, [2]), ("00", 0, [])])
def test_a_lot_is_finished_once_all_its_groves_are(flags, finished, warned):
    lines = [f"Farm,Pera,{n},100,{flag}\n" for n, flag in enumerate(flags)]
    typed = read_one("harvest_forecast", "supplier,fruit,grove,boxes,finished\n" + "".join(lines))
    assert typed.frame[["boxes", "finished"]].to_numpy().tolist() == [[200, finished]]
    assert [finding.row for finding in typed.findings] == warned


def test_movements_in_kg_are_converted():
    typed = read_one("movements", "date,item,kind,qty,unit\n2025-07-02,Mid,out,2500,kg\n")
    assert rows(typed) == [("2025-07-02", "Mid", "out", 2.5)]


def test_movements_are_a_log(tmp_path):
    write(tmp_path / "2025/2025-07-04", movements=f"{MOVEMENTS};2025-07-09,Mid,sold,many")
    snapshot = read(tmp_path, movements=f"{MOVEMENTS};2025-07-05,Mid,out,1")
    assert list(snapshot.tables["movements"]["tonnes"]) == [30]  # the 9th has not come
    [late] = snapshot.findings  # a row was added to the file that the drop had replaced
    assert (late.severity, late.file, late.row) == ("error", "movements.csv", 3)
