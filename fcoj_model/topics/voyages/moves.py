"""The moves that come and go whole, at the start of their day: voyages, and cargo that was already on the way."""

import pandas as pd

from fcoj_model.schema.season import Season, derived

_COLUMNS = ["item", "family", "site", "period", "date", "sign"]


def both_ends(voyages: pd.DataFrame) -> pd.DataFrame:
    """Rows of a season's `transfers`, each as its leaving (`sign` −1) and its arriving (+1) at a site on a date."""
    leaving = voyages.assign(site=voyages["origin"], date=voyages["leaves"], sign=-1)
    arriving = voyages.assign(
        site=voyages["destination"], date=voyages["lands"], period=voyages["arrives"], sign=1
    )
    return pd.concat([leaving, arriving], ignore_index=True)


@derived
def voyage_days(season: Season) -> pd.DataFrame:
    """Where and when a plan's own voyage of an item may come or go."""
    return both_ends(season.transfers[season.transfers["dated"]])[_COLUMNS].drop_duplicates()


@derived
def ship_days(season: Season) -> pd.DataFrame:
    """The same with the cargo. Empty unless timing=days."""
    if not season.settings.by_day:
        return pd.DataFrame(columns=_COLUMNS)
    return pd.concat([voyage_days(season), season.arrivals.assign(sign=1)[_COLUMNS]]).drop_duplicates()
