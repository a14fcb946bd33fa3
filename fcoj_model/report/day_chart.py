"""A site's stock on every day, which steps up or down with each ship."""

import math
from collections.abc import Iterator

import numpy as np
import pandas as pd

from fcoj_model.language.formats import day_of_year
from fcoj_model.language.messages import joined, say
from fcoj_model.report.charts import GREEN, INK, ORANGE, RED, Chart, Series
from fcoj_model.report.ships import Terminal
from fcoj_model.topics.follow_through.tanks import WORTH_TELLING

_LABEL = 62  # pixels that a date takes on the axis


def _twice_a_day(before: pd.Series, after: pd.Series) -> np.ndarray:
    return np.column_stack([before, after]).ravel()


class DayChart(Chart):
    """Each day has two points, just before and just after its ships. `tank` is by day, and NaN for no limit.

    One item's stock cannot stand in for another's, so what is lacking is drawn below zero, beside what is held.
    """

    def __init__(self, title: str, terminal: Terminal, tank: pd.Series, across: int, height: int) -> None:
        self._days, sides = terminal.before.index, (terminal.before, terminal.after)
        self._held = _twice_a_day(*(side.clip(lower=0).sum(axis=1) for side in sides))
        self._lacking = _twice_a_day(*(side.where(side < -WORTH_TELLING, 0.0).sum(axis=1) for side in sides))
        self._arrives, self._leaves = (way.sum(axis=1) for way in (terminal.arrives, terminal.leaves))
        never = pd.Series(False, self._days)
        landed, loading = _twice_a_day(never, self._arrives > 0), _twice_a_day(self._leaves > 0, never)
        lacking = pd.Series(self._lacking)
        deepest = (lacking <= lacking.shift(fill_value=0.0)) & (lacking < lacking.shift(-1, fill_value=0.0))
        series = [
            Series(say("In stock"), pd.Series(self._held), "area", ORANGE),
            Series(say("Run dry"), lacking if lacking.any() else lacking * math.nan, "area", RED),
            Series(say("Tanks hold"), tank.reindex(self._days).repeat(2), "limit", INK),
            Series(say("Cargo arrives"), pd.Series(self._held).where(landed), "dot", GREEN),
            Series(say("Ship leaves"), pd.Series(self._held).where(loading), "dot", INK),
            # A small lack would not show otherwise.
            Series(say("Driest"), lacking.where(deepest), "dot", RED),
        ]
        super().__init__(
            title,
            say("t on each day"),
            self._days.repeat(2),
            [each for each in series if pd.notna(each.values).any()],
            across=across,
            height=height,
            at=pd.Series(range(len(self._days))).repeat(2),
        )

    def x_axis(self) -> Iterator[tuple[float, str]]:
        """The first of each month, or Mondays in a short season."""
        free = -math.inf
        for when, x in zip(self._days, self._x[::2].tolist(), strict=True):
            wanted = when.day == 1 if len(self._days) > 70 else when.weekday() == 0
            if wanted and free <= x <= self.width - _LABEL / 3:
                free = x + _LABEL
                yield round(x, 1), day_of_year(when)

    def _outline(self, values: np.ndarray) -> str:
        """Without the points that lie on a straight stretch, which are most."""
        x, y, parts = self._x.round(1), self.y(values), []
        by_day = values.reshape(-1, 2)
        straight = np.abs(by_day[:-2, 1] - by_day[1:-1].sum(axis=1) + by_day[2:, 0]) < 1e-3
        straight &= np.abs(by_day[1:-1, 0] - by_day[1:-1, 1]) < 1e-3
        for at in np.flatnonzero(~np.pad(straight, 1).repeat(2) & ~np.isnan(values)):
            parts.append(f"{'M' if at == 0 or math.isnan(values[at - 1]) else 'L'}{x[at]} {y[at]}")
        return "".join(dict.fromkeys(parts))

    def paths(self) -> Iterator[tuple[Series, str]]:
        for (series, dots), values in zip(super().paths(), self._values, strict=True):
            if series.mark == "area":
                yield series, f"{self._outline(values)}V{self.y(0)}H{self._x[0]:.1f}z"
            else:
                yield series, dots if series.mark == "dot" else self._outline(values)

    def readings(self) -> Iterator[tuple[float, float, str]]:
        """Of the days on which ships call."""
        for at in np.flatnonzero(self._arrives + self._leaves > 0):
            figures = {
                say("In stock before"): self._held[2 * at],
                say("Lacking"): -self._lacking[2 * at : 2 * at + 2].min(),
                say("Arrives"): self._arrives.iloc[at],
                say("Leaves"): self._leaves.iloc[at],
            }
            lines = [
                joined(": ", [name, tonnes]) for name, tonnes in figures.items() if tonnes > WORTH_TELLING
            ]
            yield round(self._x[2 * at] - 4, 1), 8, joined("\n", [self._days[at], *lines])
