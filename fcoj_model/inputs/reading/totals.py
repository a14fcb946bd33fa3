"""Telling a spreadsheet's total rows from data."""

import re
from collections.abc import Mapping

import numpy as np
import pandas as pd

from fcoj_model.schema.names import fold
from fcoj_model.schema.tables import Table

_WORD = r"(?:sub-?|grand )?tota(?:l|ls|is)(?: geral)?|soma|sum"
_ONLY = re.compile(rf"(?:{_WORD}):?")
_SAP_RESULT = r"resultado(?: global| total)?|(?:overall )?result"
_WITHIN = re.compile(rf"(?:{_WORD})(?:[ :].*)?|.* (?:{_WORD}):?|{_SAP_RESULT}")


def says_total(text: str) -> bool:
    return bool(_WITHIN.fullmatch(fold(text)))


def says_only_total(text: str) -> bool:
    return bool(_ONLY.fullmatch(fold(text)))


def _others_empty(texts: pd.DataFrame, name: str) -> np.ndarray:
    return texts.drop(columns=name).fillna("").eq("").all(axis=1).to_numpy()


def labelled_totals(
    table: Table, texts: pd.DataFrame, incomplete: np.ndarray, declared: Mapping[str, set[str]]
) -> np.ndarray:
    """Rows with "Total" or the like in a key cell, unless that is a real name, as `Total Citrus` may be.

    `texts` holds the key cells as text, `incomplete` marks rows that lack a required cell, and `declared`
    holds the folded names introduced by the tables read so far.
    """
    totals = np.zeros(len(texts), dtype=bool)
    for name in texts:
        column = table.column(name)
        if table.log:  # SAP marks its sums with stars
            totals |= (
                texts[name].isin(["*", "**", "***"]).to_numpy() & _others_empty(texts, name) & incomplete
            )
        for text in filter(says_total, texts[name].dropna().unique()):
            if column.introduces:
                real = name == "supplier" or not says_only_total(text)
            else:
                real = fold(text) in declared.get(column.name_kind, ())
            totals |= (texts[name] == text).to_numpy() & (incomplete | (not real))
    return totals


def unlabelled_totals(table: Table, frame: pd.DataFrame, keyless: np.ndarray) -> np.ndarray:
    """Rows with no key at all whose numbers are the sums of the other rows."""
    numbers = [column.name for column in table.values if column.kind == "number"]
    totals = np.zeros(len(frame), dtype=bool)
    for at in np.flatnonzero(keyless)[:200]:
        row, others = frame.iloc[at], frame[~keyless]
        if "_header" in frame:
            others = others[others["_header"] == row["_header"]]
        given = [name for name in numbers if pd.notna(row[name])]
        totals[at] = bool(given) and all(
            np.isclose(row[name], others[name].sum(), rtol=1e-4) for name in given
        )
    return totals
