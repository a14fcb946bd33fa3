"""Findings about single cells of a staged table."""

from typing import Any

import pandas as pd

from fcoj_model.findings import Finding


def shown(value: Any, thousands: str = "") -> str:
    if isinstance(value, pd.Timestamp):
        return str(value.date())
    return f"{value:{thousands}.12g}" if isinstance(value, float | int) else str(value)


def at_cell(severity: Any, table: str, row: pd.Series, column: str, expected: str, message: str) -> Finding:
    value = None if pd.isna(row[column]) else shown(row[column])
    return Finding(severity, message, table, row["_file"], int(row["_row"]), column, value, expected)


def must_be(row: pd.Series, column: str, expected: str) -> tuple[str, str]:
    """What was expected, and the message."""
    return expected, f"{column} is {shown(row[column])}, but must be {expected}."
