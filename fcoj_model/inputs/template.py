"""A small made-up season to type over: a folder of CSV files, or one workbook."""

import csv
from datetime import date
from pathlib import Path
from typing import Any

import xlsxwriter

from fcoj_model.errors import UsageError
from fcoj_model.inputs.reference import column_note, markdown, setting_rows, table_note
from fcoj_model.topics import LOGS, TABLES

_INTRO = (
    "The numbers are made up: type your own over them. Boxes are 40.8 kg, tonnes are of concentrate and "
    "shares are fractions. Add the logs `harvested` and `shipped` once the season runs."
)
_ROWS: dict[str, list[tuple[Any, ...]]] = {
    "periods": [
        ("P1", date(2025, 7, 1), date(2025, 7, 31), 20000, 0, 26),
        ("P2", date(2025, 8, 1), date(2025, 8, 31), 20000, 0, 26),
        ("P3", date(2025, 9, 1), date(2025, 9, 30), 20000, 0, 25),
    ],
    "products": [("Standard", 13, 15, 14, 1, 0)],
    "bases": [("Early", 14, 1, 0.01, 0), ("Tart", 12, 0, 0.01, 0), ("Sweet", 16, 0, 0.01, 0)],
    "suppliers": [("Own farms", 0), ("Market", 1)],
    "harvest_forecast": [
        ("Own farms", "Hamlin", 60000),
        ("Own farms", "Pera", 500000),
        ("Market", "Pera", 400000),
    ],
    "availability": [
        ("*", "Hamlin", "Early", "P1", 1),
        ("*", "Pera", "Tart", "P1", 1),
        ("*", "Pera", "Tart", "P2", 1),
        ("*", "Pera", "Sweet", "P3", 1),
    ],
    "yields": [("*", "*", 250), ("Early", "*", 280)],
    "fruit_prices": [("Own farms", "*", "*", 30), ("Market", "*", "*", 42.5)],
    "supplier_capacity": [("Market", "*", 200000)],
    "demand": [("Standard", period, 1000) for period in ("P1", "P2", "P3")],
    "stock_costs": [("*", "*", 60, None), ("Standard", "*", 70, 40000)],
    "early_limits": [("*", "*", 0.15)],
    "stock": [("Sweet", None, 1000)],
    "settings": [(name, default) for name, default, _ in setting_rows()],
}
# An empty log says that nothing has happened, which must not be said by a file that was merely left there.
_WRITTEN = [table for table in TABLES.values() if table.name not in LOGS]


def write_template(folder: Path, workbook: bool = False) -> Path:
    """Returns the SOURCE to plan."""
    if folder.exists() and (not folder.is_dir() or any(folder.iterdir())):
        raise UsageError(f"{folder} is not an empty folder, and nothing is overwritten. Give a new one.")
    folder.mkdir(parents=True, exist_ok=True)
    if workbook:
        path = folder / f"{folder.resolve().name}.xlsx"
        _write_workbook(path)
        return path
    (folder / "README.md").write_text(f"# A season's tables\n\n{_INTRO}\n\n{markdown()}", encoding="utf-8")
    for table in _WRITTEN:
        with (folder / f"{table.name}.csv").open("w", encoding="utf-8", newline="") as file:
            writer = csv.writer(file)
            writer.writerow(column.heading for column in table.columns)
            for row in _ROWS.get(table.name, []):
                writer.writerow([*row, *[None] * (len(table.columns) - len(row))])
    return folder


def _write_workbook(path: Path) -> None:
    with xlsxwriter.Workbook(path, {"default_date_format": "yyyy-mm-dd"}) as book:
        bold = book.add_format({"bold": True})
        text = book.add_format({"num_format": "@"})  # or Excel makes 7 of the code 007
        about = book.add_worksheet("README")
        about.set_column(0, 0, 20, bold)
        about.write(0, 1, _INTRO)
        for line, table in enumerate(TABLES.values(), 2):
            about.write_row(line, 0, [table.name, f"{table_note(table)} Columns: {', '.join(table.names)}."])
        for line, (name, _, meaning) in enumerate(setting_rows(), len(TABLES) + 3):
            about.write_row(line, 0, [name, f"A setting. {meaning}"])
        for table in _WRITTEN:
            sheet = book.add_worksheet(table.name)
            sheet.freeze_panes(1, 0)
            for at, column in enumerate(table.columns):
                sheet.set_column(at, at, 24, text if column.kind == "text" else None)
                sheet.write(0, at, column.heading, bold)
                if note := column_note(column):
                    sheet.write_comment(0, at, note)
            for line, row in enumerate(_ROWS.get(table.name, []), 1):
                sheet.write_row(line, 0, row)
