"""Boxes as they hung on the season's first day, which is the one measure of a crop that no way of picking changes."""

from datetime import date

import numpy as np
import pandas as pd

from fcoj_model.schema.periods import period_of
from fcoj_model.schema.season import Season
from fcoj_model.schema.tables import LOT, PICK


def on_tree(season: Season, rows: pd.DataFrame) -> np.ndarray:
    """For each row's lot and period, how many boxes of the first day a box then stands for."""
    if season.fruit_loss.empty or rows.empty:
        return np.ones(len(rows))
    found = rows[PICK].merge(season.fruit_loss[[*PICK, "on_tree"]], how="left")
    return found["on_tree"].fillna(1.0).to_numpy(float)


def by_lot(season: Season, picks: pd.DataFrame, hung: bool) -> np.ndarray:
    """The boxes of `picks` for each of the season's lots: as picked, or as they first `hung`."""
    boxes = picks["boxes"] * (on_tree(season, picks) if hung else 1.0)
    sums = picks.assign(boxes=boxes).groupby(LOT)["boxes"].sum()
    return sums.reindex(pd.MultiIndex.from_frame(season.lots[LOT]), fill_value=0.0).to_numpy(float)


def sold_fresh(log: pd.DataFrame) -> pd.Series:
    """Which rows of `harvested` made no juice."""
    return log["processed"] == 0 if "processed" in log else pd.Series(False, log.index)


def without(season: Season, log: pd.DataFrame) -> Season:
    """With the boxes of `log` taken off its lots."""
    gone = by_lot(season, log.assign(period=period_of(season.periods, log["date"])), hung=True)
    lots = season.lots
    return season.with_frames(
        lots=lots.assign(boxes=(lots["boxes"] - gone).clip(lower=0), forecast=lots["forecast"] - gone)
    )


def as_first_hung(season: Season, log: pd.DataFrame, forecast_on: date | None) -> Season:
    """A revised forecast is net of what had fallen under the real picking. This puts that fruit back.

    No lot is smaller than what the log took from it.
    """
    lots, first = season.lots, pd.Timestamp(season.plan_from)
    day = max(pd.Timestamp(forecast_on or first), first)
    log = log[log["date"] >= first].sort_values(["date", "boxes"])
    log = log.assign(period=period_of(season.periods, log["date"]))
    before = log[log["date"] < day]
    left = np.maximum(lots["boxes"].to_numpy() - by_lot(season, before, hung=False), 0)
    left = left * on_tree(season, lots.assign(period=period_of(season.periods, pd.Series([day]))[0]))
    boxes = np.maximum(by_lot(season, before, hung=True) + left, by_lot(season, log, hung=True))
    return season.with_frames(lots=lots.assign(boxes=boxes, forecast=lots["harvested"] + boxes))
