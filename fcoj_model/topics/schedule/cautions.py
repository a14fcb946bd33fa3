"""What a period's schedule under timing=days could not keep to."""

import math
from collections import Counter
from collections.abc import Iterator
from datetime import date

import numpy as np

from fcoj_model.findings import Finding, warning
from fcoj_model.language.messages import joined, listed, say, say_count
from fcoj_model.topics.schedule.needs import Need
from fcoj_model.topics.schedule.work import Load, Lot, Work, boxes_of


def _thin_crews(work: Work, loads: list[Load]) -> Iterator[Finding]:
    trucks: Counter[tuple[date, Lot]] = Counter()
    for day, row, boxes in loads:
        trucks[day, row.lot] += math.ceil(boxes / work.truck)
    last_day = {row: day for day, row, _ in sorted(loads, key=lambda load: load[0])}
    crew = work.crew // work.truck
    unfinished = {(day, row.lot) for day, row, _ in loads if day < last_day[row]}
    if thin := sorted(key for key in unfinished if trucks[key] < crew):
        lots = dict.fromkeys(" / ".join(lot) for _, lot in thin)
        message = say(
            "In {period} the schedule picks {lots} in fewer than the {trucks} trucks of a whole crew, first on {day}, "
            "since the plant's days have no room for whole crews. Lower crew_trucks, or agree the smaller days with "
            "the suppliers.",
            period=work.period,
            lots=listed(lots, 3),
            trucks=crew,
            day=thin[0][0],
        )
        yield warning(message, table="settings", kind="thin crews", subject=work.period)


def _extra_days(work: Work, loads: list[Load]) -> Iterator[Finding]:
    for plant in work.plants:
        days = {day for day, row, _ in loads if row.site == plant.site}
        if len(days) > plant.most_days:
            who = plant.site or say("The plant")
            what = say_count(
                "{who} runs on one day of {period}, although its maximum leaves it {most}, since its suppliers "
                "cannot pick on the same days.",
                "{who} runs on {count} days of {period}, although its maximum leaves it {most}, since its suppliers "
                "cannot pick on the same days.",
                len(days),
                who=who,
                period=work.period,
                most=plant.most_days,
            )
            cure = say(
                "Its boxes are within its capacity. To keep to max_days, rule out one supplier's picks in firm_harvest."
            )
            subject = f"{plant.site} {work.period}".strip()
            yield warning(joined(" ", [what, cure]), table="no_picking", kind="extra days", subject=subject)


def _late_juice(work: Work, needs: list[Need], loads: list[Load]) -> Iterator[Finding]:
    """A load's worth is no more than whole trucks bring about."""
    for site in (plant.site for plant in work.plants):
        lacking = {}
        for need in (need for need in needs if need.picks[0].row.site == site):
            made, base = np.zeros(len(work.days)), need.picks[0].row.base
            for day, row, boxes in loads:
                made[work.days.index(day)] += boxes * ((row.site, row.base) == (site, base))
            behind = need.for_customers - made.cumsum()
            if behind.max() > work.truck:
                tonnes = behind.max() * sum(pick.tonnes for pick in need.picks) / boxes_of(need.picks)
                juice = say("{tonnes} t of {item}", tonnes=tonnes, item=base)
                lacking[juice] = work.days[int(np.argmax(behind > work.truck))]
        if lacking:
            who = site or say("the plant")
            message = say(
                "From {day}, {who} is up to {juice} behind what ships or customers are to get. The plan has juice "
                "made evenly over {period}, which closed days, rain and whole crews do not allow. Open a day, or keep "
                "stock for those days with stock_limits.",
                day=min(lacking.values()),
                who=who,
                juice=listed(lacking, 3),
                period=work.period,
            )
            subject = f"{site} {work.period}".strip()
            yield warning(message, table="schedule", kind="late juice", subject=subject)


def cautions(work: Work, needs: list[Need], loads: list[Load]) -> list[Finding]:
    return [*_extra_days(work, loads), *_late_juice(work, needs, loads), *_thin_crews(work, loads)]
