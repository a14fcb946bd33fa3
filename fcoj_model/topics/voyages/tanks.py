"""Tanks on the days on which a voyage of their family may leave or arrive. levels.py says what a level is."""

from dataclasses import dataclass

import pandas as pd

from fcoj_model.language.messages import say
from fcoj_model.schema.explaining import by_a_share, by_changing_the_cell, valued_as
from fcoj_model.schema.limits import Bend, Cell, limit
from fcoj_model.schema.program import TONNES
from fcoj_model.schema.season import Season
from fcoj_model.schema.tables import CONCENTRATE
from fcoj_model.schema.terms import Relation, Terms
from fcoj_model.topics.families import limits as families
from fcoj_model.topics.network import limits as network
from fcoj_model.topics.voyages.levels import WHEN, Moment, planned_level, timed
from fcoj_model.topics.voyages.moves import voyage_days


@dataclass
class TankMoment(Moment):
    family: str
    tank_tonnes: float


def _moments(season: Season, tanks: pd.DataFrame) -> pd.DataFrame:
    """No plan can change the count or the cargo on the way, so neither may leave a season without one."""
    if not season.settings.by_day or tanks["tank_tonnes"].isna().all():
        return pd.DataFrame()
    days = voyage_days(season)[["family", "site", "period", "date"]].drop_duplicates()
    sides = pd.DataFrame({"moment": ["before", "after"]})
    moments = days.sort_values(["family", "site", "date"]).merge(sides, how="cross")
    moments = moments.merge(tanks.dropna(subset="tank_tonnes"))
    rows = timed(season, moments, ["family", "site"], early_cargo=False)
    room = rows[["tank_tonnes", "count"]].max(axis=1)
    return rows.assign(given_tank_tonnes=rows["tank_tonnes"], tank_tonnes=room)


def _overflows(bend: Bend) -> str:
    excess = {"day": bend.row["date"], "whose": bend.of.limit.whose(bend.row), "tonnes": bend.by}
    if bend.row["moment"] == "before":
        return say(
            "Just before the ships of {day}, {whose} holds {tonnes} t more than its tanks do.", **excess
        )
    return say("Just after the ships of {day}, {whose} holds {tonnes} t more than its tanks do.", **excess)


def _fits(m: Terms, at: TankMoment) -> Relation:
    late = m.late(family=at.family, site=at.site, period=at.period).sum_if_any()
    return planned_level(m, at, family=at.family) + late <= at.tank_tonnes - at.known


@limit(
    over=lambda season: _moments(season, season.sites.assign(family=CONCENTRATE)),
    keys=tuple(WHEN),
    unit=TONNES,
    cell=Cell("sites", "tank_tonnes"),
    wording="the tanks at {whose} on its ships' days",
    bends=by_changing_the_cell(_overflows),
    easings=by_a_share(network.MORE_TANK_ROOM, "site"),
    values=valued_as("tank", summed_over=("date", "moment")),
)
def daily_tank_room(m: Terms, at: TankMoment) -> Relation:
    """Σ (level + late) of concentrate at a site ≤ tank_tonnes."""
    return _fits(m, at)


@limit(
    over=lambda season: _moments(season, season.family_limits),
    keys=("family", *WHEN),
    unit=TONNES,
    cell=Cell("family_limits", "tank_tonnes"),
    wording="the tanks for {whose} on its ships' days",
    bends=by_changing_the_cell(_overflows),
    easings=by_a_share(families.MORE_TANK_ROOM, "family", "site"),
    values=valued_as("family tank", summed_over=("date", "moment")),
)
def daily_family_tank_room(m: Terms, at: TankMoment) -> Relation:
    """Σ (level + late) of a family at a site ≤ its tank_tonnes."""
    return _fits(m, at)
