"""Placing days and rows in a frame of periods, which is in order of date."""

import numpy as np
import pandas as pd

DAY = pd.Timedelta(days=1)


def period_of(periods: pd.DataFrame, days: pd.Series | pd.DatetimeIndex) -> np.ndarray:
    """Each day's. A day outside the periods counts to the nearest."""
    at = np.searchsorted(periods["start"].to_numpy(), days.to_numpy(), side="right") - 1
    return periods["period"].to_numpy()[np.maximum(at, 0)]


def in_last_period(periods: pd.DataFrame, rows: pd.DataFrame) -> pd.DataFrame:
    return rows[rows["period"] == periods["period"].iloc[-1]]
