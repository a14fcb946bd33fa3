"""When two tables, cells or settings differ."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from fcoj_model.schema.tables import Table


def same_rows(table: Table, old: pd.DataFrame, new: pd.DataFrame) -> bool:
    """In any order."""

    def digest(rows: pd.DataFrame) -> int:
        return int(pd.util.hash_pandas_object(rows.reindex(columns=table.names), index=False).sum())

    return len(old) == len(new) and (old.empty or old.equals(new) or digest(old) == digest(new))


def as_text(value: Any) -> str | None:
    """With all the digits that a planner could have meant."""
    if pd.isna(value):
        return None
    return f"{value:.12g}" if isinstance(value, float) else str(value).removesuffix(" 00:00:00")


def differ(old: pd.Series, new: pd.Series) -> pd.Series:
    """Two empty cells are the same, and so are two numbers that are written the same."""
    unequal = (old != new) & (old.notna() | new.notna())
    if old.dtype.kind == new.dtype.kind == "f":
        return unequal & ~((new / old - 1).abs() < 1e-12)
    return unequal


def changed_settings(old: Mapping[str, Any], new: Mapping[str, Any]) -> list[tuple[str, Any, Any]]:
    return [(name, old.get(name), new.get(name)) for name in {**old, **new} if old.get(name) != new.get(name)]
