"""The schedule under timing=days: first each plant's running days, then the fruit on them, then the trucks."""

import math

from fcoj_model.topics.schedule.flow import Flow
from fcoj_model.topics.schedule.needs import Need, Room
from fcoj_model.topics.schedule.running_days import running_days
from fcoj_model.topics.schedule.trucks import in_trucks
from fcoj_model.topics.schedule.work import Load, Lot, Work

_SHARING = (0.125, 0.25, 0.5, 1.0)  # see running_days


def loads(
    work: Work, needs: list[Need], rooms: list[Room], under_way: set[Lot], to_come: set[Lot]
) -> list[Load]:
    """`under_way` are the lots that were being picked just before, and `to_come` those of the next period."""
    if not work.picks:
        return []
    # Small picks go before large ones, so that they are done with at once instead of a truck a day.
    in_turn = sorted(work.picks, key=lambda p: (p.row.lot not in under_way, p.row.lot in to_come, p.boxes))
    plants, sharing = [plant for plant in work.plants if work.at(plant.site)], dict.fromkeys(work.paces, 0.0)
    for more in [*_SHARING, None]:
        running = {plant.site: running_days(work, plant, needs, sharing) for plant in plants}
        flow = Flow(work, in_turn, running, needs, rooms)
        if flow.program.solve() == math.inf:
            raise work.does_not_fit()
        crowded = [pace for pace in flow.far_over() if len({pick.row.site for pick in pace.picks}) > 1]
        if not crowded or more is None:
            break
        sharing |= dict.fromkeys(crowded, more)
    return in_trucks(flow)
