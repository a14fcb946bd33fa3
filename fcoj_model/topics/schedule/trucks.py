"""From a flow of boxes to crews and whole trucks, a day at a time.

After each choice the flow is solved again. So the later days make up for it, and are never left too much.
"""

import math
from datetime import date

from fcoj_model.errors import Unpublishable
from fcoj_model.topics.schedule.flow import Flow
from fcoj_model.topics.schedule.small_program import SmallProgram
from fcoj_model.topics.schedule.work import Load, Pick, Plant

_PAUSE = 100  # in the flow's prices, for each box of a truck: a crew leaves a lot and has to come back
_NOISE = 1e-4  # boxes


class _DeadEnd(Exception):
    """Whole trucks on the earlier days have left too much for days that rain makes tight."""


def _most_boxes(plant: Plant, truck: int) -> int:
    """Less than boxes_per_day plus one load."""
    return math.ceil(plant.boxes_per_day + truck) - 1


class _Day:
    def __init__(self, flow: Flow, day: date, left: dict[Pick, int]) -> None:
        self._program, self._truck, self._left = flow.program, flow.work.truck, left
        self._columns = flow.columns[day]
        self._crew = {}
        for plant, row in flow.intakes[day].items():
            most = _most_boxes(plant, self._truck)
            self._program.allow(row, most)
            self._crew[plant.site] = min(flow.work.crew, most - most % self._truck)

    def _boxes(self, pick: Pick) -> float:
        return self._program.x[self._columns[pick]]

    def _cost_between(self, pick: Pick, least: float, most: float) -> float:
        self._program.bound(self._columns[pick], least, most)
        return self._program.solve()

    def _a_crew(self, pick: Pick) -> int:
        return min(self._crew[pick.row.site], self._left[pick])

    def send_crews(self, begun: set[Pick]) -> None:
        """Each pick gets a whole crew or nothing, whichever is better, unless neither can be."""
        undecided = [pick for pick in self._columns if self._left[pick]]
        while thin := [
            pick
            for pick in undecided
            if self._boxes(pick) < self._a_crew(pick) - _NOISE
            and (pick in begun or self._boxes(pick) > _NOISE)
        ]:
            pick = max(thin, key=lambda pick: (pick in begun, round(self._boxes(pick))))
            undecided.remove(pick)
            without = self._cost_between(pick, 0, 0) + _PAUSE * self._truck * (pick in begun)
            if self._cost_between(pick, self._a_crew(pick), math.inf) >= without:
                self._cost_between(pick, 0, 0 if without < math.inf else math.inf)

    def _whole_loads(self, pick: Pick) -> tuple[int, int]:
        """The next below and above its boxes. Only all that is left may end in a part load."""
        boxes, left = self._boxes(pick), self._left[pick]
        if boxes > left - _NOISE:
            return left, left
        below, above = math.floor((boxes + _NOISE) / self._truck), math.ceil((boxes - _NOISE) / self._truck)
        return below * self._truck, min(above * self._truck, left)

    def fill_trucks(self) -> dict[Pick, int]:
        """Up where there is room, so that juice is early rather than late. The fullest truck goes first."""
        between = {pick: self._whole_loads(pick) for pick in self._columns}
        for pick, (below, above) in between.items():
            self._program.bound(self._columns[pick], below, above)
        while part_full := [
            pick
            for pick, (below, above) in between.items()
            if below + _NOISE < self._boxes(pick) < above - _NOISE
        ]:
            pick = min(part_full, key=lambda pick: round(between[pick][1] - self._boxes(pick)))
            if all(self._cost_between(pick, boxes, boxes) == math.inf for boxes in reversed(between[pick])):
                raise _DeadEnd
        loaded = {pick: round(self._boxes(pick)) for pick in self._columns}
        for pick, boxes in loaded.items():
            self._program.bound(self._columns[pick], boxes, boxes)
        return loaded


def _day_by_day(flow: Flow) -> list[Load]:
    left, found = {pick: pick.boxes for pick in flow.work.picks}, []
    begun: set[Pick] = set()
    for day in filter(flow.columns.get, flow.work.days):
        today = _Day(flow, day, left)
        today.send_crews(begun)
        for pick, boxes in today.fill_trucks().items():
            if boxes:
                left[pick] -= boxes
                begun.add(pick)
                found.append((day, pick.row, boxes))
            else:
                begun.discard(pick)
    return found


def _all_at_once(flow: Flow, wanted: list[float]) -> list[Load]:
    """Whole trucks near the `wanted` flow, by the firm rules alone.

    Wherever boxes fit the days, so do whole trucks with less than a load more a day (Shmoys and Tardos, 1993).
    """
    truck = flow.work.truck
    program = SmallProgram(near_enough=truck * sum(map(len, flow.columns.values())) / 2)
    cells: dict[tuple[date, Pick], dict[int, float]] = {}
    for pick in flow.work.picks:
        days = [day for day in flow.work.days if pick in flow.columns[day]]
        for count, boxes in [(pick.boxes // truck, truck), (1, pick.boxes % truck)]:
            columns = [program.column(most=count, whole=True) for _ in days]
            program.require(dict.fromkeys(columns, 1.0), count, count)
            for day, column in zip(days, columns, strict=True):
                cells.setdefault((day, pick), {})[column] = boxes
    for (day, pick), loads in cells.items():
        program.wish_at_least(loads, wanted[flow.columns[day][pick]], 1)
    for day, plants in flow.intakes.items():
        for plant in plants:
            here = [cells.get((day, pick), {}) for pick in flow.work.at(plant.site)]
            intake = {column: boxes for loads in here for column, boxes in loads.items()}
            program.require(intake, most=_most_boxes(plant, truck))
    if program.solve() == math.inf:
        raise Unpublishable(f"HiGHS could not put the harvest of {flow.work.period} on whole trucks.")
    boxes_in = {
        cell: int(sum(round(program.x[c]) * n for c, n in loads.items())) for cell, loads in cells.items()
    }
    return [(day, pick.row, boxes) for (day, pick), boxes in boxes_in.items() if boxes]


def in_trucks(flow: Flow) -> list[Load]:
    """`flow` has been solved."""
    wanted = flow.program.x
    try:
        return _day_by_day(flow)
    except _DeadEnd:
        return _all_at_once(flow, wanted)
