"""Every site's stock on every day, and where it runs dry or overflows."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from fcoj_model.language.messages import Text, joined, listed, say, to_say
from fcoj_model.schema.periods import period_of
from fcoj_model.schema.program import Solved
from fcoj_model.schema.season import Season
from fcoj_model.schema.tables import CONCENTRATE
from fcoj_model.topics.follow_through.tables import DailyProblem
from fcoj_model.topics.voyages.moves import both_ends

WORTH_TELLING = 0.05  # t
_PLACE = ["site", "item"]
_SET_DAYS = to_say("Set timing=days, so that the plan keeps stock on every day.")
_CUSTOMERS_WAIT = to_say(
    "Its customers wait. An earlier or larger ship would spare them, or a higher shortage price if one can."
)
_FIND_ROOM = to_say(
    "The count and the cargo on the way bring that about, so find other room or hold the ship back."
)


@dataclass(frozen=True)
class Levels:
    """Tonnes, with a row for each day and a column for each site and item, at the sites where ships call."""

    before: pd.DataFrame  # the day's ships
    arrives: pd.DataFrame
    leaves: pd.DataFrame

    @property
    def after(self) -> pd.DataFrame:
        return self.before + self.arrives - self.leaves


def levels(season: Season, plan: Solved) -> Levels | None:
    """None if no ship comes or goes. By periods, a voyage leaves on the middle day of what is left of its period."""
    sent = plan.table("transfer", "tonnes")
    if not sent["voyage"].any() and season.arrivals.empty:
        return None
    ships = pd.concat([both_ends(sent[sent["voyage"]]), season.arrivals.assign(sign=1)])
    periods, count = season.periods, season.opening.set_index(_PLACE)["stock"].sort_index()
    count = count[count.index.get_level_values("site").isin(ships["site"])]
    days = pd.date_range(season.plan_from, periods["end"].iloc[-1])
    of_day = periods["period"].repeat(periods["days_left"])

    def spread(rows: pd.DataFrame, by: str, index: Any) -> pd.DataFrame:
        sums = rows.groupby([by, *_PLACE])["tonnes"].sum().unstack(_PLACE)
        return sums.reindex(index=index, columns=count.index).fillna(0.0)

    arrives, leaves = (spread(ships[ships["sign"] == sign], "date", days) for sign in (1, -1))
    closing = spread(plan.table("closing", "tonnes"), "period", periods["period"])
    by_ship = (arrives - leaves).groupby(of_day.to_numpy()).sum().reindex(closing.index)
    evenly = (closing - closing.shift().fillna(count) - by_ship).div(periods["days_left"].to_numpy(), axis=0)
    gained = arrives - leaves + evenly.loc[of_day].to_numpy()
    return Levels(gained.cumsum().shift(fill_value=0.0) + count, arrives, leaves)


def on_ship_days(season: Season, stock: Levels) -> pd.DataFrame:
    days, places = stock.before.index.to_frame(name="date"), stock.before.columns.to_frame(index=False)
    tonnes = {name: frame.to_numpy(float).ravel().round(6) for name, frame in vars(stock).items()}
    table = days.merge(places, how="cross").assign(**tonnes)  # DataFrame.stack takes a column at a time
    calls = (table["arrives"] + table["leaves"] > 0).groupby([table["date"], table["site"]]).transform("any")
    table = table[calls & (table[list(vars(stock))] != 0).any(axis=1)].sort_values(["date", *_PLACE])
    return table.assign(period=period_of(season.periods, table["date"]))


def _lacks(days: int, tonnes: pd.Series, mixed: bool) -> Text:
    """`tonnes` has a row for every day."""
    lack = {"days": days, "all": len(tonnes), "worst": tonnes.idxmax(), "tonnes": tonnes.max()}
    if mixed:
        return say(
            "It lacks juice on {days} of {all} days, most on {worst}: {tonnes} t as concentrate.", **lack
        )
    return say("It lacks juice on {days} of {all} days, most on {worst}: {tonnes} t.", **lack)


def _dry(season: Season, stock: Levels) -> Iterator[DailyProblem]:
    lowest = np.minimum(stock.before, stock.after)
    cure = say(_CUSTOMERS_WAIT if season.settings.by_day else _SET_DAYS)
    for site in lowest.columns.unique("site"):
        lacking = -lowest[site].where(lowest[site] < -WORTH_TELLING, 0.0)
        if len(days := lacking.index[lacking.any(axis=1)]):
            items = lacking.max().loc[lambda t: t > 0].sort_values(ascending=False).index
            factors = season.as_concentrate[items]
            mixed = factors.nunique() > 1
            total = lacking[items] @ factors if mixed else lacking.sum(axis=1)
            dry = say("{site} runs dry of {items} on {day}.", site=site, items=listed(items, 3), day=days[0])
            message = joined(" ", [dry, _lacks(len(days), total, mixed), cure])
            table = "sailings" if len(season.sailings) else "lanes"
            stake = (lacking[items] @ factors).max()
            yield DailyProblem("dry", days[0], site, total.max(), "t", table, message, site, stake)


def _overflow(family: str, **over: Any) -> Text:
    if family == CONCENTRATE:
        return say(
            "The tanks at {site} overflow on {day}, and by most on {worst}: {tonnes} t over their {room} t.",
            **over,
        )
    return say(
        "The tanks for {family} at {site} overflow on {day}, and by most on {worst}: {tonnes} t over their {room} t.",
        family=family,
        **over,
    )


def _overflowing(season: Season, stock: Levels) -> Iterator[DailyProblem]:
    cure = say(_FIND_ROOM if season.settings.by_day else _SET_DAYS)
    of_day = season.periods["period"].repeat(season.periods["days_left"])
    shared = season.sites.assign(family=CONCENTRATE, table="sites")
    shared = shared.merge(season.periods[["period"]], how="cross")
    tanks = pd.concat([shared, season.family_limits.assign(table="family_limits")])
    tanks = tanks[tanks["tank_tonnes"].notna() & tanks["site"].isin(stock.before.columns.unique("site"))]
    for (table, family, site), limits in tanks.groupby(["table", "family", "site"]):
        items = season.opening["item"][season.opening["family"] == family].unique()
        before, after = (side[site][items].clip(lower=0).sum(axis=1) for side in (stock.before, stock.after))
        held = np.maximum(before, after)
        excess = held - limits.set_index("period")["tank_tonnes"].reindex(of_day).to_numpy()
        if len(excess := excess[excess > WORTH_TELLING]):
            worst = excess.idxmax()
            over = {"site": site, "day": excess.index[0], "worst": worst, "tonnes": excess[worst]}
            message = joined(" ", [_overflow(family, **over, room=held[worst] - excess[worst]), cure])
            stake = excess[worst] * season.opening["as_concentrate"][season.opening["family"] == family].max()
            yield DailyProblem("overflow", over["day"], site, excess[worst], "t", table, message, site, stake)


def problems(season: Season, stock: Levels) -> list[DailyProblem]:
    return [*_dry(season, stock), *_overflowing(season, stock)]
