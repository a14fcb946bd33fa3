"""Customers who, by a plan, are waiting for a ship on the day on which a later plan begins."""

from collections.abc import Iterator

import pandas as pd

from fcoj_model.schema.noise import DUST
from fcoj_model.schema.periods import DAY
from fcoj_model.warehouse.plan_folders import PlanFolder

_PLACE = ["item", "site", "period"]


def _waits(plan: PlanFolder, day: pd.Timestamp) -> Iterator[tuple[str, str, str, float, float]]:
    periods, stock = plan["periods"], plan["stock"]
    running = periods[(periods["start"] < day) & (day <= periods["end"])]
    if running.empty or day <= pd.Timestamp(plan.manifest.plan_from):
        return
    over = running["end"].iloc[0] + DAY
    for place in stock[stock["period"].isin(running["period"]) & (stock["late"] > DUST)].itertuples():
        ships = plan["ship_days"].merge(stock.loc[[place.Index], _PLACE])
        ships = ships[ships["date"] >= day].sort_values("date")
        waiting = to_come = 0.0
        if len(ships):  # the level runs straight between ships, at one pace all through the period
            first, last = ships.iloc[0], ships.iloc[-1]
            after = ships["before"] + ships["arrives"] - ships["leaves"]
            pace = (place.closing - after.iloc[-1]) / (over - last["date"]).days
            waiting = max(0.0, pace * (first["date"] - day).days - first["before"])
            not_yet_due = waiting * (over - ships["date"]).dt.days / (over - day).days
            to_come = max(0.0, -(ships["before"].clip(upper=after) + not_yet_due).min())
        yield place.item, place.site, place.period, waiting, max(place.late - to_come, 0.0)


def waits(earlier: PlanFolder, later: PlanFolder) -> pd.DataFrame:
    """By item, site and period: the tonnes `waiting` then, and the lateness that is `past`.

    A later plan spreads what is owed over the days that it has left. So it sees less lateness than the earlier one,
    even if that was followed exactly, and the difference is what is past.
    """
    rows = list(_waits(earlier, pd.Timestamp(later.manifest.plan_from)))
    return pd.DataFrame(rows, columns=[*_PLACE, "waiting", "past"])
