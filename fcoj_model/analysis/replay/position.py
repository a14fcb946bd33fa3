"""What is left of a season on a simulated day: sql/season's work, done on frames that are already expanded."""

from dataclasses import dataclass
from datetime import date

import numpy as np
import pandas as pd

from fcoj_model.analysis.replay.trees import by_lot, on_tree, period_of
from fcoj_model.schema.season import Season
from fcoj_model.schema.tables import LOT, PICK

# What is given for a whole period, of which the running one has only its days left.
_RATES = {
    "periods": ["min_days", "max_days", "share_left"],
    "plants": ["min_days", "max_days", "share_left"],
    "supplier_capacity": ["boxes"],
    "lane_capacity": ["tonnes"],
}
_DUST = 1e-4  # boxes


@dataclass(frozen=True)
class Position:
    """All that a simulated planner can see of the simulated company."""

    picked: pd.DataFrame  # supplier, fruit, period, boxes
    bare: set[tuple[str, str]]  # lots that pickers have found empty
    tanks: pd.DataFrame  # item, site, stock, backlog
    arrivals: pd.DataFrame  # item, site, period, received; after the running period


def _lots(known: Season, at: Position, running: str, availability: pd.DataFrame) -> pd.DataFrame:
    lots, names = known.lots, pd.MultiIndex.from_frame(known.lots[LOT])
    hung, harvested = on_tree(known, lots.assign(period=running)), by_lot(known, at.picked, hung=False)
    left = (lots["boxes"] - by_lot(known, at.picked, hung=True)) / hung
    pickable = names.isin(pd.MultiIndex.from_frame(availability[LOT]))
    return lots.assign(
        harvested=lots["harvested"] + harvested,
        boxes=left.where((left > _DUST) & ~names.isin(list(at.bare)), 0.0),
        survived=1 / hung,
        written_off=~pickable,
        committed=~lots["spot"] & pickable,
    )


def _owed(known: Season, at: Position, running: str, demand: pd.DataFrame) -> dict[str, pd.DataFrame]:
    """What customers are still owed joins the running period's demand. Borrowed base opens as a backlog."""
    opening = (
        known.opening[["item", "site"]].merge(at.tanks, how="left").fillna({"stock": 0.0, "backlog": 0.0})
    )
    late = demand[["product", "site"]].merge(opening.rename(columns={"item": "product"}), how="left")[
        "backlog"
    ]
    return {
        "opening": opening.assign(backlog=opening["backlog"] * opening["item"].isin(known.bases["base"])),
        "demand": demand.assign(tonnes=demand["tonnes"] + late * (demand["period"] == running)),
    }


def season_on(day: date, known: Season, at: Position, previous: pd.DataFrame | None) -> Season:
    """`known` is the whole season, and `previous` what the last plan had still to pick."""
    today = pd.Timestamp(day)
    running, periods = period_of(known, pd.Series([today]))[0], known.periods[known.periods["end"] >= today]
    start, end = periods["start"].iloc[0], periods["end"].iloc[0]
    share = ((end - today).days + 1) / ((end - start).days + 1)
    frames = {
        name: frame[frame["period"].isin(periods["period"])].reset_index(drop=True)
        if "period" in frame
        else frame
        for name, frame in known.frames.items()
    }
    for name, columns in _RATES.items():
        factor = np.where(frames[name]["period"] == running, share, 1.0)
        frames[name] = frames[name].assign(**{column: frames[name][column] * factor for column in columns})
    for name in ("availability", "fruit_loss"):
        rows = frames[name]
        frames[name] = rows.assign(on_tree=rows["on_tree"] / on_tree(known, rows.assign(period=running)))
    if len(firm := frames["firm_harvest"]):
        done = firm[PICK].merge(at.picked, how="left")["boxes"].fillna(0.0)
        frames["firm_harvest"] = firm.assign(
            **{bound: (firm[bound] - done).clip(lower=0) for bound in ("min_boxes", "max_boxes")}
        )
    frames["lots"] = _lots(known, at, running, frames["availability"])
    frames |= _owed(known, at, running, frames["demand"])
    frames["arrivals"] = at.arrivals
    if previous is not None:
        # A plan with nothing left to pick is still one to keep to, and an empty table would say nothing.
        nothing = known.lots[LOT][:1].assign(period=running, boxes=0.0)
        kept = previous.merge(known.lots[LOT])
        frames["previous_harvest"] = (kept if len(kept) else nothing).assign(to_come=True)
    return Season(day, known.settings, frames)
