"""The books add all juice up, so they read every family in tonnes of concentrate."""

import re
from collections.abc import Mapping
from dataclasses import replace

import pandas as pd

from fcoj_model.findings import Finding
from fcoj_model.language.messages import joined, say
from fcoj_model.topics import STAGED


def families_of(tables: Mapping[str, pd.DataFrame]) -> dict[str, str]:
    """By item."""
    return {
        item: family
        for table, column in [("products", "product"), ("bases", "base")]
        if "family" in tables.get(table, ())
        for item, family in zip(tables[table][column], tables[table]["family"], strict=True)
    }


def factors(tables: Mapping[str, pd.DataFrame], brix: float) -> dict[str, float]:
    """The tonnes of concentrate that a tonne stands for, of each item that is no concentrate."""
    if "families" not in tables:
        return {}
    of_family = dict(zip(tables["families"]["family"], tables["families"]["brix"] / brix, strict=True))
    return {item: of_family[family] for item, family in families_of(tables).items() if family in of_family}


def in_concentrate(table: str, rows: pd.DataFrame, of_item: Mapping[str, float]) -> pd.DataFrame:
    """An input table with every item's tonnes converted. `as_concentrate` says by how much."""
    item = next((name for name in ("item", "product", "base") if name in rows), None)
    tonnes = [column.name for column in STAGED[table].columns if column.unit == "t" and column.name in rows]
    if not (of_item and item and tonnes):
        return rows
    factor = rows[item].map(of_item).astype(float).fillna(1.0)
    return rows.assign(**{name: rows[name] * factor for name in tonnes}, as_concentrate=factor)


def as_stored(rows: pd.DataFrame, column: str) -> pd.Series:
    """A converted column as it was written."""
    return (rows[column] / rows["as_concentrate"]).round(6) if "as_concentrate" in rows else rows[column]


def with_unit_said(findings: list[Finding], of_item: Mapping[str, float]) -> list[Finding]:
    said = say("All juice is counted here as concentrate.")
    return [
        replace(each, message=joined(" ", [each.text, said]))
        if of_item and (each.column == "tonnes" or re.search(r"[0-9] t\b", each.message))
        else each
        for each in findings
    ]
