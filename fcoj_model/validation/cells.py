"""Findings about single cells of a staged table."""

from typing import Any

import pandas as pd

from fcoj_model.findings import Finding
from fcoj_model.language.messages import Text, joined, say


def shown(value: Any) -> Text:
    """With all its digits."""
    if isinstance(value, float | int):
        return say("{number:.12g}", number=value)
    return joined("", [value if isinstance(value, pd.Timestamp) else str(value)])


def place_of(table: str, row: pd.Series | dict[str, Any], column: str) -> dict[str, Any]:
    """Where a staged row's cell was given, as a finding says it."""
    return {"table": table, "file": row["_file"], "row": int(row["_row"]), "column": column}


def at_cell(severity: Any, table: str, row: pd.Series, column: str, expected: str, message: str) -> Finding:
    value = None if pd.isna(row[column]) else str(shown(row[column]))
    return Finding(severity, message, **place_of(table, row, column), value=value, expected=str(expected))


def must_be(column: str, expected: str, row: pd.Series) -> tuple[str, str]:
    """What was expected, and the message."""
    return expected, say(
        "{column} is {value}, but must be {expected}.",
        column=column,
        value=shown(row[column]),
        expected=expected,
    )
