"""Between two counts, juice should change by the boxes picked over their yield, less the tonnes shipped."""

from copy import copy
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise, product

import numpy as np

from fcoj_model.validation.books.ledger import Ledger

YIELD_ERROR = 0.08  # of the juice made: the table's yields are estimates
LOSSES = 0.02  # of the juice shipped
GAUGING = 0.01  # of the smaller count
LAG_DAYS = 1.5  # of a log's flow: fruit waits in the bins, and paperwork trails the truck
UNLOGGED_ERROR = 0.25  # of demand, where it stands in for a log of shipments


@dataclass(frozen=True)
class Balance:
    """From the count of day `start` to that of day `end`, in tonnes but for `boxes`."""

    start: int
    end: int
    opening: float
    boxes: float
    made: float
    shipped: float
    counted: float
    tolerance: float
    other: float  # gained by all other logged flows

    @property
    def expected(self) -> float:
        return self.opening + self.made + self.other - self.shipped

    @property
    def difference(self) -> float:
        return self.counted - self.expected

    @property
    def agrees(self) -> bool:
        return abs(self.difference) <= self.tolerance


class Balances:
    def __init__(self, ledger: Ledger) -> None:
        self.ledger = ledger
        self.count_days = sorted(ledger.held)
        self._known: dict[tuple[int, int], Balance] = {}
        self._other = ledger.other_flows()
        self._boxes = ledger.by_day(ledger.processed["day"], ledger.processed["boxes"])

    def until(self, day: int) -> "Balances":
        """Without the counts after a day."""
        then = copy(self)
        then.count_days = [each for each in self.count_days if each <= day]
        return then

    @property
    def steps(self) -> list[Balance]:
        """From each count to the next."""
        return [self.between(start, end) for start, end in pairwise(self.count_days)]

    @cached_property
    def _spacing(self) -> dict[str, int]:
        """The usual days from one entry of a log to the next. A first entry may cover all days before it."""
        return {
            log: int(np.median(np.diff(days)) if len(days) > 1 else days.max(initial=6) + 1)
            for log, days in self.ledger.entry_days.items()
        }

    @cached_property
    def _in_step(self) -> dict[str, bool]:
        """Whether a log is written up for each count, so that no part of a week or month is outstanding."""
        counts = np.array([day for day in self.ledger.held if day > 0])
        return {
            log: bool((np.isin(counts, days) | np.isin(counts - 1, days)).mean() > 0.5)
            for log, days in self.ledger.entry_days.items()
        }

    def timing(self, log: str, flow: np.ndarray, start: int, end: int) -> float:
        """The tonnes that may stand on the wrong side of either count."""
        days, spacing = self.ledger.entry_days[log], self._spacing[log]
        outstanding = 0
        for day in () if self._in_step[log] else (start, end):
            # The plan rests on what is logged by the newest count, so there no more than a week may be owing.
            most = min(spacing, 7) if day == self.ledger.today else spacing
            outstanding = max(outstanding, min(most, day - 1 - days[days < day].max(initial=-1)))
        around = flow[max(0, start - spacing) : end + spacing]
        return (LAG_DAYS + outstanding) * abs(around.mean())

    def making(self, least: np.ndarray, most: np.ndarray, start: int, end: int) -> tuple[float, float]:
        """The tonnes made between two counts, and how far off that may be."""
        flow = (least + most) / 2
        made = flow[start:end].sum()
        of_yields = abs((most - least)[start:end].sum()) / 2 + YIELD_ERROR * abs(made)
        return made, of_yields + self.timing("harvested", flow, start, end)

    def between(self, start: int, end: int) -> Balance:
        if (start, end) not in self._known:
            self._known[start, end] = self._balance(start, end)
        return self._known[start, end]

    def _balance(self, start: int, end: int) -> Balance:
        ledger, days = self.ledger, slice(start, end)
        opening, counted = ledger.held[start], ledger.held[end]
        made, tolerance = self.making(*ledger.made, start, end)
        tolerance += GAUGING * min(opening, counted) + 1e-3
        if "shipped" in ledger.tables:
            shipped = ledger.logged["shipped"][days].sum()
            tolerance += LOSSES * abs(shipped) + self.timing("shipped", ledger.logged["shipped"], start, end)
        else:  # a period's demand may have left on any of its days
            shipped = ledger.due[days].sum()
            tolerance += UNLOGGED_ERROR * shipped + ledger.each_day(ledger.periods["demand"])[days].max()
        boxes, other = self._boxes[days].sum(), self._other[days].sum()
        return Balance(start, end, opening, boxes, made, shipped, counted, tolerance, other)

    def evens_out(self, step: Balance) -> bool:
        """Whether the counts next to it cancel its difference: an old miscount, or an entry made late."""
        counts, reach = self.count_days, max(self._spacing["harvested"], self._spacing["shipped"])
        first, last = counts.index(step.start), counts.index(step.end)
        # A log that is entered less often than stock is counted evens out only over several counts.
        starts = {
            step.start,
            counts[max(0, first - 1)],
            *(d for d in counts[:first] if d >= step.start - reach),
        }
        ends = {step.end, *counts[last : last + 2], *(d for d in counts[last:] if d <= step.end + reach)}
        wider = (self.between(start, end) for start, end in product(starts, ends))
        return any(each.agrees and abs(each.difference) < abs(step.difference) / 2 for each in wider)

    def rule_out(self, start: int, end: int, tonnes: float) -> bool:
        """Whether the counts show that the logs of these days are not wrong by so much."""
        around = self.around(start, end)
        return around is not None and around.agrees and abs(around.difference) + around.tolerance < tonnes

    def around(self, start: int, end: int) -> Balance | None:
        """Between the counts on either side of these days."""
        before = [day for day in self.count_days if day <= start]
        if not before or before[-1] == self.ledger.today:
            return None
        return self.between(before[-1], next(day for day in self.count_days if day >= end))
