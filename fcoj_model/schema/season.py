"""What is left of a season on plan_from: validated, with every `*` expanded. The model's only input."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from datetime import date
from functools import wraps
from typing import Any, TypeVar

import pandas as pd

from fcoj_model.schema.settings import Settings
from fcoj_model.schema.tables import CONCENTRATE, has_sites

T = TypeVar("T")


@dataclass(frozen=True)
class Season:
    """`season.lots` is the frame of sql/season/lots.sql; each topic names its frames in `FRAMES`.

    A frame's order follows from its content alone. One that holds a limit says where each row was given, in
    `_file` and `_row`. A season without `sites` has one site, whose name is empty.
    """

    plan_from: date
    settings: Settings
    frames: Mapping[str, pd.DataFrame]
    _derived: dict[str, Any] = field(default_factory=dict, init=False, repr=False, compare=False)

    def __getattr__(self, name: str) -> pd.DataFrame:
        try:
            return vars(self)["frames"][name]
        except KeyError:
            raise AttributeError(name) from None

    def with_frames(self, **frames: pd.DataFrame) -> "Season":
        return replace(self, frames={**self.frames, **frames})

    def with_settings(self, **changes: Any) -> "Season":
        return replace(self, settings=self.settings.model_copy(update=changes))

    @property
    def has_sites(self) -> bool:
        return has_sites(self.sites)

    @property
    def as_concentrate(self) -> pd.Series:
        """By item, the tonnes of concentrate that a tonne of it stands for."""
        return self.opening.groupby("item")["as_concentrate"].first()

    @property
    def has_families(self) -> bool:
        return bool((self.opening["family"] != CONCENTRATE).any())


# A frame of the season by name, or one made from them. pandas takes as long over no rows as over a hundred, so where a
# season does not use a limit, its index returns at once, and needs no columns.
Index = str | Callable[[Season], pd.DataFrame]


def index_of(index: Index, season: Season) -> pd.DataFrame:
    return (season.frames[index] if isinstance(index, str) else index(season)).reset_index(drop=True)


def filled(name: str, column: str) -> Callable[[Season], pd.DataFrame]:
    """The rows of a frame whose `column` is not empty."""

    def index(season: Season) -> pd.DataFrame:
        frame = season.frames[name]
        return frame[frame[column].notna()] if len(frame) else frame

    return index


def above_zero(name: str, column: str) -> Callable[[Season], pd.DataFrame]:
    """The rows of a frame whose `column` is above 0."""

    def index(season: Season) -> pd.DataFrame:
        frame = season.frames[name]
        return frame[frame[column] > 0] if len(frame) else frame

    return index


def derived(make: Callable[[Season], T]) -> Callable[[Season], T]:
    """Worked out once for each season."""
    name = f"{make.__module__}.{make.__name__}"

    @wraps(make)
    def remembered(season: Season) -> T:
        if name not in season._derived:
            season._derived[name] = make(season)
        return season._derived[name]

    return remembered


def as_tonnes(season: Season, boxes: float) -> float:
    """Boxes as concentrate at the season's middling yield, to weigh one warning against another."""
    picks = season.availability
    tonnes = (picks["base"].map(season.as_concentrate).astype(float) / picks["boxes_per_tonne"]).median()
    return float(boxes * tonnes) if len(picks) else 0.0
