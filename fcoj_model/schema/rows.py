"""A frame's rows as typed objects, so that mypy knows what a limit may read. A topic extends these with its own."""

from collections import namedtuple
from dataclasses import dataclass, fields
from functools import cache
from typing import Any, TypeVar

import pandas as pd

from fcoj_model.language.messages import restored

R = TypeVar("R")


@dataclass
class InPeriod:
    period: str


@dataclass
class AtSite(InPeriod):
    site: str


@dataclass
class ItemAtSite(AtSite):
    item: str


@dataclass
class Pick(InPeriod):
    supplier: str
    fruit: str


def rows_as(kind: type[R], frame: pd.DataFrame) -> list[R]:
    """`kind` is a dataclass whose fields are columns of the frame."""
    if frame.empty:
        return []
    names = [field.name for field in fields(kind)]  # type: ignore[arg-type]
    if lacking := [name for name in names if name not in frame]:
        raise TypeError(f"{kind.__name__} has the fields {lacking}, but its frame only {list(frame)}")
    return [kind(*cells) for cells in zip(*(frame[name].tolist() for name in names), strict=True)]


@cache
def _row_type(columns: tuple[str, ...]) -> Any:
    return namedtuple("Row", columns)


def rows(frame: pd.DataFrame) -> list[Any]:
    """With the columns as attributes, but for those that begin with `_`. Several times quicker than itertuples."""
    if frame.empty:
        return []
    columns = tuple(name for name in frame.columns if not name.startswith("_"))
    return list(map(_row_type(columns)._make, zip(*(frame[name].tolist() for name in columns), strict=True)))


def records(frame: pd.DataFrame) -> list[dict[str, Any]]:
    """With None for an empty cell, as a template or JSON wants it."""
    return frame.astype(object).where(frame.notna(), None).to_dict("records")


def sentences(frame: pd.DataFrame) -> list[str]:
    """The `message` of each row, which reads in any language where the row has its `wording`."""
    return [restored(row["message"], row.get("wording")) for row in frame.to_dict("records")]
