"""What a ship holds."""

from dataclasses import dataclass

import pandas as pd

from fcoj_model.language.messages import to_say
from fcoj_model.schema.explaining import by_a_share, valued_as
from fcoj_model.schema.limits import Cell, limit
from fcoj_model.schema.program import TONNES
from fcoj_model.schema.rows import InPeriod
from fcoj_model.schema.season import filled
from fcoj_model.schema.terms import Relation, Terms


@dataclass
class Sailing(InPeriod):
    origin: str
    destination: str
    date: pd.Timestamp
    family: str
    tonnes: float


@limit(
    over=filled("sailings", "tonnes"),
    keys=("origin", "destination", "family", "period", "date"),
    unit=TONNES,
    cell=Cell("sailings", "tonnes"),
    wording="the holds of the ships {whose}",
    easings=by_a_share(to_say("1% larger holds on the ships {whose}"), "origin", "destination", "family"),
    values=valued_as("ship"),
)
def ship_hold(m: Terms, at: Sailing) -> Relation:
    """Σ transfers on a sailing ≤ its tonnes."""
    loaded = m.transfer(
        origin=at.origin, destination=at.destination, family=at.family, period=at.period, leaves=at.date
    )
    return loaded.sum() <= at.tonnes if loaded else None
