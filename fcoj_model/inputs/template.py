"""A small made-up season to type over: a folder of CSV files, or one workbook, in English or Portuguese."""

import csv
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from pathlib import Path
from typing import Any

import xlsxwriter

from fcoj_model.errors import UsageError
from fcoj_model.inputs import reference
from fcoj_model.inputs.reading import portuguese
from fcoj_model.names import unaccented
from fcoj_model.schema.settings import Settings
from fcoj_model.schema.tables import Column
from fcoj_model.topics import TABLES

_INTRO = {
    "en": "The numbers are made up: type your own over them. Boxes are 40.8 kg, tonnes are of concentrate and "
    "shares are fractions. Add the logs `harvested` and `shipped` once the season runs.",
    "pt": "Os números são fictícios: digite os seus por cima. As caixas são de 40,8 kg, as toneladas são de "
    "concentrado e as frações vão de 0 a 1. Quando a safra começar, acrescente os registros `colhido` e "
    "`expedido`. As explicações das tabelas e as mensagens do programa estão em inglês.",
}
# Only these tables and columns are written. Some tables say something by merely being there: an empty log says
# that nothing has happened.
_COLUMNS = {
    "periods": "period start end boxes_per_day min_days max_days",
    "closed_days": "date",
    "products": "product ratio_min ratio_max ratio_target goal_weight opening_backlog",
    "bases": "base ratio early acidity_error opening_backlog ratio_from ratio_to",
    "suppliers": "supplier spot",
    "harvest_forecast": "supplier fruit boxes",
    "fruits": "fruit early",
    "availability": "supplier fruit base period available",
    "maturation": "supplier fruit date ratio brix acid",
    "yields": "base period boxes_per_tonne",
    "fruit_loss": "supplier fruit period share",
    "fruit_prices": "supplier fruit period price",
    "supplier_capacity": "supplier period boxes",
    "firm_harvest": "supplier fruit period min_boxes max_boxes",
    "demand": "product period tonnes",
    "stock_costs": "item period holding shortage",
    "closing_values": "item value",
    "early_limits": "base period max_share",
    "stock": "item date tonnes",
    "stock_limits": "item period min_tonnes max_tonnes",
    "settings": "name value",
}
_ROWS: dict[str, list[tuple[Any, ...]]] = {
    "periods": [
        ("P1", date(2025, 7, 1), date(2025, 7, 31), 20000, 0, 26),
        ("P2", date(2025, 8, 1), date(2025, 8, 31), 20000, 0, 26),
        ("P3", date(2025, 9, 1), date(2025, 9, 30), 20000, 0, 25),
    ],
    "closed_days": [(date(2025, 7, 9),), (date(2025, 9, 7),)],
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
    "fruit_loss": [("*", "Pera", "P2", 0.01)],
    "fruit_prices": [("Own farms", "*", "*", 30), ("Market", "*", "*", 42.5)],
    "supplier_capacity": [("Market", "*", 200000)],
    "demand": [("Standard", period, 1100) for period in ("P1", "P2", "P3")],
    "stock_costs": [("*", "*", 60, None), ("Standard", "*", 70, 40000)],
    "closing_values": [("*", 7000)],
    "early_limits": [("*", "*", 0.15)],
    "stock": [("Sweet", date(2025, 7, 1), 1000)],
}
_SETTINGS = {"change_price": 1, "schedule_days": 14}


@dataclass
class _Sheet:
    title: str
    columns: list[Column]
    header: list[str]
    rows: list[list[Any]]


def _name(kind: str, name: str, language: str) -> str:
    return portuguese.spellings(kind, name)[0] if language == "pt" else name


def _heading(column: Column, language: str) -> str:
    if language == "en":
        return column.heading
    name = _name("column", column.name, language)
    return name if column.heading == column.name else f"{name} ({portuguese.unit(column.unit)})"


def _settings(language: str) -> Iterator[tuple[str, Any]]:
    for name, field in Settings.model_fields.items():
        value = "pt-BR" if (name, language) == ("locale", "pt") else _SETTINGS.get(name, field.default)
        is_word = value is None or isinstance(value, str)
        yield _name("setting", name, language), _name("word", value or "none", language) if is_word else value


def _sheets(language: str) -> Iterator[_Sheet]:
    for name, listed in _COLUMNS.items():
        columns = [TABLES[name].column(each) for each in listed.split()]
        rows = _settings(language) if name == "settings" else _ROWS.get(name, [])
        yield _Sheet(
            _name("table", name, language),
            columns,
            [_heading(column, language) for column in columns],
            [[*row, *[None] * (len(columns) - len(row))] for row in rows],
        )


def write_template(folder: Path, workbook: bool = False, language: str = "en") -> Path:
    """Returns the SOURCE to plan. `language` is `en` or `pt`."""
    if folder.exists() and (not folder.is_dir() or any(folder.iterdir())):
        raise UsageError(f"{folder} is not an empty folder, and nothing is overwritten. Give a new one.")
    folder.mkdir(parents=True, exist_ok=True)
    if workbook:
        path = folder / f"{folder.resolve().name}.xlsx"
        _write_workbook(path, language)
        return path
    title, names = "A season's tables", ""
    if language == "pt":
        title, names = "As tabelas de uma safra", reference.portuguese_markdown() + "\n"
    readme = f"# {title}\n\n{_INTRO[language]}\n\n{names}{reference.markdown()}"
    (folder / "README.md").write_text(readme, encoding="utf-8")
    for sheet in _sheets(language):
        _write_csv(folder / f"{unaccented(sheet.title)}.csv", sheet, language)
    return folder


def _write_csv(path: Path, sheet: _Sheet, language: str) -> None:
    """In Portuguese, as Excel in Brazil opens it: with a byte-order mark, semicolons and decimal commas."""
    encoding, delimiter, point = ("utf-8-sig", ";", ",") if language == "pt" else ("utf-8", ",", ".")
    with path.open("w", encoding=encoding, newline="") as file:
        writer = csv.writer(file, delimiter=delimiter)
        writer.writerow(sheet.header)
        for row in sheet.rows:
            writer.writerow(
                f"{cell:g}".replace(".", point) if isinstance(cell, float) else cell for cell in row
            )


def _about(language: str) -> Iterator[list[str]]:
    yield from (["", _INTRO[language]], [])
    for table in TABLES.values():
        columns = ", ".join(_name("column", name, language) for name in table.names)
        yield [_name("table", table.name, language), f"{reference.table_note(table)} Columns: {columns}."]
    yield []
    for name, _, meaning in reference.setting_rows():
        yield [_name("setting", name, language), f"A setting. {meaning}"]


def _write_workbook(path: Path, language: str) -> None:
    with xlsxwriter.Workbook(path, {"default_date_format": "yyyy-mm-dd"}) as book:
        bold = book.add_format({"bold": True})
        text = book.add_format({"num_format": "@"})  # or Excel makes 7 of the code 007
        about = book.add_worksheet("LEIAME" if language == "pt" else "README")
        about.set_column(0, 0, 30, bold)
        for line, row in enumerate(_about(language)):
            about.write_row(line, 0, row)
        for each in _sheets(language):
            sheet = book.add_worksheet(each.title)
            sheet.freeze_panes(1, 0)
            sheet.write_row(0, 0, each.header, bold)
            for at, column in enumerate(each.columns):
                sheet.set_column(at, at, 28, text if column.kind == "text" else None)
                if note := reference.column_note(column):
                    sheet.write_comment(0, at, note)
            for line, cells in enumerate(each.rows, 1):
                sheet.write_row(line, 0, cells)
