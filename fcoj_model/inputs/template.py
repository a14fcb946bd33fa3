"""A small made-up season to type over: a folder of CSV files, or one workbook, in English or Portuguese."""

import csv
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import xlsxwriter

from fcoj_model.errors import UsageError
from fcoj_model.inputs import reference
from fcoj_model.inputs import template_figures as figures
from fcoj_model.inputs.reading import portuguese
from fcoj_model.schema.names import unaccented
from fcoj_model.schema.settings import Settings
from fcoj_model.schema.tables import Column
from fcoj_model.topics import TABLES

_INTRO = {
    "en": "The numbers are made up: type your own over them. Boxes are 40.8 kg, tonnes are of the juice as it "
    "is stored, and shares are fractions. Add the logs `harvested` and `shipped` once the season runs.",
    "pt": "Os números são fictícios: digite os seus por cima. As caixas são de 40,8 kg, as toneladas são do "
    "suco como é estocado e as frações vão de 0 a 1. Quando a safra começar, acrescente os registros `colhido` e "
    "`expedido`. As explicações das tabelas e as mensagens do programa estão em inglês.",
}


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
    brazilian = {"locale": "pt-BR", "language": "pt-BR", "currency": "R$"}
    given = figures.SETTINGS | (brazilian if language == "pt" else {})
    for name, field in Settings.model_fields.items():
        value = given.get(name, field.default)
        is_word = value is None or isinstance(value, str)
        yield _name("setting", name, language), _name("word", value or "none", language) if is_word else value


def _with_trade(
    tables: dict[str, str], numbers: figures.Rows, with_sites: bool
) -> tuple[dict[str, str], figures.Rows]:
    tables, numbers = dict(tables), dict(numbers)
    for name, more in (figures.TRADE_COLUMNS | ({"sailings": "family"} if with_sites else {})).items():
        columns = [each for each in more.split() if with_sites or each != "site"]
        tables[name] = " ".join([*tables.get(name, "").split(), *columns])
    for name, rows in figures.TRADE_ROWS.items():
        numbers[name] = [*numbers.get(name, []), *(tuple(map(row.get, tables[name].split())) for row in rows)]
    return tables, numbers


def _sheets(language: str, with_sites: bool, with_trade: bool) -> Iterator[_Sheet]:
    tables = figures.COLUMNS | (figures.NETWORK_COLUMNS if with_sites else {})
    numbers = figures.ROWS | (figures.NETWORK_ROWS if with_sites else {})
    if with_trade:
        tables, numbers = _with_trade(tables, numbers, with_sites)
    for name, listed in tables.items():
        columns = [TABLES[name].column(each) for each in listed.split()]
        rows = _settings(language) if name == "settings" else numbers.get(name, [])
        yield _Sheet(
            _name("table", name, language),
            columns,
            [_heading(column, language) for column in columns],
            [[*row, *[None] * (len(columns) - len(row))] for row in rows],
        )


def write_template(
    folder: Path,
    workbook: bool = False,
    language: str = "en",
    with_sites: bool = False,
    with_trade: bool = False,
) -> Path:
    """Returns the SOURCE to plan. `language` is `en` or `pt`."""
    if folder.exists() and (not folder.is_dir() or any(folder.iterdir())):
        raise UsageError(f"{folder} is not an empty folder, and nothing is overwritten. Give a new one.")
    folder.mkdir(parents=True, exist_ok=True)
    sheets = _sheets(language, with_sites, with_trade)
    if workbook:
        path = folder / f"{folder.resolve().name}.xlsx"
        _write_workbook(path, language, sheets)
        return path
    title, names = "A season's tables", ""
    if language == "pt":
        title, names = "As tabelas de uma safra", reference.portuguese_markdown() + "\n"
    readme = f"# {title}\n\n{_INTRO[language]}\n\n{names}{reference.markdown()}"
    (folder / "README.md").write_text(readme, encoding="utf-8")
    for sheet in sheets:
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


def _write_workbook(path: Path, language: str, sheets: Iterator[_Sheet]) -> None:
    with xlsxwriter.Workbook(path, {"default_date_format": "yyyy-mm-dd"}) as book:
        bold = book.add_format({"bold": True})
        text = book.add_format({"num_format": "@"})  # or Excel makes 7 of the code 007
        about = book.add_worksheet("LEIAME" if language == "pt" else "README")
        about.set_column(0, 0, 30, bold)
        for line, row in enumerate(_about(language)):
            about.write_row(line, 0, row)
        for each in sheets:
            sheet = book.add_worksheet(each.title)
            sheet.freeze_panes(1, 0)
            sheet.write_row(0, 0, each.header, bold)
            for at, column in enumerate(each.columns):
                sheet.set_column(at, at, 28, text if column.kind == "text" else None)
                if note := reference.column_note(column):
                    sheet.write_comment(0, at, note)
            for line, cells in enumerate(each.rows, 1):
                sheet.write_row(line, 0, cells)
