"""plan.xlsx, read back with another library than the one that wrote it."""

import math
import re
from datetime import datetime
from types import SimpleNamespace

import openpyxl
import pandas as pd
import pytest
from openpyxl.utils.escape import unescape

import fcoj_model
from fcoj_model.report import workbook_sheets
from fcoj_model.report.workbook import write_workbook
from fcoj_model.topics import OUTPUTS
from fcoj_model.warehouse import parquet
from fcoj_model.warehouse.records import Manifest
from tests.model import tiny
from tests.support import case

NAMES = [
    *["=1+1", "{=1+1}", "+x", "-1", "@x", "007", "1e5", "2025-01", "TRUE", "#N/A", "inf", " padded "],
    *[
        "https://example.invalid/a",
        "mailto:a@example.invalid",
        "internal:Summary!A1",
        "<r>x</r>",
        "<r><t>&</r>",
    ],
    *["bell\x07", "nul\x00", "two\r\nlines", "_x0041_", "\uffff", "São João 🍊", "x" * 200],
]


def published(source, home):
    folder = fcoj_model.plan(source, home=home).folder
    manifest = Manifest.model_validate_json((folder / "plan.json").read_bytes())
    book = openpyxl.load_workbook(folder / "plan.xlsx")
    return SimpleNamespace(manifest=manifest, tables=parquet.read_tables(folder), folder=folder, book=book)


@pytest.fixture(scope="module")
def small(tmp_path_factory):
    return published(tiny.tables(), tmp_path_factory.mktemp("small"))


@pytest.fixture(scope="module")
def paper(tmp_path_factory):
    return published(case("paper-1"), tmp_path_factory.mktemp("paper"))


@pytest.fixture
def written(tmp_path):
    def write(plan, manifest=None, **tables):
        write_workbook(
            tmp_path / "plan.xlsx", plan.manifest.model_copy(update=manifest), plan.tables | tables
        )
        return openpyxl.load_workbook(tmp_path / "plan.xlsx")

    return write


def summary(book):
    return {label.strip(): value for label, value, _ in book["Summary"].values if label}


def lines(sheet):
    """A sheet by period, as {labels: {heading: figure}} without its empty cells."""
    _, _, header, *rows = sheet.values
    left = header.index("total")
    return {
        row[:left]: {name: x for name, x in zip(header[left:], row[left:], strict=True) if x is not None}
        for row in rows
    }


def each_month(figure):
    return pytest.approx({"total": 2 * figure, "Jul": figure, "Aug": figure})


def findings(messages):
    return pd.DataFrame({"severity": "warning", "message": messages}).reindex(
        columns=OUTPUTS["findings"].names
    )


def test_the_figures_are_those_worked_out_by_hand(small):
    book = small.book
    told = summary(book)
    assert book.sheetnames[0] == "Summary"
    assert [told[name] for name in ("Cost", "spot fruit", "holding", "Harvest", "Blended")] == pytest.approx(
        [225_000, 225_000, 0, 50_000, 200]
    )
    assert told["Ratio deviation"] == pytest.approx(200 * (5.5 - 5))
    assert (told["Status"], told["Plan from"], told["brix"]) == ("optimal", datetime(2025, 7, 1), 66)
    assert not {"Needs attention", "What-if"} & set(told)
    assert lines(book["Harvest by period"]) == {
        ("all suppliers", "all fruit"): each_month(25_000),
        ("Market", "sour"): each_month(18_750),
        ("Market", "sweet"): each_month(6_250),
    }
    assert lines(book["Blends by period"]) == {
        ("Juice", "blended (t)", None): each_month(100),
        ("Juice", "base (t)", "Sour"): each_month(75),
        ("Juice", "base (t)", "Sweet"): each_month(25),
        ("Juice", "ratio", None): pytest.approx({"Jul": 12, "Aug": 12}),
    }
    season, stock = lines(book["Season by period"]), lines(book["Stock by period"])
    assert season["plant (days)", "planned"] == each_month(2.5)
    assert season["cost (money)", "all costs"] == each_month(112_500)
    assert stock["base", "Sweet", "made"] == stock["base", "Sweet", "used in blends"] == each_month(25)
    assert stock["product", "Juice", "closing stock"] == {"Jul": 0, "Aug": 0}


def test_periods_run_by_date_and_not_by_name(small):
    _, starts, header, *_ = small.book["Harvest by period"].values
    assert (header[3:], starts[3:]) == (("Jul", "Aug"), (datetime(2025, 7, 1), datetime(2025, 8, 1)))


@pytest.mark.system
def test_each_sheet_holds_its_parquet_table(paper):
    book = paper.book
    for name in OUTPUTS:
        table = pd.read_parquet(paper.folder / f"{name}.parquet").astype(object)
        if OUTPUTS[name].optional and table.empty:
            assert name not in book.sheetnames
            continue
        unused = [c.name for c in OUTPUTS[name].columns if c.optional and table[c.name].isna().all()]
        table = table.drop(columns=[*unused, "wording"], errors="ignore")
        header, *rows = book[name].values
        assert [heading.partition(" (")[0] for heading in header] == list(table)
        for row, expected in zip(rows, table.where(table.notna(), None).to_numpy().tolist(), strict=True):
            cells = [cell.date() if isinstance(cell, datetime) else cell for cell in row]
            assert cells == [pytest.approx(x, rel=1e-15) if isinstance(x, float) else x for x in expected]
        assert summary(book)[name] == len(table)
        assert (book[name].freeze_panes, book[name].print_title_rows) == ("A2", "$1:$1")
        assert book[name].auto_filter.ref == book[name].dimensions
    assert summary(book)["Cost"] == pytest.approx(177184785.39)


def test_the_stock_sheet_balances(paper):
    stock = lines(paper.book["Stock by period"])
    opening = pd.read_csv(case("paper-1") / "stock.csv").set_index("item")["tonnes"]
    items = {labels[:2] for labels in stock}
    assert len(items) == 4 + 7
    for kind, item in items:
        gain, loss = ("blended", "demand") if kind == "product" else ("made", "used in blends")
        level = opening.get(item, 0)
        for period in paper.tables["periods"]["period"]:
            now = {labels[2]: x.get(period, 0) for labels, x in stock.items() if labels[1] == item}
            level += now[gain] - now[loss]
            assert now["closing stock"] - now.get("owed", 0) == pytest.approx(level, abs=1e-4)


def test_units_formats_and_links(paper):
    book = paper.book
    assert [cell.value for cell in book["stock"][1]][2:4] == ["closing (t)", "shortage (t)"]
    formats = [cell.number_format for cell in book["quality"][2]]
    assert formats[:7] == ["@", "@", "#,##0.0", "0.000", "0.00", "0.00", "0.0%"]
    assert book["periods"]["B2"].number_format == "yyyy-mm-dd"
    grid = book["Harvest by period"]
    assert (grid.freeze_panes, grid.print_title_cols, grid.auto_filter.ref[:4]) == ("D4", "$A:$C", "A3:O")
    links = [cell.hyperlink.location for cell in book["Summary"]["A"] if cell.hyperlink]
    assert links == [f"'{name}'!A1" for name in book.sheetnames[1:]]


def test_the_planners_sheets_are_set_apart_from_the_raw_tables(small):
    book = small.book
    own = ["Summary", *(f"{name} by period" for name in ("Season", "Harvest", "Blends", "Stock"))]
    tabs = [sheet.sheet_properties.tabColor.rgb for sheet in book]
    assert book.sheetnames[:5] == own and len(set(tabs[:5])) == 1 and tabs[0] not in tabs[5:]
    labels = list(summary(book))
    assert labels[labels.index("The planner's sheets") + 1 : labels.index("Settings")] == own[1:]
    assert labels[labels.index("Raw tables, for looking things up") + 1] == "harvest"


def test_names_stay_text(small, written):
    named = dict.fromkeys(["supplier", "fruit", "base", "period"], NAMES)
    periods = small.tables["periods"].iloc[[0] * len(NAMES)].assign(period=NAMES)
    book = written(
        small,
        {"season": "=A1", "scenario": "<r>&G</r>"},
        harvest=pd.DataFrame(named).assign(boxes=1.0),
        periods=periods,
        findings=findings(NAMES),
    )

    def texts(cells):
        return [unescape(cell.value) for cell in cells]

    assert texts(book["harvest"]["A"][1:]) == texts(book["findings"]["B"][1:]) == NAMES
    assert texts(book["Harvest by period"][3][3:]) == NAMES
    assert texts(book["Harvest by period"]["A"][4:]) == sorted(NAMES)
    assert (summary(book)["Season"], summary(book)["What-if"]) == ("=A1", "<r>&G</r>")
    cells = [cell for sheet in book for row in sheet.iter_rows() for cell in row]
    assert {cell.data_type for cell in cells} == {"s", "n", "d"}
    assert not any(cell.hyperlink and cell.hyperlink.target for cell in cells)


def test_what_excel_has_no_number_for(small, written):
    values = pd.DataFrame({"kind": "x", "cost_change": [math.inf, -math.inf, math.nan, 0.0]})
    book = written(
        small,
        marginal_values=values.reindex(columns=OUTPUTS["marginal_values"].names),
        periods=small.tables["periods"].assign(start=pd.to_datetime(["1899-07-01", "2025-08-01"])),
    )
    assert [row[4:6] for row in book["marginal_values"].values][1:] == [
        (None, x) for x in ("∞", "-∞", None, 0)
    ]
    assert [cell.value for cell in book["periods"]["B"][1:]] == ["1899-07-01", datetime(2025, 8, 1)]


def test_a_plan_that_does_nothing(small, written):
    book = written(small, **{name: frame[:0] for name, frame in small.tables.items() if name != "periods"})
    assert (summary(book)["Harvest"], lines(book["Blends by period"])) == (0, {})
    assert list(book["blend"].values) == [("product", "period", "base", "tonnes")]


def test_the_summary_says_what_needs_attention(small, written):
    bent = pd.DataFrame({"message": ["Too few days."]}).reindex(columns=OUTPUTS["violations"].names)
    book = written(
        small, {"status": "relaxed"}, violations=bent, findings=findings(["Too few days.", *"abcdefg"])
    )
    notes = [
        (label, note) for label, _, note in book["Summary"].values if label in ("Limit broken", "Warning")
    ]
    assert notes[:2] == [("Limit broken", "Too few days."), ("Warning", "a")]
    assert notes[-2:] == [("Warning", "e"), ("Warning", "And 2 more, on the sheet findings.")]
    assert summary(book)["Status"] == "relaxed"


@pytest.mark.parametrize("letter", ["x", "🍊"])
def test_text_too_long_for_a_cell_says_that_it_is_cut(small, written, letter):
    text = written(small, findings=findings([letter * 40_000]))["findings"]["B2"].value
    assert text.startswith(letter * 16_000) and text.endswith("the Parquet file has it all)")


def test_what_does_not_fit_one_sheet_goes_on_in_the_next(paper, written, monkeypatch):
    whole = paper.book
    monkeypatch.setattr(workbook_sheets, "MOST_ROWS", 25)
    monkeypatch.setattr(workbook_sheets, "MOST_COLUMNS", 15)
    monkeypatch.setattr(workbook_sheets, "_ROWS_AT_ONCE", 7)
    book = written(paper)

    def parts(name):
        return [sheet for sheet in book if re.fullmatch(rf"{name}( \(\d+\))?", sheet.title)]

    assert all(sheet.max_row <= 25 and sheet.max_column <= 15 for sheet in book.worksheets[1:])
    assert [summary(book)[sheet.title] for sheet in parts("stock")] == [24] * 5 + [12]  # 11 items, 12 months
    assert [row for sheet in parts("stock") for row in list(sheet.values)[1:]] == list(whole["stock"].values)[
        1:
    ]
    joined = {}
    for sheet in parts("Stock by period"):
        for labels, figures in lines(sheet).items():
            joined.setdefault(labels, {}).update(figures)
    assert joined == lines(whole["Stock by period"])


def test_a_file_that_cannot_be_written_is_an_os_error(small, tmp_path):
    with pytest.raises(FileNotFoundError):
        write_workbook(tmp_path / "nowhere" / "plan.xlsx", small.manifest, small.tables)
