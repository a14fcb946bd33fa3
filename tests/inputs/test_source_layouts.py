"""Every file, folder, link and sheet of a source is read or named, and stops the run if it holds newer data."""

import bz2
import gzip
import io
import lzma
import os
import shutil
import tempfile
import zipfile
from datetime import date
from pathlib import Path

import openpyxl
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fcoj_model.errors import BadInput
from fcoj_model.findings import errors_in
from fcoj_model.inputs.file_names import days_within
from fcoj_model.inputs.plan_id import plan_id
from fcoj_model.inputs.reading import size_limits
from fcoj_model.inputs.template import write_template
from tests.inputs.small_season import HARVESTED, SHIPPED, STOCK, request, season, write

RUNNING = {
    "stock": f"{STOCK};2025-07-15,Mid,20;2025-07-15,Juice,5",
    "harvested": f"{HARVESTED};2025-07-03,Farm,Pera,9000;2025-07-12,Farm,Pera,14000",
    "shipped": f"{SHIPPED};2025-07-08,Juice,50;2025-07-13,Juice,17",
}
NEW_DEMAND = "product,period,tonnes\nJuice,P3,250\n"


def running(folder, **changes):
    return season(folder, **(RUNNING | changes))


@pytest.fixture
def folder(tmp_path):
    return running(tmp_path / "2025")


@pytest.fixture(scope="module")
def clean(tmp_path_factory):
    return plan_id(request(running(tmp_path_factory.mktemp("clean") / "2025")).snapshot(), mid_season=True)


def outcome(source, as_of=None):
    """The plan's id, None if there are errors, and each finding's severity and file."""
    snapshot = request(source, as_of).snapshot()
    found = [(finding.severity, finding.file) for finding in snapshot.findings]
    return None if errors_in(snapshot.findings) else plan_id(snapshot, mid_season=True), found


def put(path, content):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(content.encode() if isinstance(content, str) else content)


def take(folder, table):
    text = (folder / f"{table}.csv").read_text()
    (folder / f"{table}.csv").unlink()
    return text


def zipped(members):
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, text in members.items():
            archive.writestr(name, text)
    return data.getvalue()


def workbook(sheets, hidden=()):
    book, data = openpyxl.Workbook(), io.BytesIO()
    book.remove(book.active)
    for title, text in sheets.items():
        sheet = book.create_sheet(title)
        sheet.sheet_state = "hidden" if title in hidden else "visible"
        for line in text.splitlines():
            sheet.append(line.split(","))
    book.save(data)
    return data.getvalue()


def parquet(text):
    return pd.read_csv(io.StringIO(text)).to_parquet()


def parts(text):
    header, *rows = text.splitlines()
    return [f"{header}\n{row}\n" for row in rows]


def partitioned(table, text):
    frame = pd.read_csv(io.StringIO(text))
    key = frame.columns[0]
    return {
        f"{table}/{key}={value}/part-0.parquet": rows.drop(columns=key).to_parquet(index=False)
        for value, rows in frame.groupby(key)
    }


# From a table's name and text to the files that stand for it.
READ_FORMS = {
    "gzip": lambda table, text: {f"{table}.csv.gz": gzip.compress(text.encode())},
    "bare gzip": lambda table, text: {f"{table}.gz": gzip.compress(text.encode())},
    "bzip2": lambda table, text: {f"{table}.CSV.BZ2": bz2.compress(text.encode())},
    "xz": lambda table, text: {f"{table}.parquet.xz": lzma.compress(parquet(text))},
    "zip": lambda table, text: {
        f"{table}.csv.zip": zipped({"export.csv": text, "__MACOSX/._export.csv": "x"})
    },
    "doubled suffix": lambda table, text: {f"{table}.csv.csv": text},
    "two suffixes": lambda table, text: {f"{table}.csv.xlsx": workbook({"Planilha1": text, "Planilha2": ""})},
    "parts": lambda table, text: {f"{table}/{n}.csv": part for n, part in enumerate(parts(text))},
    "partitions": partitioned,
    "Spark": lambda table, text: {
        f"{table}.parquet/part-00000.c000.snappy.parquet": parquet(text),
        f"{table}.parquet/.part-00000.c000.snappy.parquet.crc": "crc",
        f"{table}.parquet/_SUCCESS": "",
    },
    "Spark in a drop": lambda table, text: {f"2025-07-10/{table}.parquet/part-0.parquet": parquet(text)},
    "zipped drop": lambda table, text: {"2025-07-10.zip": zipped({f"2025-07-10/{table}.csv": text})},
}
NAMED_FORMS = {
    "dated name": lambda table, text: {f"{table} 2025-07-15.csv": text},
    "numbered": lambda table, text: {f"{table}_{n}.csv": part for n, part in enumerate(parts(text))},
    "unnamed": lambda table, text: {"Planilha1.csv": text},
    "unnamed in a drop": lambda table, text: {"2025-07-10/Planilha1.csv": text},
    "unnamed workbook": lambda table, text: {"2025-07-10/export.xlsx": workbook({"Sheet1": text})},
    "month's name": lambda table, text: {"10-jul-2025/season.xlsx": workbook({table: text})},
    "nested": lambda table, text: {f"drops/2025-07-10/{table}.csv": text},
    "nested in a drop": lambda table, text: {f"2025-07-10/export/{table}.csv": text},
    "other format": lambda table, text: {f"2025-07-10/{table}.json": "[]"},
    "other archive": lambda table, text: {f"{table}.7z": b"7z"},
    "download": lambda table, text: {f"{table}.csv.crdownload": text},
    "cut gzip": lambda table, text: {f"{table}.csv.gz": gzip.compress(text.encode())[:-9]},
    "cut zip": lambda table, text: {f"{table}.zip": zipped({"a.csv": text})[:-30]},
    "part twice": lambda table, text: {f"{table}/a.csv": text, f"{table}/a (1).csv": text},
    "odd part": lambda table, text: {f"{table}/a.csv": text, f"{table}/b.json": "[]"},
    "no part": lambda table, text: {f"{table}/_SUCCESS": ""},
    "Delta": lambda table, text: {f"{table}/a.parquet": parquet(text), f"{table}/_delta_log/0.json": "{}"},
}


def lay_out(folder, table, form):
    for name, content in (READ_FORMS | NAMED_FORMS)[form](table, take(folder, table)).items():
        put(folder / name, content)


@pytest.mark.parametrize("form", READ_FORMS)
def test_a_form_is_read_to_the_same_plan_with_no_finding(folder, clean, form):
    lay_out(folder, "stock", form)
    assert outcome(folder) == (clean, [])


@pytest.mark.parametrize("form", NAMED_FORMS)
def test_a_table_that_is_not_read_is_an_error_though_it_is_optional(folder, form):
    lay_out(folder, "shipped", form)
    assert {finding.table for finding in errors_in(request(folder).snapshot().findings)} == {"shipped"}


@pytest.mark.system
@settings(max_examples=15)
@given(
    st.sampled_from(["demand", "stock", "harvested", "harvest_forecast", "suppliers", "yields"]),
    st.sampled_from([*READ_FORMS, *NAMED_FORMS]),
)
def test_any_form_of_any_table_gives_the_same_plan_or_an_error_on_it(clean, table, form):
    with tempfile.TemporaryDirectory() as top:
        folder = running(Path(top) / "2025")
        lay_out(folder, table, form)
        snapshot = request(folder, "2025-07-15").snapshot()
    if form in READ_FORMS:
        assert (plan_id(snapshot, mid_season=True), snapshot.findings) == (clean, [])
    else:
        assert table in {finding.table for finding in errors_in(snapshot.findings)}


def test_a_portuguese_name_is_read(folder, clean):
    put(folder / "Estoque.csv", take(folder, "stock"))
    assert outcome(folder) == (clean, [])


def test_a_fault_in_a_part_has_that_parts_file_and_row(folder):
    take(folder, "shipped")
    write(folder / "shipped", a=f"{SHIPPED};2025-07-08,Juice,many", b=f"{SHIPPED};2025-09-09,Juice,lots")
    snapshot = request(folder).snapshot()
    assert [(finding.file, finding.row) for finding in snapshot.findings] == [("shipped/a.csv", 2)]
    assert {"shipped/a.csv", "shipped/b.csv"} <= set(snapshot.digests)


def test_a_count_in_a_folder_takes_the_date_of_its_name(folder, clean):
    take(folder, "stock")
    write(folder / "stock", **{"2025-07-08": "item,tonnes;Mid,9", "2025-07-15": "item,tonnes;Mid,20;Juice,5"})
    assert outcome(folder) == (clean, [])


@pytest.mark.parametrize("form", ["gzip", "bzip2", "zip"])
def test_unpacking_stops_at_the_size_limit(folder, monkeypatch, form):
    monkeypatch.setattr(size_limits, "FILE_BYTES", 2**20)
    put(folder / "demand.csv", NEW_DEMAND + "\n" * 2**21)
    lay_out(folder, "demand", form)
    [found] = request(folder).snapshot().findings
    assert (found.table, "1 MiB" in found.message) == ("demand", True)


def test_a_zipped_season_is_a_source(folder, clean, tmp_path):
    put(tmp_path / "2025.zip", zipped({f"2025/{path.name}": path.read_text() for path in folder.iterdir()}))
    assert outcome(tmp_path / "2025.zip") == (clean, [])


@pytest.mark.system
@pytest.mark.parametrize(
    ("file", "content", "severity"),
    [
        ("demand 2025-07-12.csv", NEW_DEMAND, "error"),
        ("demand (1).csv", NEW_DEMAND, "error"),
        ("demand.csv.gz", gzip.compress(NEW_DEMAND.encode()), "error"),
        ("semana 28/demand.csv", NEW_DEMAND, "error"),
        ("20-jul-2025/demand.csv", NEW_DEMAND, "error"),
        ("2025-07-12.csv", NEW_DEMAND, "error"),
        ("2025-07-12.rar", "Rar!", "error"),
        ("2025-07-12/Planilha1.csv", NEW_DEMAND, "error"),
        ("2025-07-12/export.csv", "a,b\n1,2\n", "error"),
        ("2025-07-12/demand.pdf", "%PDF", "error"),
        ("stock_new.csv", "item,tonnes\nMid,1\n", "error"),
        ("august.csv", f"{SHIPPED}\n2025-07-14,Juice,3\n", "error"),
        ("export.csv", f"{SHIPPED}\n2025-07-08,Juice,50\n", "warning"),
        ("demand_old.csv", NEW_DEMAND, "warning"),
        ("demand - Copy.csv", NEW_DEMAND, "warning"),
        ("demand.csv.bak", NEW_DEMAND, "warning"),
        ("stock (1).csv", RUNNING["stock"].replace(";", "\n") + "\n", "warning"),
        ("supplier phones.csv", "supplier,phone\nFarm,5551234\n", "warning"),
        ("contract.pdf", "%PDF", "warning"),
        ("2025-07-12/memo.pdf", "%PDF", "warning"),
        ("README.md", "# About", None),
        ("notes.txt", "Call the farm.", None),
        ("_demand v2.csv", NEW_DEMAND, None),
        ("Thumbs.db", "x", None),
    ],
    ids=lambda value: value if isinstance(value, str) and "\n" not in value else "",
)
def test_a_file_beside_the_tables_stops_the_run_only_if_it_may_be_newer(
    folder, clean, file, content, severity
):
    put(folder / file, content)
    assert outcome(folder) == (None if severity == "error" else clean, [(severity, file)] if severity else [])


def test_a_folder_that_is_set_aside_is_named_once(folder, clean):
    write(folder / "backup 2025-07-20", demand=NEW_DEMAND, stock="item,tonnes;Mid,1")
    assert outcome(folder) == (clean, [("warning", "backup 2025-07-20")])


def test_a_stray_does_not_stop_a_run_before_its_day_or_after_a_drop_that_gives_its_table(folder):
    put(folder / "demand 2025-07-18.csv", NEW_DEMAND)
    write(folder / "2025-07-21", demand=(folder / "demand.csv").read_text())
    severities = [outcome(folder, f"2025-07-{day}")[1][0][0] for day in (17, 18, 21)]
    assert severities == ["warning", "error", "warning"]


@pytest.mark.parametrize(
    ("name", "days"),
    [
        ("10-set-2025", ["2025-09-10"]),
        ("10 de setembro de 2025", ["2025-09-10"]),
        ("stock_20250910", ["2025-09-10"]),
        ("v2 2025_9_10", ["2025-09-10"]),
        ("10.09.2025", ["2025-09-10", "2025-10-09"]),
        ("2025-26", []),
        ("part-00000", []),
    ],
)
def test_the_days_that_a_name_may_mean(name, days):
    assert days_within(name) == [date.fromisoformat(day) for day in days]


def test_a_workbook_of_any_kind_in_a_drop_is_used_or_refused(folder):
    put(folder / "2025-07-12/export.xls", workbook({"demand": NEW_DEMAND}))
    assert request(folder).snapshot().tables["demand"]["tonnes"].tolist() == [250]
    put(folder / "2025-07-12/export.xls", b"\xd0\xcf\x11\xe0 cut short")
    assert outcome(folder) == (None, [("error", "2025-07-12/export.xls")])


@pytest.mark.parametrize(("title", "text"), [("demand", NEW_DEMAND), ("listas", "a")])
def test_the_visible_sheet_is_read_and_a_hidden_one_named(folder, clean, title, text):
    put(folder / "demand.xlsx", workbook({"Planilha1": take(folder, "demand"), title: text}, hidden=[title]))
    assert outcome(folder) == (clean, [("warning", f"demand.xlsx[{title}]")])


def test_a_hidden_sheet_is_read_where_nothing_visible_gives_its_table(folder, clean):
    sheets = {"stock": take(folder, "stock"), "demand": take(folder, "demand")}
    put(folder / "book.xlsx", workbook(sheets, hidden=["demand"]))
    assert outcome(folder) == (clean, [("warning", "book.xlsx[demand]")])
    put(folder / "book.xlsx", workbook(sheets | {"Orders": NEW_DEMAND}, hidden=["demand"]))
    assert ("error", "book.xlsx[Orders]") in outcome(folder)[1]


def test_a_sheet_with_a_tables_name_is_read_whatever_its_workbook_is_called(folder, clean):
    put(folder / "_tanks.xlsx", workbook({"stock": take(folder, "stock")}))
    assert outcome(folder) == (clean, [])


def test_another_tables_sheet_in_a_tables_workbook_is_an_error(folder):
    put(folder / "demand.xlsx", workbook({"demand": take(folder, "demand"), "stock": take(folder, "stock")}))
    assert outcome(folder) == (None, [("error", "demand.xlsx[stock]")])


def test_links_to_a_season_a_drop_and_a_file_are_followed(folder, clean, tmp_path):
    (folder / "2025-07-10").symlink_to(write(tmp_path / "elsewhere", shipped=take(folder, "shipped")))
    (folder / "latest").symlink_to("2025-07-10")
    (folder / "demand.csv").symlink_to((folder / "demand.csv").rename(folder / "demand v3.csv"))
    season(tmp_path / "source/2024", 2024)
    (tmp_path / "source/2025").symlink_to(folder)
    (tmp_path / "source/last year").symlink_to("2024")
    assert outcome(tmp_path / "source") == (clean, [])
    assert request(tmp_path / "source", "2024-07-05").snapshot().season == "2024"


@pytest.mark.parametrize(
    ("link", "target", "severity"),
    [
        ("2025-07-10", "gone", "error"),
        ("2025-07-10", ".", "error"),
        ("2025-07-10", "2025-07-10", "error"),
        ("firm_harvest.csv", "gone.csv", "error"),
        ("firm_harvest/again", ".", "error"),
        ("up", "..", "warning"),
    ],
)
def test_a_broken_link_or_a_loop_is_named(folder, link, target, severity):
    (folder / link).parent.mkdir(exist_ok=True)
    (folder / link).symlink_to(target)
    assert outcome(folder)[1] == [(severity, link)]


def test_a_pipe_is_not_waited_for(folder):
    os.mkfifo(folder / "firm_harvest.csv")
    assert outcome(folder)[1] == [("error", "firm_harvest.csv")]


def test_a_broken_link_that_may_be_the_season_is_an_error(tmp_path):
    season(tmp_path / "source/2024", 2024)
    (tmp_path / "source/2025").symlink_to("unmounted")
    assert outcome(tmp_path / "source", "2024-07-05")[1] == [("warning", "2025")]
    with pytest.raises(BadInput, match="leads to unmounted"):
        request(tmp_path / "source").snapshot()


@pytest.mark.parametrize(
    ("file", "found"),
    [
        ("12-jul-2025/demand.csv", ("error", "12-jul-2025")),
        ("demand 2025-07-12.csv", ("error", "demand 2025-07-12.csv")),
        ("papers/contract.pdf", ("warning", "papers")),
    ],
)
def test_what_stands_among_the_seasons_is_named(folder, tmp_path, file, found):
    shutil.move(folder, tmp_path / "source/2025")
    put(tmp_path / "source" / file, NEW_DEMAND)
    assert outcome(tmp_path / "source", "2025-07-15")[1] == [found]


@pytest.mark.parametrize("rows", [",Mid,1;,Juice,2;{}", "{};,Mid,1;,Juice,2"])
def test_an_undated_opening_count_does_not_hide_a_later_one(folder, clean, rows):
    write(folder, stock=f"{STOCK};" + rows.format("2025-07-15,Mid,20;2025-07-15,Juice,5"))
    assert outcome(folder) == (clean, [])
    assert request(folder).snapshot().earlier_counts["date"].tolist() == [pd.Timestamp("2025-07-01")] * 2


@pytest.mark.parametrize("workbook", [False, True])
def test_the_template_draws_no_finding(tmp_path, workbook):
    assert outcome(write_template(tmp_path / "new", workbook))[1] == []


@pytest.mark.parametrize(
    ("rows", "severity"),
    [
        ("2025-07-15,Mid,20;,Juice,5", "error"),
        (",Mid,20;,Other,1;2025-07-15,Juice,5", "error"),
        ("2025-07-08,Mid,9;,Juice,1;2025-07-15,Mid,20;2025-07-15,Juice,5", "warning"),
    ],
)
def test_a_count_that_is_dated_once_is_not_split_in_silence(folder, rows, severity):
    [found] = request(write(folder, stock=f"{STOCK};{rows}")).snapshot().findings
    assert (found.severity, "Write the date on each row" in found.message) == (severity, True)


@pytest.mark.parametrize(
    ("day", "severity"), [("14", "error"), ("13", "warning"), ("16", "warning"), ("25", None)]
)
def test_a_row_added_to_a_replaced_log_is_named(folder, day, severity):
    log = f"{SHIPPED};2025-07-08,Juice,50;2025-07-12,Juice,17"
    write(folder / "2025-07-14", shipped=log)
    write(folder / "2025-07-15", shipped=log)
    write(folder, shipped=f"{log};2025-07-{day},Juice,3")
    found = request(folder, "2025-07-20").snapshot().findings
    assert [(f.severity, f.file, f.row) for f in found] == (
        [(severity, "shipped.csv", 4)] if severity else []
    )


@pytest.mark.parametrize("as_of", [None, "2025-07-15"])
def test_a_count_added_to_a_replaced_file_is_an_error(folder, as_of):
    write(folder / "2025-07-10", stock="item,tonnes;Mid,7;Juice,1")
    assert outcome(folder, as_of) == (None, [("error", "stock.csv")])
    assert outcome(folder, "2025-07-14")[1] == []


def test_earlier_counts_span_drops_and_leave_out_the_unsound(folder):
    write(folder, stock=f"{STOCK};2025-07-02,mid,1;2025-07-03,Mid,many;2025-07-04,Mid,3")
    write(folder / "2025-07-05", stock=f"{STOCK};2025-07-04,Mid,4;,Mid,5")
    write(folder / "2025-07-15", stock=RUNNING["stock"], shipped=RUNNING["shipped"])
    snapshot = request(folder).snapshot()
    earlier = [(row.date.day, row.item, row.tonnes) for row in snapshot.earlier_counts.itertuples()]
    assert earlier == [(2, "Mid", 1), (4, "Mid", 4), (5, "Mid", 5)]
    replaced = {name: frame["tonnes"].tolist() for name, frame in snapshot.replaced.items()}
    assert replaced == {"stock": [5], "shipped": [50, 17]}


@pytest.mark.system
def test_check_lists_what_was_read_even_with_errors(folder, fcoj):
    write(folder / "2025-07-14", shipped=RUNNING["shipped"] + ";2025-07-29,Juice,1", yields="nothing")
    checked = fcoj("check", folder, "--json")
    read = {each.pop("table"): list(each.values()) for each in checked.json["read"]}
    assert checked.code == 3
    assert read["shipped"] == ["2025-07-14/shipped.csv", 2, "2025-07-08", "2025-07-13", "2025-07-14"]
    assert read["yields"][:2] == ["2025-07-14/yields.csv", None]
    shutil.rmtree(folder / "2025-07-14")
    lines = [" ".join(line.split()) for line in fcoj("check", folder).out.splitlines()]
    assert {"periods periods.csv 3 2025-07-01 to 2025-07-30", "stock stock.csv 2 2025-07-15"} <= set(lines)
