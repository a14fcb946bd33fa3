"""What to do with juice on each day: blend it, send it, load it, receive it, buy it and sell it."""

from dataclasses import dataclass

import pandas as pd

from fcoj_model.language.messages import say
from fcoj_model.report.families import total
from fcoj_model.report.given import days_left
from fcoj_model.report.ships import dated_transfers
from fcoj_model.schema.periods import period_of
from fcoj_model.warehouse.plan_folders import PlanFolder

TASKS = {
    "blend": say("Blend"),
    "send": say("Send by tanker"),
    "load": say("Load on ships"),
    "receive": say("Receive"),
    "buy": say("Buy"),
    "sell": say("Sell"),
}
DATED = ("load", "receive")
_COLUMNS = ["task", "date", "place", "item", "base", "price", "arrival_date", "tonnes"]


def _lane(rows: pd.DataFrame, to: str = "destination") -> pd.Series:
    return rows["origin"].astype("str") + " → " + rows[to].astype("str")


def work_by_day(plan: PlanFolder, days: pd.DatetimeIndex) -> pd.DataFrame:
    """Voyages, and cargo that left before plan_from, are whole on their dates. All else is even over its period."""
    sent, cargo, blend, trades = dated_transfers(plan), plan["arrivals"], plan["blend"], plan["trades"]
    sent = sent.assign(place=_lane(sent))
    ships = sent[sent["date"].notna()]
    even = pd.concat(
        [
            blend.assign(task="blend", place=blend["site"], item=blend["product"]),
            sent[sent["date"].isna()].assign(task="send").drop(columns="date"),
            trades.assign(task=trades["kind"].map({"bought": "buy", "sold": "sell"}), place=trades["site"]),
        ]
    )
    periods = period_of(plan["periods"], days)
    even = even.merge(pd.DataFrame({"date": days, "period": periods, "days": days_left(plan)[periods].array}))
    parts = [
        even.assign(tonnes=even["tonnes"] / even["days"]),
        ships.assign(task="load"),
        ships.assign(task="receive", date=ships["arrival_date"]),
        cargo.assign(task="receive", place=_lane(cargo, "site")),
    ]
    work = pd.concat(part[part["date"].isin(days)].reindex(columns=_COLUMNS) for part in parts)
    return work.astype({"place": "str", "base": "str"}).fillna({"place": "", "base": ""})


@dataclass(frozen=True)
class Job:
    """One item at one site or on one lane."""

    item: str
    place: str
    tonnes: float  # as stored
    date: pd.Timestamp | None  # of a ship
    arrives: pd.Timestamp | None  # of one that is loaded
    recipe: dict[str, float]  # of a blend: each base's tonnes
    prices: list[float]  # of a trade; a week in two periods may have two


@dataclass(frozen=True)
class Task:
    name: str
    title: str
    tonnes: float  # as concentrate
    jobs: list[Job]  # ships by date, and others the largest first


def _job(task: str, rows: pd.DataFrame) -> Job:
    first, recipe = rows.iloc[0], rows[rows["base"] != ""].groupby("base")["tonnes"].sum()
    return Job(
        first["item"],
        first["place"],
        rows["tonnes"].sum(),
        first["date"] if task in DATED else None,
        first["arrival_date"] if task == "load" else None,
        recipe.sort_values(ascending=False).to_dict(),
        rows.sort_values("date")["price"].dropna().unique().tolist(),
    )


def tasks(plan: PlanFolder, days: pd.DatetimeIndex) -> list[Task]:
    """Those that there is something to do for, summed over the days."""
    work, found = work_by_day(plan, days), []
    for name, title in TASKS.items():
        if len(rows := work[work["task"] == name]):
            keys = ["date", "place", "item"] if name in DATED else ["place", "item"]
            jobs = [_job(name, each) for _, each in rows.groupby(keys)]
            if name not in DATED:
                jobs.sort(key=lambda job: -job.tonnes)
            found.append(Task(name, title, total(plan, rows), jobs))
    return found
