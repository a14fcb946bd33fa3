"""What a what-if on `sailings` must know. A route's first row replaces all the ships that it had without one."""

import pandas as pd

from fcoj_model.inputs.position import plan_from
from fcoj_model.inputs.spelt_out import ROUTE, USUAL_SAILINGS
from fcoj_model.language.messages import listed, say
from fcoj_model.schema.tables import Tables
from fcoj_model.topics import STAGED

_SAILINGS = STAGED["sailings"]


def still_to_sail(ships: pd.DataFrame, chosen: pd.Series, on_route: pd.Series, tables: Tables) -> pd.Series:
    """Those of the chosen. To change any other would change nothing."""
    to_come = ships["date"] >= plan_from(tables)
    if (chosen & to_come).any():
        return chosen & to_come
    if chosen.any():
        raise ValueError(
            say("That ship left before the newest count. Change its cargo in transferred instead.")
        )
    if days := sorted(set(ships["date"][on_route & to_come].dt.date)):
        raise ValueError(say("No ship matches. Ships leave on {days}.", days=listed(days)))
    raise ValueError(say("No ship matches. None is still to leave; `add: true` adds one."))


def tidied(ships: pd.DataFrame, moved: pd.Series, tables: Tables) -> pd.DataFrame:
    """Without the usual ships of the routes that were left alone. Two ships on one day add their holds."""
    if (ships["date"][moved] < (start := plan_from(tables))).any():
        raise ValueError(
            say("A ship would leave before the plan begins on {day}. Shift it by less.", day=start)
        )
    ships = ships[
        (ships["_file"] != USUAL_SAILINGS).groupby([ships[name] for name in ROUTE]).transform("any")
    ]
    holds = ships.groupby(_SAILINGS.keys)["tonnes"].transform("sum", skipna=False)
    return ships.assign(tonnes=holds).drop_duplicates(_SAILINGS.keys)
