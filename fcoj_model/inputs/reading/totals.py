"""Telling a spreadsheet's total rows from data."""

import re
from collections.abc import Mapping

import numpy as np
import pandas as pd

from fcoj_model.inputs.reading.view import Cells, distinct, where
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


def labelled_totals(
    table: Table, texts: Cells, incomplete: np.ndarray, declared: Mapping[str, set[str]]
) -> np.ndarray:
    """Rows with "Total" or the like in a key cell, unless that is a real name, as `Total Citrus` may be.

    `texts` holds the key cells as text, `incomplete` marks rows that lack a required cell, and `declared`
    holds the folded names introduced by the tables read so far.
    """
    totals = np.zeros(len(incomplete), dtype=bool)
    for name, cells in texts.items():
        column = table.column(name)
        if table.log:  # SAP marks its sums with stars
            others_empty = np.all([texts[other] == "" for other in texts if other != name], axis=0)
            totals |= where(cells, lambda text: text in ("*", "**", "***")) & others_empty & incomplete
        for text in filter(says_total, distinct(cells)):
            if column.introduces:
                real = name == "supplier" or not says_only_total(text)
            else:
                real = fold(text) in declared.get(column.name_kind, ())
            totals |= (cells == text) & (incomplete | (not real))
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
