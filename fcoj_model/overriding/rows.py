"""An input table as plain rows by key, which is how an override holds and compares them."""

import math
from collections.abc import Iterable
from typing import Any

import pandas as pd

from fcoj_model.schema.overrides import Values
from fcoj_model.schema.tables import STAR, Table, Tables, empty_frame, with_types

Key = tuple[str, ...]
CARGO = "transferred"


def key_names(table: Table) -> list[str]:
    """Cargo that left on one day may arrive on several, so there the source's day of arrival tells rows apart."""
    return [*table.keys, "arrives"] if table.name == CARGO else table.keys


def filled(table: Table, tables: Tables) -> pd.DataFrame:
    """The table, with what an empty cell stands for written in it."""
    blank = empty_frame(table)
    meant = {c.name: STAR if c.star else c.default for c in table.columns if c.optional}
    frame = with_types(tables.get(table.name, blank).reindex(columns=blank.columns), blank.dtypes)
    return frame.fillna({name: value for name, value in meant.items() if value is not None})


def _plain(frame: pd.DataFrame, names: list[str]) -> list[tuple[Any, ...]]:
    columns = []
    for name in names:
        cells = frame[name].dt.strftime("%Y-%m-%d") if frame[name].dtype.kind == "M" else frame[name]
        columns.append(cells.astype(object).where(cells.notna(), None).tolist())
    return list(zip(*columns, strict=True)) if names else [()] * len(frame)


def keys_in(table: Table, frame: pd.DataFrame) -> list[Key]:
    return _plain(frame, key_names(table))


def by_key(table: Table, frame: pd.DataFrame) -> dict[Key, Values]:
    names = [column.name for column in table.values]
    values = (dict(zip(names, row, strict=True)) for row in _plain(frame, names))
    return dict(zip(keys_in(table, frame), values, strict=True))


def as_frame(table: Table, rows: Iterable[Values]) -> pd.DataFrame:
    blank = empty_frame(table)
    return with_types(pd.DataFrame(list(rows), columns=blank.columns), blank.dtypes)


def same(one: object, other: object) -> bool:
    """Two files may write one figure a last digit apart."""
    if isinstance(one, int | float) and isinstance(other, int | float):
        return math.isclose(one, other, rel_tol=1e-12)
    return one == other
