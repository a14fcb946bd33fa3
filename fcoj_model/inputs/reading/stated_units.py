"""Holding a table to the units that its header, a column of units, or its currency signs state."""

import re

import numpy as np
import pandas as pd

from fcoj_model.findings import Finding, error, warning
from fcoj_model.inputs.reading import units
from fcoj_model.inputs.reading.cells import Percent, as_excel_shows, read_number, read_text
from fcoj_model.inputs.reading.headers import Heading, named_columns
from fcoj_model.inputs.reading.view import View, distinct
from fcoj_model.language.messages import listed, say
from fcoj_model.schema.names import bare
from fcoj_model.schema.tables import Column, Table

_SURELY_UNITS = {"um", "umb", "unidademedida", "unidademedidabasica"}
_SURELY_UNITS |= {"uom", "unitofmeasure", "baseunit", "meins"}
_MAYBE_UNITS = {"unit", "units", "unidade", "unid", "un", "und", "medida"}  # a plant is a `unidade` too
_CURRENCIES = {"BRL": r"R\$|BRL", "USD": r"US?\$|USD", "EUR": "€|EUR"}


def _large_numbers(table: Table) -> list[Column]:
    return [column for column in table.values if column.kind == "number" and not column.small]


def unit_column(view: View) -> int | None:
    """The position of a column that gives each row's unit."""
    numbers = _large_numbers(view.table)
    for at, text in enumerate(view.header if numbers else []):
        if named_columns([text], view.table):
            continue
        cells = {cell.strip() for cell in view.body[at][:1000] if isinstance(cell, str)} - {"", text}
        stated = [unit for cell in cells if (unit := units.parse(cell))]
        relevant = [unit for unit in stated if any(units.bears_on(unit, column) for column in numbers)]
        needs_converting = any(unit.measures and unit.size != 1 for unit in relevant)
        only_units = len(relevant) == len(cells) and needs_converting
        if bare(text) in _SURELY_UNITS or (bare(text) in _MAYBE_UNITS and stated) or only_units:
            return at
    return None


def _has_its_sign(cell: object) -> bool:
    return isinstance(cell, Percent) or "%" in str(cell) or not any(read_number(cell).values())


def in_header(view: View, named: dict[int, Heading]) -> list[Finding]:
    findings = []
    for at, heading in named.items():
        column, unit = view.columns[at], units.parse(heading.unit.replace("_", " "))
        if unit is None or units.fits(unit, column):
            continue
        if not (unit.measures == column.unit == "share" and all(map(_has_its_sign, view.body[at]))):
            place = view.place() | {"column": view.header[at], "value": heading.unit}
            findings.append(error(units.refusal(heading.unit, column), **place))
    return findings


def mixed_currencies(view: View) -> list[Finding]:
    money = [at for at, column in view.columns.items() if column.unit.startswith("money")]
    if not money:
        return []
    money += [at for at, text in enumerate(view.header) if bare(text) in ("moeda", "currency")]
    text = " ".join(str(cell) for at in money for cell in (view.header[at], *distinct(view.body[at])))
    found = [name for name, signs in _CURRENCIES.items() if re.search(signs, text, re.IGNORECASE)]
    if len(found) < 2:
        return []
    return [error(f"The prices are in {listed(found)}. Convert them all to one currency.", **view.place())]


def converted(table: Table, frame: pd.DataFrame, place: dict) -> tuple[pd.DataFrame, list[Finding]]:
    """Each row's figures in the declared unit, by its `_unit`."""
    findings: list[Finding] = []
    stated = frame["_unit"].map(read_text)
    columns = [column for column in _large_numbers(table) if column.unit]
    scaled = frame.copy()
    for text, rows in frame.groupby(stated):
        unit, here = units.parse(text), place | {"row": int(rows["_row"].iloc[0]), "value": text}
        for column in (column for column in columns if rows[column.name].notna().any()):
            factor = units.factor(unit, column) if unit else None
            if not text or factor == 1 or (unit and units.is_price_basis(unit, column)):
                continue
            if factor is None:
                message = units.refusal(text, column)
                given = rows["_row"][rows[column.name].notna()]
                findings += [error(message, **here | {"row": int(row)}, column=column.name) for row in given]
                scaled.loc[rows.index, column.name] = np.nan
            else:
                scaled.loc[rows.index, column.name] = (rows[column.name] * factor).map(as_excel_shows)
                ours = say("boxes") if column.unit == "boxes" else column.unit
                told = say(
                    "Figures in '{theirs}' were converted to {ours}, from this row on.",
                    theirs=text,
                    ours=ours,
                )
                findings.append(warning(told, **here, column=column.name, kind="converted unit"))
    if findings:  # where units vary, a row without one could be in any
        message = "The row has no unit, while others are not in the usual one. Fill it in."
        findings += [error(message, **place | {"row": int(row)}) for row in frame["_row"][stated == ""]]
    return scaled, findings
