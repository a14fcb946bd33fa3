"""From a plan to its schedule, period by period."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass

import pandas as pd

from fcoj_model.findings import Finding
from fcoj_model.schema.rows import rows_as
from fcoj_model.schema.season import Season
from fcoj_model.schema.tables import Tables
from fcoj_model.topics.schedule import spread, unbroken
from fcoj_model.topics.schedule.cautions import cautions
from fcoj_model.topics.schedule.needs import Stocks
from fcoj_model.topics.schedule.tables import OUTPUTS
from fcoj_model.topics.schedule.work import HarvestRow, Load, Lot, Work, lots_of

READS = ("harvest", "blend", "stock", "transfers", "trades")  # of a plan's tables


@dataclass(frozen=True)
class Schedule:
    table: pd.DataFrame
    warnings: list[Finding]


def _periods(season: Season, harvest: pd.DataFrame) -> Iterator[tuple[Work, set[Lot]]]:
    """Each that is to be scheduled, with the lots of the one after it."""
    periods = season.periods.assign(following=season.periods["period"].shift(-1))
    for period, begins, end, following in periods[["period", "begins", "end", "following"]].to_numpy():
        if (begins.date() - season.plan_from).days < season.settings.schedule_days:
            picks = rows_as(HarvestRow, harvest[harvest["period"] == period])
            work = Work(season, period, list(pd.date_range(begins, end).date), picks)
            yield work, lots_of(harvest[harvest["period"] == following])


def _as_table(loads: list[Load], truck: int) -> pd.DataFrame:
    by_key: Counter[tuple] = Counter()
    for day, row, boxes in loads:
        by_key[day, row.site, row.supplier, row.fruit, row.base] += boxes
    table = pd.DataFrame(
        [(*key, boxes) for key, boxes in sorted(by_key.items())],
        columns=["date", "site", "supplier", "fruit", "base", "boxes"],
    ).astype({"date": "datetime64[s]", "site": "str", "boxes": float})
    table["trucks"] = -(-table["boxes"] // truck)
    return table.assign(site=table["site"].where(table["site"] != ""))[OUTPUTS[0].names]


def schedule(season: Season, plan: Tables) -> Schedule:
    """It follows from the arguments alone."""
    loads: list[Load] = []
    warnings: list[Finding] = []
    under_way = lots_of(season.last_picked)
    for work, to_come in _periods(season, plan["harvest"].fillna({"site": ""})):
        if season.settings.by_day:
            stocks = Stocks(work, plan)
            needs = stocks.needs()
            found = spread.loads(work, needs, stocks.rooms(), under_way, to_come)
            warnings += cautions(work, needs, found)
        else:
            found = list(unbroken.loads(work, under_way, to_come))
        last_days = {row.site: day for day, row, _ in sorted(found, key=lambda load: load[0])}
        under_way = {row.lot for day, row, _ in found if day == last_days[row.site]}
        loads += found
    return Schedule(_as_table(loads, season.settings.truck_boxes), warnings)
