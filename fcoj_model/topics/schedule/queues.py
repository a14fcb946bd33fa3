"""Sharing one plant's loads out over its days, under timing=periods.

Loads are taken until the boxes so far reach the day's share of the total. So days are level to within a load, and
none passes the plant's rate by a whole one, in whatever order loads are taken. The order keeps groves few and
unbroken: a supplier that has begun goes on at its daily rate, a lot at a time, and another begins only if there is
room.
"""

import math
from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Generic, TypeVar

T = TypeVar("T")


@dataclass
class Queue(Generic[T]):
    """One supplier's picks for the plant, in the order in which they are made."""

    picks: deque[tuple[T, int]]  # what, and its boxes still to load
    fewest_days: float  # that it takes at the supplier's capacity
    first: bool = False  # it should begin on the first day
    left: int = field(init=False)
    rate: float = field(init=False, default=math.inf)  # boxes a day
    begun: bool = False
    today: int = 0

    def __post_init__(self) -> None:
        self.left = sum(boxes for _, boxes in self.picks)

    def load(self, wanted: float, truck: int) -> Iterator[tuple[T, int]]:
        """The fewest loads that bring `wanted` boxes, or all that is left."""
        while wanted > 0 and self.picks:
            what, left = self.picks.popleft()
            boxes = min(left, math.ceil(min(wanted, left) / truck) * truck)
            if boxes < left:
                self.picks.appendleft((what, left - boxes))
            self.begun = True
            self.left -= boxes
            self.today += boxes
            wanted -= boxes
            yield what, boxes


def _wishes(queues: list[Queue[T]], days_after: int, truck: int) -> Iterator[tuple[Queue[T], float]]:
    """How many boxes each supplier should have brought by the end of the day, the most pressing wish first."""
    waiting = [queue for queue in queues if queue.left]
    begun = [queue for queue in waiting if queue.begun]
    # Without this much today, the rest would not fit its days at its rate.
    needed = [
        (queue, queue.left - queue.rate * days_after - truck / 2)
        for queue in waiting
        if queue.rate < math.inf
    ]
    yield from ((queue, 1) for queue in begun)
    yield from needed
    yield from ((queue, 1) for queue in waiting if queue.first)
    for queue in [*begun, *waiting]:
        yield queue, queue.rate - truck / 2
    # Rounding to loads may leave the day short. A load more from each in turn keeps all near their rates.
    while waiting := [queue for queue in waiting if queue.left]:
        yield from ((queue, queue.today + 1) for queue in waiting)


def share_out(queues: list[Queue[T]], days: int, truck: int) -> Iterator[tuple[int, T, int]]:
    """(day from 0, what, boxes), perhaps in several parts for one day and pick."""
    total, loaded = sum(queue.left for queue in queues), 0
    for queue in queues:
        if queue.fewest_days:
            queue.rate = queue.left / min(queue.fewest_days, days)
    # The slowest begin first, since they have least time to spare.
    queues = sorted(queues, key=lambda queue: (not queue.first, -min(queue.fewest_days, days)))
    for day in range(days):
        due = -(-total * (day + 1) // days)
        for queue in queues:
            queue.today = 0
        for queue, wish in _wishes(queues, days - day - 1, truck):
            if loaded >= due:
                break
            for what, boxes in queue.load(min(wish - queue.today, due - loaded), truck):
                loaded += boxes
                yield day, what, boxes
