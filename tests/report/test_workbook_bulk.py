"""A long table's rows, written in bulk, must read back as XlsxWriter's own would."""

import openpyxl
import pandas as pd
import pytest
from xlsxwriter import Workbook

from fcoj_model.report import workbook_bulk
from fcoj_model.report.workbook_sheets import Sheets
from fcoj_model.schema.tables import Column, Table, key, number

TABLE = Table("picks", "", (key("name"), number("boxes", "boxes", ""), Column("date", "date", "")))
PLAIN = pd.DataFrame(
    {
        "name": ["=1+1", "<b>&amp;\"'", "007", None, "São João 🍊"],
        "boxes": [1e-7, 1 / 3, None, -2.5e21, 168808.0],
        "date": pd.to_datetime(["2025-10-13", None, "1901-01-01", "2024-02-29", "2200-12-31"]),
    }
)


def cells(tmp_path, monkeypatch, frame, from_rows):
    monkeypatch.setattr(workbook_bulk, "FROM_ROWS", from_rows)
    with Workbook(tmp_path / "outline.xlsx", {"constant_memory": True}) as book:
        sheets = Sheets(book, "")
        sheets.blank("Summary")
        sheets.add_table(TABLE, frame)
    workbook_bulk.fill_in(tmp_path / "outline.xlsx", tmp_path / "plan.xlsx", sheets.unfilled)
    sheet = openpyxl.load_workbook(tmp_path / "plan.xlsx")["picks"]
    return bool(sheets.unfilled), [[(c.value, c.data_type, c.number_format) for c in row] for row in sheet]


def test_the_same_cells_types_and_formats(tmp_path, monkeypatch):
    monkeypatch.setattr(workbook_bulk, "_ROWS_AT_ONCE", 2)
    (in_bulk, quick), (also, slow) = (cells(tmp_path, monkeypatch, PLAIN, rows) for rows in (1, 99))
    assert (in_bulk, also) == (True, False)
    assert quick == slow and quick[1][0] == ("=1+1", "s", "@")


@pytest.mark.parametrize(
    "odd",
    [
        {"name": " a"},
        {"name": "a\x01"},
        {"name": "_x0041_"},
        {"boxes": float("inf")},
        {"date": pd.Timestamp("1900-02-01")},
    ],
)
def test_cells_that_need_care_are_left_to_xlsxwriter(tmp_path, monkeypatch, odd):
    assert not cells(tmp_path, monkeypatch, PLAIN.assign(**odd), 1)[0]
