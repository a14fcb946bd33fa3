"""The days on which a plant runs, under timing=days.

It runs as few as its fruit and its suppliers allow. They are taken from the start of each week: Mondays first, Sundays
last, and earlier weeks before later ones. That order does not depend on plan_from, so while a plan is followed, its
rest days stay where they were. A day is taken out of turn only for rain, or for juice that would come too late.
"""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from datetime import date

import numpy as np

from fcoj_model.schema.noise import DUST
from fcoj_model.topics.fruit.rain import with_unions
from fcoj_model.topics.schedule.needs import Need
from fcoj_model.topics.schedule.small_program import SmallProgram, total
from fcoj_model.topics.schedule.work import SUNDAY, Days, Pace, Pick, Plant, Work, boxes_of

# Prices, in which Monday to Saturday cost 0 to 5.
_RAINY_DAY = 7
_WORKING_SUNDAY = 20
_DAY_LACKING = 100
_DAY_LACKING_FOR_CUSTOMERS = 10_000
_EXTRA_DAY = 1e6

Quota = tuple[Days, int]  # the plant runs on at least so many of these days


def _days_of(picks: list[Pick]) -> Days:
    return frozenset().union(*(pick.days for pick in picks))


def _for_the_fruit(plant: Plant, picks: list[Pick]) -> Iterator[Quota]:
    """Hall's condition: fruit that can come only on some days fits in those of them that are run."""
    for days in with_unions({pick.days for pick in picks} | {_days_of(picks)}):
        yield days, math.ceil(boxes_of(pick for pick in picks if pick.days <= days) / plant.full_day)


def _for_paces(work: Work, plant: Plant, sharing: Mapping[Pace, float]) -> Iterator[Quota]:
    """A supplier's main plant has days for all its fruit. The others may take theirs in a few, while that one waits."""
    for pace in work.paces:
        at_site: defaultdict[str, int] = defaultdict(int)
        for pick in pace.picks:
            at_site[pick.row.site] += pick.boxes
        if here := at_site.get(plant.site):
            is_main = plant.site == max(at_site, key=at_site.__getitem__)
            boxes = here + (boxes_of(pace.picks) - here) * (1 if is_main else sharing[pace])
            wanted = math.ceil((boxes - work.truck) / pace.boxes_a_day - DUST)
            yield pace.days & work.open_days(plant.site), min(wanted, math.ceil(here / work.crew))


def _in_time(work: Work, days: Days, boxes: np.ndarray, boxes_a_day: float) -> Iterator[Quota]:
    """Enough of `days` for the `boxes` that are due by the end of each of the period's."""
    before = 0
    for day, due in zip(work.days, boxes, strict=True):
        so_far = frozenset(each for each in days if each <= day)
        count = min(math.ceil((due - work.truck / 2) / boxes_a_day), len(so_far))
        if count > before:
            yield so_far, count
            before = count


def _price(work: Work, day: date, picks: list[Pick]) -> float:
    rained_off = boxes_of(pick for pick in picks if day not in pick.days) / boxes_of(picks)
    turn = _WORKING_SUNDAY if day.weekday() == SUNDAY else day.weekday()
    return 1 + turn + _RAINY_DAY * math.ceil(rained_off) + work.days.index(day) / len(work.days)


def running_days(work: Work, plant: Plant, needs: list[Need], sharing: Mapping[Pace, float]) -> list[date]:
    """`sharing` is how much of a supplier's fruit for other plants this one leaves days for, from 0 to 1."""
    picks, needs = work.at(plant.site), [need for need in needs if need.picks[0].row.site == plant.site]
    days, boxes = _days_of(picks), boxes_of(picks)
    required, paced = list(_for_the_fruit(plant, picks)), list(_for_paces(work, plant, sharing))
    for_paces = max((min(count, len(among)) for among, count in paced), default=0)
    # A line's pace may ask for days on which no supplier can pick.
    count = max(math.ceil(boxes / plant.full_day), min(for_paces, plant.days_unused, len(days)))

    program = SmallProgram()
    runs = {day: program.column(_price(work, day, picks), most=1, whole=True) for day in sorted(days)}

    def wish(quotas: Iterable[Quota], price: float) -> None:
        for among, least in quotas:
            program.wish_at_least(total(runs[day] for day in sorted(among & days)), least, price)

    for among, least in required:
        program.require(total(runs[day] for day in sorted(among)), least=least)
    # Only suppliers that cannot pick on the same days can force more.
    program.require(total(runs.values()), least=count)
    program.wish_at_most(total(runs.values()), count, _EXTRA_DAY)
    wish(paced, _DAY_LACKING)
    # Tankers and blends can wait over a Sunday, as long as nobody further on does.
    for among, least in _in_time(work, days, np.sum([n.for_own_tank for n in needs], axis=0), boxes / count):
        wish([(among, min(least, sum(day.weekday() != SUNDAY for day in among)))], _DAY_LACKING)
    fastest = min(plant.full_day, boxes / max(min(for_paces, count), 1))
    urgent = [(days, np.sum([need.for_customers for need in needs], axis=0), fastest)]
    urgent += [(_days_of(need.picks), need.for_customers, fastest) for need in needs]
    for among, due, boxes_a_day in urgent:
        wish(_in_time(work, among, due, boxes_a_day), _DAY_LACKING_FOR_CUSTOMERS)
    if program.solve() == math.inf:
        raise work.does_not_fit()
    return [day for day, column in runs.items() if program.x[column] > 0.5]
