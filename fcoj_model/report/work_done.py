"""What a plan asked for until the next one begins, against what the logs say was done."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import pandas as pd

from fcoj_model.language.messages import at_site, say
from fcoj_model.report.spending import due_between, logged_between
from fcoj_model.report.waiting import waits
from fcoj_model.report.week import scheduled_periods
from fcoj_model.schema.analyses import ANALYSES
from fcoj_model.schema.flows import Flow
from fcoj_model.schema.noise import DUST
from fcoj_model.schema.periods import DAY
from fcoj_model.schema.tables import CONCENTRATE
from fcoj_model.topics import FLOWS
from fcoj_model.topics.fruit.limits import PICKS
from fcoj_model.topics.stock.balance import SHIPMENTS
from fcoj_model.warehouse.plan_folders import PlanFolder

_ROUNDING = {"boxes": 1.0, "t": 0.5}  # schedules and logs are in whole units
_NEAR = 0.001  # of what was planned
_OF = " of "  # as in `shipments of NFC`: each family has a measure of its own, so that its tonnes add up
Sums = dict[tuple[str, ...], float]  # by a flow's keys
Row = tuple[Any, ...]  # of `work_done`


@dataclass(frozen=True)
class Measure:
    name: str
    rows: pd.DataFrame  # as `work_done`, the largest difference first

    @property
    def flow(self) -> str:
        return self.name.partition(_OF)[0]

    @property
    def title(self) -> str:
        """In the language of the page being written."""
        family, work = self.name.partition(_OF)[2], say(self.flow)
        words = say("{work} of {family}", work=work, family=family) if family else work
        return words[0].upper() + words[1:]

    @property
    def unit_in_words(self) -> str:
        return say("boxes") if self.unit == "boxes" else self.unit

    @property
    def unit(self) -> str:
        return next(flow.unit for flow in FLOWS if flow.name == self.flow)

    @property
    def off(self) -> pd.DataFrame:
        return self.rows[self.rows["difference"].abs() > _ROUNDING[self.unit] + _NEAR * self.rows["planned"]]

    @property
    def summary(self) -> str:
        sums = {side: self.rows[side].sum() for side in ("planned", "logged")} | {"unit": self.unit_in_words}
        if self.off.empty:
            return say("{logged} {unit} logged, {planned} planned; as planned", **sums)
        return say(
            "{logged} {unit} logged, {planned} planned; {off} of {rows} not as planned",
            off=len(self.off),
            rows=len(self.rows),
            **sums,
        )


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
        return self.earlier.manifest.settings.schedule_days > 0

    def _so_far(self, rows: pd.DataFrame, value: str) -> pd.DataFrame:
        return due_between(rows, value, self.earlier, self.later)

    def _picks_planned(self) -> pd.DataFrame:
        harvest, schedule = self.earlier["harvest"], self.earlier["schedule"]
        unscheduled = harvest[~harvest["period"].isin(scheduled_periods(self.earlier)["period"])]
        return pd.concat([schedule[schedule["date"] <= self.last_day], self._so_far(unscheduled, "boxes")])

    def _shipments_planned(self) -> pd.DataFrame:
        """What was due, less what the plan left owing, and less what it has waiting for a ship."""
        plan, keys = self.earlier, ["product", "site"]
        stock = plan["stock"].query("kind == 'product'").rename(columns={"item": "product"})
        rows = plan["periods"][["period"]].merge(stock.fillna({"site": ""}))
        rows = rows.merge(plan["demand"].fillna({"site": ""}), how="left", on=[*keys, "period"])
        owed = rows.groupby(keys)["shortage"].shift()
        if self.first_day == plan["inputs/periods"]["start"].min():
            backlog = plan["inputs/products"].set_index("product")["opening_backlog"]
            owed = owed.fillna(rows["product"].map(backlog))
        sent = rows["tonnes"].fillna(0.0) + owed.fillna(0.0) - rows["shortage"]
        rows = self._so_far(rows.assign(tonnes=sent), "tonnes")
        if len(waiting := waits(plan, self.later)):
            rows = pd.concat([rows, waiting.assign(product=waiting["item"], tonnes=-waiting["waiting"])])
        return rows

    def _planned(self, flow: Flow) -> pd.DataFrame:
        if flow is PICKS:
            return self._picks_planned()
        if flow is SHIPMENTS:
            return self._shipments_planned()
        return self._so_far(flow.own_rows(self.earlier[str(flow.table)]), "tonnes")

    @cached_property
    def _rows(self) -> list[Row]:
        """A flow is there only if the later plan was given its log."""
        rows: list[Row] = []
        if self.last_day < self.first_day:
            return rows
        items = pd.concat([self.later["items"], self.earlier["items"]])
        families = dict(zip(items["item"], items["family"], strict=True))
        for flow in FLOWS:
            if flow.table and flow.log and self.later.was_given(flow.log):
                logged = logged_between(flow, self.earlier, self.later)
                rows += _side_by_side(flow, families, _sums(flow, self._planned(flow)), _sums(flow, logged))
        return rows

    @cached_property
    def table(self) -> pd.DataFrame:
        return pd.DataFrame(self._rows, columns=ANALYSES["work_done"].names)

    @cached_property
    def measures(self) -> list[Measure]:
        subjects = pd.Series([row[1] for row in self._rows], dtype=object)  # so that each stays a Text
        return measures(self.table.assign(subject=subjects))

    @property
    def as_planned(self) -> bool:
        return all(measure.off.empty for measure in self.measures)

    @property
    def overpaid(self) -> list[dict[str, Any]]:
        """Fruit that was picked although the earlier plan found it too dear, by its `entry_prices`; dearest first."""
        if (picked := logged_between(PICKS, self.earlier, self.later)).empty:
            return []
        rows = picked.merge(self.earlier["entry_prices"])
        rows = rows.assign(extra=rows["boxes"] * (rows["price"] - rows["entry_price"]))
        return rows[rows["extra"] >= 1].sort_values("extra", ascending=False).to_dict("records")


def _subject(names: dict[str, str]) -> str:
    if "origin" in names:
        return "{origin} → {destination} / {item}".format_map(names)
    return at_site(" / ".join(name for key, name in names.items() if key != "site"), names.get("site"))


def _measure(flow: Flow, families: dict[str, str], names: dict[str, str]) -> str:
    family = families.get(names.get("item") or names.get("product", ""), CONCENTRATE)
    return flow.name if family == CONCENTRATE else f"{flow.name}{_OF}{family}"


def _sums(flow: Flow, rows: pd.DataFrame) -> Sums:
    keys = list(flow.keys)
    names = rows.reindex(columns=keys).astype(object).fillna("")
    return names.assign(amount=rows[flow.quantity].to_numpy()).groupby(keys)["amount"].sum().to_dict()


def _side_by_side(flow: Flow, families: dict[str, str], planned: Sums, logged: Sums) -> list[Row]:
    rows = []
    for key in sorted({*planned, *logged}):
        names = dict(zip(flow.keys, key, strict=True))
        asked, done = planned.get(key, 0.0), logged.get(key, 0.0)
        if max(abs(asked), abs(done)) > DUST:
            difference = round(done - asked, 6) + 0.0
            rows.append((_measure(flow, families, names), _subject(names), asked, done, difference))
    return sorted(rows, key=lambda row: (row[0], -abs(row[-1])))
