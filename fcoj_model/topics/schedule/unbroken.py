"""The schedule under timing=periods: a plant runs from its first open day on, without a break."""

import math
from collections import defaultdict, deque
from collections.abc import Iterator

from fcoj_model.schema.noise import DUST
from fcoj_model.topics.schedule.queues import Queue, share_out
from fcoj_model.topics.schedule.work import HarvestRow, Load, Lot, Plant, Work

_WORTH_A_DAY = 0.25  # of the plant's rate: with less fruit than that for each day, it runs fewer days


def _whole_boxes(picks: list[HarvestRow], room: float) -> list[int]:
    """To the nearest, but down where rounding up would take a full plant over its capacity."""
    boxes = [round(pick.boxes) for pick in picks]
    raised = [at for at, pick in enumerate(picks) if boxes[at] > pick.boxes]
    raised.sort(key=lambda at: picks[at].boxes % 1)
    for at in raised[: max(sum(boxes) - math.floor(room + 1e-6), 0)]:
        boxes[at] -= 1
    return boxes


def _days_to_run(plant: Plant, most: int, queues: list[Queue[HarvestRow]], truck: int) -> int:
    boxes = sum(queue.left for queue in queues)
    slowest = max(queue.fewest_days for queue in queues)
    wanted = max(boxes / (_WORTH_A_DAY * plant.boxes_per_day), plant.min_days, slowest)
    needed = math.ceil(boxes / plant.boxes_per_day - DUST)
    return min(most, max(min(math.ceil(wanted - DUST), boxes // truck), needed, 1))


def loads(work: Work, under_way: set[Lot], to_come: set[Lot]) -> Iterator[Load]:
    """`under_way` are the lots that were being picked just before, and `to_come` those of the next period."""
    capacity = work.own(work.season.supplier_capacity).set_index("supplier")["boxes"].to_dict()
    delivered: defaultdict[str, float] = defaultdict(float)
    plants_of = defaultdict(set)
    for pick in work.harvest:
        delivered[pick.supplier] += pick.boxes
        plants_of[pick.lot].add(pick.site)

    def turn(pick: HarvestRow) -> tuple[bool, bool, bool]:
        """A lot for several plants begins at all of them together, so that its crew need not come back."""
        return len(plants_of[pick.lot]) == 1, pick.lot not in under_way, pick.lot in to_come

    for plant in work.plants:
        open_days = sorted(work.open_days(plant.site))
        most = min(len(open_days), plant.most_days)
        here = sorted((pick for pick in work.harvest if pick.site == plant.site), key=turn)
        by_supplier: dict[str, deque[tuple[HarvestRow, int]]] = defaultdict(deque)
        for pick, boxes in zip(here, _whole_boxes(here, most * plant.boxes_per_day), strict=True):
            if boxes:
                by_supplier[pick.supplier].append((pick, boxes))
        queues = []
        for supplier, its in by_supplier.items():
            limit, first_lot = capacity.get(supplier), its[0][0].lot
            fewest_days = len(work.days) * delivered[supplier] / limit if limit else 0.0
            goes_first = len(plants_of[first_lot]) > 1 or first_lot in under_way
            queues.append(Queue(its, fewest_days, goes_first))
        if queues:
            days = _days_to_run(plant, most, queues, work.truck)
            for day, pick, boxes in share_out(queues, days, work.truck):
                yield open_days[day], pick, boxes
