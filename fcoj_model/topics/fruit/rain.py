"""Days on which suppliers cannot pick. A plan must not ask for more than a schedule can bring on the other days."""

from dataclasses import dataclass
from datetime import date

import pandas as pd

from fcoj_model.schema.limits import Cell, limit
from fcoj_model.schema.program import BOXES
from fcoj_model.schema.rows import AtSite, rows
from fcoj_model.schema.season import Season
from fcoj_model.schema.terms import Relation, Terms

FRAMES = ("no_picking",)
_MOST_SETS = 1024  # of days, for a plant and period: all that ten suppliers, or ten rainy days, can give
Days = frozenset[date]


@dataclass
class OpenDays(AtSite):
    members: tuple[str, ...]
    boxes: float


def with_unions(sets: set[Days]) -> list[Days]:
    found = set(sets)
    for days in sorted(sets, key=sorted):
        if len(found) < _MOST_SETS:
            found |= {days | other for other in found}
    return sorted(found, key=sorted)


def _open_days(season: Season) -> pd.DataFrame:
    """For a plant and period: suppliers that can all pick only within some of its days, and what it takes on those."""
    if season.no_picking.empty:
        return pd.DataFrame()
    stopped = season.no_picking.groupby("supplier")["date"].agg(frozenset).to_dict()
    closed, found = season.closed_days.groupby("site")["date"].agg(frozenset).to_dict(), []
    for plant in rows(season.plants.merge(season.periods[["period", "begins", "end"]])):
        runs = frozenset(pd.date_range(plant.begins, plant.end)) - closed.get(plant.site, frozenset())
        picks = {supplier: runs - days for supplier, days in stopped.items() if runs & days}
        for days in with_unions(set(picks.values())):
            members = tuple(sorted(supplier for supplier, own in picks.items() if own <= days))
            found.append((plant.site, plant.period, members, plant.boxes_per_day * len(days)))
    return pd.DataFrame(found, columns=["site", "period", "members", "boxes"])


@limit(
    over=_open_days,
    keys=("members", "site", "period"),
    unit=BOXES,
    cell=Cell("no_picking", "date"),
    wording="the days on which fruit can come from {whose}",
)
def picking_days(m: Terms, at: OpenDays) -> Relation:
    """Σ harvest from suppliers that have only some days to pick ≤ what the plant takes on those days."""
    picks = [m.harvest(supplier=supplier, site=at.site, period=at.period) for supplier in at.members]
    return sum(each.sum_if_any() for each in picks) <= at.boxes / BOXES.size if any(picks) else None
