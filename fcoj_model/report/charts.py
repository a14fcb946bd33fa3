"""The geometry of a chart. `templates/parts.html` draws it as inline SVG, which needs no script and prints."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
import pandas as pd

from fcoj_model.language.formats import NOTHING, fixed, number
from fcoj_model.language.messages import joined, say, to_say

PALETTE = (
    *("#e8871e", "#2f7f9f", "#6aa84f", "#8d6cab", "#e6c029", "#a5603a"),
    *("#7cc4d6", "#e58fa8", "#2e6b4f", "#3f4f8f", "#b9cf7a", "#c9a98a"),
)
ORANGE, BLUE, GREEN = PALETTE[:3]
INK, GREY, RED = "#22302b", "#b4bcb7", "#c0392b"
_PAGE, _FRAME = 1240, 40  # pixels: the page's width, and what frames and gutters take from each column
_LEFT, _RIGHT, _TOP = 54, 10, 8
_LETTER, _LONGEST = 6.6, 14  # an axis label's pixels a letter, and its most letters
# From how far an axis reaches: what its labels are divided by, and how they are written.
_SCALES = [
    (1e9, 1e9, to_say("{number} bn")),
    (1e6, 1e6, to_say("{number} M")),
    (1e4, 1e3, to_say("{number} k")),
]


@dataclass(frozen=True)
class Series:
    """Bars stack. A `limit` or a dashed `guide` is level across each slot. Only a DayChart draws an `area`.

    NaN leaves a gap.
    """

    name: str
    values: Sequence[float] | pd.Series
    mark: Literal["bar", "area", "line", "limit", "guide", "dot", "halo"]
    colour: str


def stacked(
    frame: pd.DataFrame,
    colours: dict[str, str] | None = None,
    named: Callable[[str], str] = lambda name: name,
) -> list[Series]:
    """A series of bars for each column that holds anything; those with no colour are summed into one.

    `named` words a column for the legend: `say`, where the columns are our words and not the user's.
    """
    frame = frame.fillna(0.0)
    frame = frame.loc[:, frame.abs().max() >= NOTHING]
    colours = colours or coloured(frame.abs().sum())
    series = [Series(named(name), frame[name], "bar", colours[name]) for name in frame if name in colours]
    if rest := [name for name in frame if name not in colours]:
        name = named(rest[0]) if len(rest) == 1 else say("{count} others", count=len(rest))
        series.append(Series(name, frame[rest].sum(axis=1), "bar", GREY))
    return series


def coloured(sizes: pd.Series) -> dict[str, str]:
    """A colour for each of the largest, in the order given."""
    largest = sizes.index[sizes.index.isin(sizes.nlargest(len(PALETTE)).index)]
    return dict(zip(largest, PALETTE, strict=False))


def ticks(low: float, high: float, most: int = 5) -> dict[float, str]:
    """Round values that span the range, with their labels."""
    if high - low < NOTHING + 1e-8 * abs(low):
        high = low + max(abs(low) / 10, 1)
    rough = (high - low) / most
    power = 10.0 ** math.floor(math.log10(rough))
    step = next(power * digit for digit in (1, 2, 5, 10) if power * digit >= rough * (1 - 1e-9))
    steps = range(math.floor(low / step + 1e-6), math.ceil(high / step - 1e-6) + 1)
    reach = step * max(-steps[0], steps[-1])
    size, words = next((scale[1:] for scale in _SCALES if reach >= scale[0]), (1.0, ""))
    decimals = max(0, -math.floor(math.log10(step / size) + 1e-9))
    digits = {n * step: fixed(n * step / size, decimals) for n in steps}
    return {at: "0" if not at else say(words, number=text) if words else text for at, text in digits.items()}


class Chart:
    """One slot for each label: side by side, or at the numbers `at` along an axis named `along`.

    The solver's rounding counts as zero. A chart of quantities that are all zero has no `series`, and is not drawn.
    """

    def __init__(
        self,
        title: str,
        unit: str,
        labels: Sequence[str] | pd.Index | pd.Series,
        series: Sequence[Series],
        *,
        across: int = 2,  # how many such charts fill the page's width
        height: int = 230,
        band: tuple[float, float] | None = None,  # NaN for an end that is open
        from_zero: bool = True,
        at: Sequence[float] | pd.Series | None = None,
        along: str = "",
        written: Callable[[float], str] = number,
    ) -> None:
        self.title, self.unit, self.series, self.band, self.along = title, unit, series, band, along
        self.across, self.width, self.height = across, _PAGE // across - _FRAME, height
        self.left, self.right, self.top = _LEFT, self.width - _RIGHT, _TOP
        self.bottom = height - (40 if along else 22)
        self._labels, self._written = list(labels), written
        self._values = [np.asarray(each.values, dtype=float) for each in series]
        if from_zero and not band:
            self._values = [np.where(np.abs(values) < NOTHING, 0.0, values) for values in self._values]
        if not any(
            (np.nan_to_num(values) if from_zero and not band else np.isfinite(values)).any()
            for each, values in zip(series, self._values, strict=True)
            if each.mark not in ("limit", "guide")
        ):
            self.series, self._values = [], []
        self._spans = list(self._stack())

        reached = np.append(self._spans, band or ([0.0] if from_zero else []))
        low, high = (np.nanmin(reached), np.nanmax(reached)) if np.isfinite(reached).any() else (0, 1)
        if band:  # its ends are what is read against, and marks on them need room
            ends = [far if math.isnan(end) else end for end, far in zip(band, (low, high), strict=True)]
            self._y_ticks, room = {end: written(end) for end in ends}, (high - low) / 7 or 0.5
            if written(low) == written(high):  # every mark is on the one limit
                self._y_ticks, room = {low: written(low)}, 0.5
            self._y_range = (low - room, high + room)
            self.band = tuple(np.where(np.isnan(band), self._y_range, band))
        else:
            self._y_ticks = ticks(low, high)
            self._y_range = (min(self._y_ticks), max(self._y_ticks))

        places = np.arange(len(self._labels), dtype=float) if at is None else np.asarray(at, dtype=float)
        if along:
            self._x_ticks = ticks(min(0, places.min()), places.max(), 7)
            self._x_range, apart = (min(self._x_ticks), max(self._x_ticks)), 0.0
            self.right -= 16
        else:
            apart = float(np.median(np.diff(places))) if len(places) > 1 else 1.0
            self._x_range = (places[0] - apart / 2, places[-1] + apart / 2)
        self._x = self._x_of(places)
        self._slot = float(self._x_of(places[0] + apart) - self._x[0]) or 30.0

    def _stack(self) -> Iterator[tuple[np.ndarray, np.ndarray]]:
        """Where each series' marks begin and end. Bars grow away from zero on their own side of it."""
        above = below = np.zeros(len(self._labels))
        for series, values in zip(self.series, self._values, strict=True):
            if series.mark != "bar":
                yield values, values
                continue
            base = np.where(values < 0, below, above)
            yield base, base + values
            above, below = above + np.fmax(values, 0), below + np.fmin(values, 0)

    def _x_of(self, place: np.ndarray | float) -> np.ndarray:
        return np.asarray(np.interp(place, self._x_range, (self.left, self.right)))

    def y(self, value: np.ndarray | float) -> np.ndarray:
        return np.asarray(np.interp(value, self._y_range, (self.bottom, self.top))).round(1)

    def y_axis(self) -> list[tuple[float, str]]:
        return [(float(self.y(value)), label) for value, label in self._y_ticks.items()]

    def x_axis(self) -> Iterator[tuple[float, str]]:
        """As many labels as fit."""
        if self.along:
            yield from ((round(float(self._x_of(at)), 1), label) for at, label in self._x_ticks.items())
            return
        labels = [text if len(text) <= _LONGEST else text[: _LONGEST - 1] + "…" for text in self._labels]
        half, free = _LETTER * max(map(len, labels)) / 2, -math.inf
        for x, label in zip(self._x.tolist(), labels, strict=True):
            if x - half >= free and x + half <= self.width + 2:
                free = x + half + 12
                yield round(x, 1), label

    def paths(self) -> Iterator[tuple[Series, str]]:
        """Each series as one SVG path, which keeps a page of 52 weeks small."""
        slot, wide = self._slot, min(self._slot * 0.76, 64)
        for series, (base, end) in zip(self.series, self._spans, strict=True):
            radius = min(max(slot / 4, 2.2), 3.8) * {"halo": 1.6, "line": 0.5}.get(series.mark, 1)
            circle = f"m{-radius:.1f} 0" + "".join(
                f"a{radius:.1f} {radius:.1f} 0 1 0 {side * 2 * round(radius, 1):.1f} 0" for side in (1, -1)
            )
            parts, drawing = [], False
            for x, y0, y in zip(self._x.tolist(), self.y(base).tolist(), self.y(end).tolist(), strict=True):
                if math.isnan(y):
                    drawing = False
                    continue
                pen, drawing = "L" if drawing else "M", True
                if series.mark == "bar":
                    parts.append(f"M{x - wide / 2:.1f} {y0}V{y}h{wide:.1f}V{y0}z" if y != y0 else "")
                elif series.mark in ("limit", "guide"):
                    parts.append(f"{pen}{x - slot / 2:.1f} {y}h{slot:.1f}")
                elif series.mark == "line":
                    parts.append(f"{pen}{x:.1f} {y}{circle}M{x:.1f} {y}")
                else:
                    parts.append(f"M{x:.1f} {y}{circle}")
            yield series, "".join(parts)

    def readings(self) -> Iterator[tuple[float, float, str]]:
        """Each slot's left edge and width, and the figures shown when the pointer rests on it."""
        for at, (x, label) in enumerate(zip(self._x.tolist(), self._labels, strict=True)):
            lines = [
                joined(": ", [series.name, self._written(values[at])])
                for series, values in zip(self.series, self._values, strict=True)
                if not math.isnan(values[at]) and (series.mark != "bar" or values[at])
            ]
            yield round(x - self._slot / 2, 1), round(self._slot, 1), joined("\n", [label, *lines])
