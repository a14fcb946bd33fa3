"""What the plants could take, and on which past days there should have been picking."""

import numpy as np
import pandas as pd

from fcoj_model.schema.tables import LOT, STAR
from fcoj_model.validation.books.ledger import Ledger

_NEARLY_PICKED = 0.9  # of its forecast: a lot may end there, since forecasts are never exact


def capacity(ledger: Ledger) -> pd.DataFrame:
    """By period, of all plants: the boxes of a day (`rate`), and the `least` and `most` of the period."""
    plants, rate = ledger.plants, ledger.plants["boxes_per_day"]
    boxes = plants.assign(rate=rate, least=rate * plants["min_days"], most=rate * plants["max_days"])
    total = boxes.groupby("period")[["rate", "least", "most"]].sum().reindex(ledger.periods.index)
    # A planner may have removed the rows of past periods.
    return total.fillna({"rate": total["rate"].max()}).fillna(0.0)


def _open(ledger: Ledger) -> np.ndarray:
    """From 0 to 1, how far some plant was open on each past day. Five days in seven count as always."""
    periods, most = ledger.periods, np.zeros(ledger.today)
    closed = ledger.in_full.get("closed_days", ledger["closed_days"])
    for site, rows in ledger.plants[ledger.plants["boxes_per_day"] > 0].groupby("site"):
        days = rows.set_index("period")["max_days"].reindex(periods.index, fill_value=0.0)
        runs = ~np.isin(np.arange(ledger.today), ledger.days_of(closed["date"][closed["site"] == site]))
        most = np.maximum(most, runs * ledger.each_day((days / periods["days"] * 7 / 5).clip(upper=1)))
    return most


def picking_days(ledger: Ledger) -> np.ndarray:
    """From 0 to 1, how far each past day was one for picking: a plant open, with fruit to take."""
    lots = ledger.contracted.set_index(LOT)["boxes"]
    gone = pd.concat([ledger.logs["harvested"], ledger.unpickable]).groupby(LOT)["boxes"].sum()
    left = lots.index[gone.reindex(lots.index, fill_value=0.0) < _NEARLY_PICKED * lots]
    ripe = ledger.yields["period"][pd.MultiIndex.from_frame(ledger.yields[LOT]).isin(left)]
    wanted = ledger.periods.index.isin(ripe) | (capacity(ledger)["least"] > 0) & (len(left) > 0 or lots.empty)
    rain = ledger.days_of(ledger["no_picking"]["date"][ledger["no_picking"]["supplier"] == STAR])
    return _open(ledger) * ledger.each_day(wanted) * ~np.isin(np.arange(ledger.today), rain)
