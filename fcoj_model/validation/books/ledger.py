"""A season's past, day by day, as the checks of the books read it. Days are numbered from the season's first."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date, timedelta
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from fcoj_model.inputs.staging import Staged
from fcoj_model.schema.settings import Settings
from fcoj_model.schema.tables import LOT, empty_frame
from fcoj_model.topics import FLOWS, STAGED
from fcoj_model.topics.fruit.limits import PICKS
from fcoj_model.topics.stock.balance import SHIPMENTS
from fcoj_model.validation.books.concentrate import factors, families_of, in_concentrate
from fcoj_model.validation.books.counts import whole_counts
from fcoj_model.validation.books.logs import QUANTITY

FAR_DAYS = 7  # a move this long is a voyage: at any count, some juice is on the way
_TRIFLE = 0.0005  # of the season's juice
_IN_FULL = (
    "plants",
    "closed_days",
    "purchases",
    "sales",
    "fruit_prices",
    "haulage",
    "lanes",
    "stock_costs",
    "closing_values",
    "lot_yields",
)


@dataclass(frozen=True)
class Ledger:
    """Of a season that has no error. `ledger[table]` is in tonnes of concentrate, as is all that follows from it."""

    tables: Mapping[str, pd.DataFrame]
    files: Mapping[str, str]
    plan_from: date
    earlier_counts: pd.DataFrame | None
    yields: pd.DataFrame  # as sql/books/yields.sql gives them
    ripe: pd.DataFrame  # as sql/books/ripe.sql does
    unpickable: pd.DataFrame | None = None  # and sql/books/unpickable.sql
    in_full: Mapping[str, pd.DataFrame] = field(default_factory=dict)  # some tables, with no `*`
    brix: float = Settings().brix
    references: Mapping[str, pd.DataFrame] = field(default_factory=dict)  # as `Staged.references` gives them

    @classmethod
    def of(cls, staged: Staged, tables: Mapping[str, pd.DataFrame]) -> "Ledger":
        staged_names = {name for (name,) in staged.db.execute("SHOW TABLES").fetchall()}
        earlier = staged.db.execute("FROM earlier_counts").df() if "earlier_counts" in staged_names else None
        [(brix,)] = staged.db.execute("SELECT concentrate_brix FROM run").fetchall()
        return cls(
            tables,
            files=staged.files(),
            plan_from=staged.position()[0],
            earlier_counts=earlier,
            yields=staged.query("books/yields"),
            ripe=staged.query("books/ripe"),
            unpickable=staged.query("books/unpickable"),
            in_full={name: staged.in_full(name) for name in _IN_FULL if name in tables},
            brix=float(brix),
            references=staged.references(),
        )

    @cached_property
    def as_concentrate(self) -> dict[str, float]:
        """By item. Empty where all is concentrate."""
        return factors(self.tables, self.brix)

    @cached_property
    def _converted(self) -> dict[str, pd.DataFrame]:
        tables = {name: in_concentrate(name, rows, self.as_concentrate) for name, rows in self.tables.items()}
        lots = tables["harvest_forecast"]
        if "finished" in lots and lots["finished"].any():  # the crop of such a lot is what was picked of it
            picks = tables.get("harvested", empty_frame(STAGED["harvested"]))
            picked = picks[picks["date"] < pd.Timestamp(self.plan_from)].groupby(LOT)["boxes"].sum()
            crop = picked.reindex(pd.MultiIndex.from_frame(lots[LOT]), fill_value=0.0).to_numpy()
            tables["harvest_forecast"] = lots.assign(boxes=lots["boxes"].mask(lots["finished"] == 1, crop))
        return tables

    def __getitem__(self, table: str) -> pd.DataFrame:
        return self._converted[table] if table in self.tables else empty_frame(STAGED[table])

    def place(self, table: str, **more: Any) -> dict[str, Any]:
        return {"table": table, "file": self.files.get(table)} | more

    @cached_property
    def first_day(self) -> date:
        return self["periods"]["start"].min().date()

    @property
    def today(self) -> int:
        """The day of plan_from, and so the number of days that are past."""
        return (self.plan_from - self.first_day).days

    def date_of(self, day: int) -> date:
        return self.first_day + timedelta(int(day))

    def days_of(self, dates: pd.Series) -> pd.Series:
        return (dates - pd.Timestamp(self.first_day)).dt.days

    @cached_property
    def periods(self) -> pd.DataFrame:
        """In order, with `first` and `last` day, `days` and `demand`."""
        periods = self["periods"].sort_values("start").set_index("period")
        first, last = self.days_of(periods["start"]), self.days_of(periods["end"])
        demand = self["demand"].groupby("period")["tonnes"].sum().reindex(periods.index, fill_value=0.0)
        return periods.assign(first=first, last=last, days=last - first + 1, demand=demand)

    @cached_property
    def _period_of_day(self) -> np.ndarray:
        return np.searchsorted(self.periods["last"].to_numpy(), np.arange(self.today))

    def each_day(self, by_period: pd.Series) -> np.ndarray:
        """A figure of each period, for each past day."""
        return by_period.to_numpy(dtype=float)[self._period_of_day]

    @cached_property
    def due(self) -> np.ndarray:
        """Demand on each past day, spread evenly over its period."""
        return self.each_day(self.periods["demand"] / self.periods["days"])

    def demand_of(self, key: str, name: str) -> pd.Series:
        """By period, of one `product` or `site`."""
        rows = self["demand"][self["demand"][key] == name]
        return rows.groupby("period")["tonnes"].sum().reindex(self.periods.index, fill_value=0.0)

    def due_of(self, key: str, name: str) -> np.ndarray:
        return self.each_day(self.demand_of(key, name) / self.periods["days"])

    def shipped_of(self, key: str, name: str) -> np.ndarray:
        rows = self.logs["shipped"][self.logs["shipped"][key] == name]
        return self.by_day(rows["day"], rows["tonnes"])

    @cached_property
    def logs(self) -> dict[str, pd.DataFrame]:
        """Each log's rows of the past days, with `day`, `period` and `quantity`."""
        logs = {}
        for log, (column, _) in QUANTITY.items():
            days = self.days_of(self[log]["date"]).to_numpy()
            past = (days >= 0) & (days < self.today)
            rows, days = self[log][past], days[past].astype(int)
            periods = self.periods.index[self._period_of_day[days]]
            logs[log] = rows.assign(day=days, quantity=rows[column], period=periods)
        return logs

    def by_day(self, days: pd.Series, values: pd.Series) -> np.ndarray:
        """The total of `values` on each past day."""
        at, weights = days.to_numpy(), values.to_numpy(dtype=float)
        past = (at >= 0) & (at < self.today)
        return np.bincount(at[past].astype(int), weights[past], minlength=self.today).astype(float)

    @cached_property
    def logged(self) -> dict[str, np.ndarray]:
        """Each log's total on each past day."""
        return {log: self.by_day(rows["day"], rows["quantity"]) for log, rows in self.logs.items()}

    def other_flows(self, site: str | None = None) -> np.ndarray:
        """The tonnes gained on each past day, at a site or in all, by flows other than picks, shipments and moves."""
        gained = np.zeros(self.today)
        for flow in FLOWS:
            if flow.log and flow.log in self.tables and flow.gain and flow not in (PICKS, SHIPMENTS):
                rows = flow.own_rows(self.logs[flow.log])
                rows = rows if site is None else rows[rows["site"] == site]
                gained += flow.gain * self.by_day(rows["day"], rows["tonnes"])
        return gained

    def on_offer(self, table: str, column: str = "max_tonnes") -> float:
        """The whole season's tonnes in `purchases` or `sales`."""
        if table not in self.in_full:
            return 0.0
        return in_concentrate(table, self.in_full[table], self.as_concentrate)[column].sum()

    @cached_property
    def processed(self) -> pd.DataFrame:
        """The picks that went into a plant."""
        return self.logs["harvested"][self.logs["harvested"]["processed"] == 1]

    @cached_property
    def entry_days(self) -> dict[str, np.ndarray]:
        return {log: np.unique(rows["day"]) for log, rows in self.logs.items()}

    @cached_property
    def boxes_per_tonne(self) -> float:
        return float(self["yields"]["boxes_per_tonne"].median())

    @cached_property
    def juice(self) -> float:
        """The tonnes that the season's whole forecast makes."""
        return self["harvest_forecast"]["boxes"].sum() / self.boxes_per_tonne

    @property
    def trifle(self) -> float:
        """Tonnes too few to be worth a doubt."""
        return _TRIFLE * self.juice

    @cached_property
    def family_of(self) -> dict[str, str]:
        return families_of(self.tables)

    def usual_yield(self, start: int, end: int) -> float:
        """Boxes a tonne over these days, of whatever fruit was ripe."""
        by_period = self.yields.groupby("period")[["fewest", "most"]].mean().mean(axis=1)
        by_period = by_period.reindex(self.periods.index).fillna(self.boxes_per_tonne)
        return self.each_day(by_period)[start:end].mean()

    @cached_property
    def made(self) -> tuple[np.ndarray, np.ndarray]:
        return self.made_from(self.processed)

    def made_from(self, picks: pd.DataFrame) -> tuple[np.ndarray, np.ndarray]:
        """The least and the most tonnes that each day's boxes made."""
        picked = picks.merge(self.yields, how="left", on=[*LOT, "period"])
        # A lot may be picked out of its window, and a planner may have removed the yields of past periods.
        given = self["yields"]["boxes_per_tonne"]
        most, fewest = picked["most"].fillna(given.max()), picked["fewest"].fillna(given.min())
        days, boxes = picked["day"], picked["boxes"]
        return self.by_day(days, boxes / most), self.by_day(days, boxes / fewest)

    @cached_property
    def contracted(self) -> pd.DataFrame:
        """The lots that must be picked."""
        suppliers, lots = self["suppliers"], self["harvest_forecast"]
        return lots[lots["supplier"].isin(suppliers["supplier"][suppliers["spot"] == 0])]

    @cached_property
    def plants(self) -> pd.DataFrame:
        """Each plant's capacity by period. Without `sites` there is one, with no name."""
        if len(self["sites"]):
            return self.in_full["plants"].drop_duplicates(["site", "period"])
        return self["periods"].assign(site="")

    @cached_property
    def plant_sites(self) -> set[str]:
        return set(self.plants["site"])

    @cached_property
    def counts(self) -> list[pd.DataFrame]:
        """The earlier counts in order, and last the newest with any parts of it that are dated earlier."""
        rows = self["stock"].assign(date=pd.Timestamp(self.plan_from))
        if self.earlier_counts is not None:
            earlier = in_concentrate("stock", self.earlier_counts, self.as_concentrate)
            rows = pd.concat([earlier, rows], ignore_index=True)
        return whole_counts(rows.assign(day=self.days_of(rows["date"])))

    @cached_property
    def moves(self) -> pd.DataFrame:
        """The transfers, those from before the season too, with the days on which each `left` and `lands`."""
        moves = self["transferred"]
        return moves.assign(left=self.days_of(moves["date"]), lands=self.days_of(moves["arrives"]))

    @cached_property
    def comparable_counts(self) -> dict[int, pd.DataFrame]:
        # The last count up to three days before the season stands for its first day.
        counts = {max(0, day): c for c in self.counts[:-1] if (day := int(c["day"].max())) >= -3}
        # A log of only the latest transfers is enough for a plan, but hides what was on the way at earlier counts.
        if counts and self.moves["left"].min() > FAR_DAYS and self.moves["lands"].min() >= max(counts):
            counts = {}
        return counts | {self.today: self["stock"]}

    @cached_property
    def in_tanks(self) -> dict[int, pd.Series]:
        """By day of a network's count, the tonnes at each site that it lists."""
        return {day: count.groupby("site")["tonnes"].sum() for day, count in self.comparable_counts.items()}

    @cached_property
    def held(self) -> dict[int, float]:
        """By day of a count, the company's juice: in the tanks of every site, and on the way between them."""
        counts = self.comparable_counts
        return {day: count["tonnes"].sum() + self.on_the_way(day) for day, count in counts.items()}

    def on_the_way(self, day: int) -> float:
        """The tonnes that left before a day, and had not landed when it began."""
        tonnes, left, lands = (self.moves[name].to_numpy() for name in ("tonnes", "left", "lands"))
        return tonnes[(left < day) & (lands >= day)].sum()
