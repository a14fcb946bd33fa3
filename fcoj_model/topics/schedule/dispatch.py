"""From a plan's harvest to the schedule: each plant's days, and the order of each supplier's lots."""

import math
from collections import Counter, defaultdict, deque
from collections.abc import Iterator
from datetime import date, timedelta
from typing import Any

import pandas as pd

from fcoj_model.schema.noise import DUST
from fcoj_model.schema.rows import rows
from fcoj_model.schema.season import Season
from fcoj_model.topics.schedule.days import Queue, share_out
from fcoj_model.topics.schedule.tables import OUTPUTS

_WORTH_A_DAY = 0.25  # of the plant's rate: with less fruit than that for each day, it runs fewer days
Lot = tuple[str, str]


def _whole_boxes(picks: list[Any], room: float) -> list[int]:
    """To the nearest, but down where rounding up would take a full plant over its capacity."""
    boxes = [round(pick.boxes) for pick in picks]
    raised = sorted(
        (at for at, pick in enumerate(picks) if boxes[at] > pick.boxes), key=lambda at: picks[at].boxes % 1
    )
    for at in raised[: max(sum(boxes) - math.floor(room + 1e-6), 0)]:
        boxes[at] -= 1
    return boxes


def _days_to_run(plant: Any, most: int, queues: list[Queue], truck: int) -> int:
    boxes = sum(queue.left for queue in queues)
    wanted = max(
        boxes / (_WORTH_A_DAY * plant.boxes_per_day), plant.min_days, *(q.fewest_days for q in queues)
    )
    needed = math.ceil(boxes / plant.boxes_per_day - DUST)
    return min(most, max(min(math.ceil(wanted - DUST), boxes // truck), needed, 1))


def _period(
    season: Season, period: str, days: list[date], picks: list[Any], under_way: set[Lot], to_come: set[Lot]
) -> Iterator[tuple[date, Any, int]]:
    """`under_way` are the lots that were being picked just before, and `to_come` those of the next period."""
    truck, closed = (
        season.settings.truck_boxes,
        {(row.site, row.date.date()) for row in rows(season.closed_days)},
    )
    capacity = {row.supplier: row.boxes for row in rows(season.supplier_capacity) if row.period == period}
    delivered: Counter[str] = Counter()
    plants_of = defaultdict(set)
    for pick in picks:
        delivered[pick.supplier] += pick.boxes
        plants_of[pick.supplier, pick.fruit].add(pick.site)

    def turn(pick: Any) -> tuple[bool, bool, bool]:
        """A lot for several plants begins at all of them together, so that its crew need not come back."""
        lot = pick.supplier, pick.fruit
        return len(plants_of[lot]) == 1, lot not in under_way, lot in to_come

    for plant in (row for row in rows(season.plants) if row.period == period):
        open_days = [day for day in days if (plant.site, day) not in closed]
        most = min(len(open_days), math.ceil(plant.max_days - DUST))
        here = sorted((pick for pick in picks if pick.site == plant.site), key=turn)
        by_supplier: dict[str, deque] = defaultdict(deque)
        for pick, boxes in zip(here, _whole_boxes(here, most * plant.boxes_per_day), strict=True):
            if boxes:
                by_supplier[pick.supplier].append((pick, boxes))
        queues = [
            Queue(
                its,
                fewest_days=len(days) * delivered[supplier] / capacity[supplier]
                if capacity.get(supplier)
                else 0.0,
                first=not all(turn(its[0][0])[:2]),
            )
            for supplier, its in by_supplier.items()
        ]
        if queues:
            for day, pick, boxes in share_out(queues, _days_to_run(plant, most, queues, truck), truck):
                yield open_days[day], pick, boxes


def schedule(season: Season, harvest: pd.DataFrame) -> pd.DataFrame:
    """It follows from the arguments alone. A plant runs from its first open day on, without a break."""
    picks, loads = defaultdict(list), Counter[tuple]()
    for pick in rows(harvest.fillna({"site": ""})):
        picks[pick.period].append(pick)
    under_way, periods = {(row.supplier, row.fruit) for row in rows(season.last_picked)}, rows(season.periods)
    for period, following in zip(periods, [*season.periods["period"][1:], None], strict=True):
        first = max(period.start.date(), season.plan_from)
        if (first - season.plan_from).days >= season.settings.schedule_days:
            break
        days = [first + timedelta(n) for n in range((period.end.date() - first).days + 1)]
        to_come = {(pick.supplier, pick.fruit) for pick in picks[following]}
        found = list(_period(season, period.period, days, picks[period.period], under_way, to_come))
        last_days = {pick.site: day for day, pick, _ in found}
        under_way = {(pick.supplier, pick.fruit) for day, pick, _ in found if day == last_days[pick.site]}
        for day, pick, boxes in found:
            loads[day, pick.site, pick.supplier, pick.fruit, pick.base] += boxes
    table = pd.DataFrame(
        [(*key, boxes) for key, boxes in sorted(loads.items())],
        columns=["date", "site", "supplier", "fruit", "base", "boxes"],
    ).astype({"date": "datetime64[s]", "site": "str", "boxes": float})
    table["trucks"] = -(-table["boxes"] // season.settings.truck_boxes)
    return table.assign(site=table["site"].where(table["site"] != ""))[OUTPUTS[0].names]
