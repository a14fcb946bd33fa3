"""Where a season stands, for those who need it before the tables are staged."""

from collections.abc import Mapping

import pandas as pd


def count_day(tables: Mapping[str, pd.DataFrame], first_day: pd.Timestamp) -> pd.Timestamp:
    stock = tables.get("stock")
    return first_day if stock is None or stock.empty else stock["date"].fillna(first_day).max()


def plan_from(tables: Mapping[str, pd.DataFrame]) -> pd.Timestamp:
    """The day of the newest count, at the earliest the season's first, as in sql/staging/position.sql."""
    first_day = tables["periods"]["start"].min()
    return max(first_day, count_day(tables, first_day))
