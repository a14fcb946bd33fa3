"""What a plan asked for until the next one begins, against what the logs say was done."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import pandas as pd

from fcoj_model.report.formats import DUST, at_site, number
from fcoj_model.report.given import days_left
from fcoj_model.report.spending import picked_between, spelt_as
from fcoj_model.report.week import DAY, scheduled_periods
from fcoj_model.schema.analyses import ANALYSES
from fcoj_model.schema.tables import LOT
from fcoj_model.warehouse.plan_folders import PlanFolder

UNITS = {"picks": "boxes", "shipments": "t", "transfers": "t"}
_ROUNDING = {"picks": 1.0, "shipments": 0.5, "transfers": 0.5}  # schedules and logs are in whole units
_NEAR = 0.001  # of what was planned


@dataclass(frozen=True)
class Measure:
    name: str
    rows: pd.DataFrame  # as `work_done`, the largest difference first

    @property
    def unit(self) -> str:
        return UNITS[self.name]

    @property
    def off(self) -> pd.DataFrame:
        return self.rows[self.rows["difference"].abs() > _ROUNDING[self.name] + _NEAR * self.rows["planned"]]

    @property
    def summary(self) -> str:
        planned, logged = (number(self.rows[side].sum()) for side in ("planned", "logged"))
        verdict = f"{len(self.off):,} of {len(self.rows):,} not as planned" if len(self.off) else "as planned"
        return f"{logged} {self.unit} logged, {planned} planned; {verdict}"


def measures(table: pd.DataFrame) -> list[Measure]:
    """Of the table `work_done`."""
    return [Measure(name, rows) for name, rows in table.groupby("measure", sort=False)]


@dataclass(frozen=True)
class WorkDone:
    earlier: PlanFolder
    later: PlanFolder

    @property
    def first_day(self) -> pd.Timestamp:
        return pd.Timestamp(self.earlier.manifest.plan_from)

    @property
    def last_day(self) -> pd.Timestamp:
        return pd.Timestamp(self.later.manifest.plan_from) - DAY

    @property
    def by_schedule(self) -> bool:
        return not scheduled_periods(self.earlier).empty

    def _so_far(self, rows: pd.DataFrame, value: str) -> pd.DataFrame:
        """A plan's rows by period, each cut to the share of the period's days that has passed."""
        to_come = (self.earlier["periods"].set_index("period")["end"] - self.last_day).dt.days
        passed = (1 - to_come / days_left(self.earlier)).clip(0, 1)
        return rows.assign(**{value: rows[value] * passed.reindex(rows["period"]).to_numpy()})

    def _gained(self, log: str) -> pd.DataFrame:
        """What a log of tonnes has gained, so a row that was entered late counts too."""
        parts = [
            rows[rows["date"] < pd.Timestamp(plan.manifest.plan_from)].assign(sign=sign)
            for sign, plan in [(-1, self.earlier), (1, self.later)]
            for rows in [plan[f"inputs/{log}"]]
        ]
        rows = spelt_as(self.earlier, pd.concat(parts, ignore_index=True))
        return rows.assign(tonnes=rows["tonnes"] * rows["sign"])

    @cached_property
    def _picked(self) -> pd.DataFrame:
        return picked_between(self.earlier, self.later)

    def _picks_planned(self) -> pd.DataFrame:
        harvest, schedule = self.earlier["harvest"], self.earlier["schedule"]
        unscheduled = harvest[~harvest["period"].isin(scheduled_periods(self.earlier)["period"])]
        return pd.concat([schedule[schedule["date"] <= self.last_day], self._so_far(unscheduled, "boxes")])

    def _shipments_planned(self) -> pd.DataFrame:
        """What was due, less what the plan left owing."""
        plan, keys = self.earlier, ["product", "site"]
        stock = plan["stock"].query("kind == 'product'").rename(columns={"item": "product"})
        rows = plan["periods"][["period"]].merge(stock.fillna({"site": ""}))
        rows = rows.merge(plan["demand"].fillna({"site": ""}), how="left", on=[*keys, "period"])
        owed = rows.groupby(keys)["shortage"].shift()
        if self.first_day == plan["inputs/periods"]["start"].min():
            owed = owed.fillna(
                rows["product"].map(plan["inputs/products"].set_index("product")["opening_backlog"])
            )
        sent = rows["tonnes"].fillna(0.0) + owed.fillna(0.0) - rows["shortage"]
        return self._so_far(rows.assign(tonnes=sent), "tonnes")

    @cached_property
    def table(self) -> pd.DataFrame:
        """Shipments and transfers are there only if the later plan was given their log."""
        rows: list[tuple[Any, ...]] = []
        if self.last_day >= self.first_day:
            rows += _side_by_side("picks", LOT, "boxes", self._picks_planned(), self._picked)
            if self.later.was_given("shipped"):
                sides = self._shipments_planned(), self._gained("shipped")
                rows += _side_by_side("shipments", ["product", "site"], "tonnes", *sides)
            if self.later.was_given("transferred"):
                sides = self._so_far(self.earlier["transfers"], "tonnes"), self._gained("transferred")
                rows += _side_by_side("transfers", ["origin", "destination", "item"], "tonnes", *sides)
        return pd.DataFrame(rows, columns=ANALYSES["work_done"].names)

    @cached_property
    def measures(self) -> list[Measure]:
        return measures(self.table)

    @property
    def as_planned(self) -> bool:
        return all(measure.off.empty for measure in self.measures)

    @property
    def overpaid(self) -> list[dict[str, Any]]:
        """Fruit that was picked although the earlier plan found it too dear, by its `entry_prices`; dearest first."""
        if self._picked.empty:
            return []
        rows = self._picked.merge(self.earlier["entry_prices"])
        rows = rows.assign(extra=rows["boxes"] * (rows["price"] - rows["entry_price"]))
        return rows[rows["extra"] >= 1].sort_values("extra", ascending=False).to_dict("records")


def _subject(measure: str, key: tuple[str, ...]) -> str:
    if measure == "transfers":
        return f"{key[0]} → {key[1]} / {key[2]}"
    return at_site(key[0], key[1]) if measure == "shipments" else " / ".join(key)


def _side_by_side(measure: str, keys: list[str], value: str, *sides: pd.DataFrame) -> list[tuple[Any, ...]]:
    planned, logged = (
        side.reindex(columns=keys)
        .astype(object)
        .fillna("")
        .assign(amount=side[value].to_numpy())
        .groupby(keys)["amount"]
        .sum()
        .to_dict()
        for side in sides
    )
    rows = [
        (measure, _subject(measure, key), asked, done, round(done - asked, 6) + 0.0)
        for key in sorted({*planned, *logged})
        for asked, done in [(planned.get(key, 0.0), logged.get(key, 0.0))]
        if max(abs(asked), abs(done)) > DUST
    ]
    return sorted(rows, key=lambda row: -abs(row[-1]))
