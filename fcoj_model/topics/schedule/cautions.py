"""What a period's schedule under timing=days could not keep to."""

import math
from collections import Counter
from collections.abc import Iterator
from datetime import date

import numpy as np

from fcoj_model.findings import Finding, warning
from fcoj_model.language.messages import amount, listed
from fcoj_model.topics.schedule.needs import Need
from fcoj_model.topics.schedule.work import Load, Lot, Work, boxes_of


def _thin_crews(work: Work, loads: list[Load]) -> Iterator[Finding]:
    trucks: Counter[tuple[date, Lot]] = Counter()
    for day, row, boxes in loads:
        trucks[day, row.lot] += math.ceil(boxes / work.truck)
    last_day, crew = (
        {row: day for day, row, _ in sorted(loads, key=lambda load: load[0])},
        work.crew // work.truck,
    )
    unfinished = {(day, row.lot) for day, row, _ in loads if day < last_day[row]}
    if thin := sorted(key for key in unfinished if trucks[key] < crew):
        lots = dict.fromkeys(" / ".join(lot) for _, lot in thin)
        yield warning(
            f"In {work.period} the schedule picks {listed(lots, 3)} in fewer than the {crew} trucks of crew_trucks, "
            f"first on {thin[0][0]}, since the plant's days have no room for whole crews. "
            "Lower crew_trucks, or agree the smaller days with the suppliers.",
            table="settings",
            kind="thin crews",
            subject=work.period,
        )


def _extra_days(work: Work, loads: list[Load]) -> Iterator[Finding]:
    for plant in work.plants:
        days = {day for day, row, _ in loads if row.site == plant.site}
        if len(days) > plant.most_days:
            yield warning(
                f"{plant.site or 'The plant'} runs on {len(days)} days of {work.period}, although max_days leaves it "
                f"{plant.most_days}, since its suppliers cannot pick on the same days. Its boxes are within its "
                "capacity. To save the day, rule out one supplier's picks in firm_harvest.",
                table="no_picking",
                kind="extra days",
                subject=f"{plant.site} {work.period}".strip(),
            )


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
                lacking[f"{amount(tonnes)} t of {base}"] = work.days[int(np.argmax(behind > work.truck))]
        if lacking:
            yield warning(
                f"From {min(lacking.values())}, {site or 'the plant'} is up to {listed(lacking, 3)} behind what ships "
                f"or customers are to get. The plan has juice made evenly over {work.period}, which closed days, rain "
                "and whole crews do not allow. Open a day, or keep stock for those days with stock_limits.",
                table="schedule",
                kind="late juice",
                subject=f"{site} {work.period}".strip(),
            )


def cautions(work: Work, needs: list[Need], loads: list[Load]) -> list[Finding]:
    return [*_extra_days(work, loads), *_late_juice(work, needs, loads), *_thin_crews(work, loads)]
