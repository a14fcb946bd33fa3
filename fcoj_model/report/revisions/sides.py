"""Two plans' tables in the same terms: one spelling, one label for each period, and no `*`."""

from dataclasses import dataclass, field
from functools import cached_property

import pandas as pd

from fcoj_model.inputs.expansion import needed_for
from fcoj_model.inputs.spelling import respelt
from fcoj_model.inputs.staging import expanded
from fcoj_model.report.given import days_left
from fcoj_model.schema.names import fold
from fcoj_model.schema.tables import DTYPES, Tables
from fcoj_model.topics import OUTPUTS, STAGED
from fcoj_model.warehouse.plan_folders import PlanFolder

_NAMES = ["supplier", "fruit", "item", "base", "site", "origin", "destination", "family", "attribute"]


def _plain(rows: pd.DataFrame) -> pd.DataFrame:
    """Fit to be joined: a name that is left out is empty text, and all dates are of one type."""
    names = {name: rows[name].astype("str").fillna("") for name in _NAMES if name in rows}
    days = {name: rows[name].astype(DTYPES["date"]) for name in rows if rows[name].dtype.kind == "M"}
    return rows.assign(**names, **days)


def _labels(plan: PlanFolder, like: PlanFolder) -> dict[str, str]:
    """A period takes the label that `like` has for the same days. One with other days must not pass for it."""
    own, theirs = (each["inputs/periods"].set_index(["start", "end"])["period"] for each in (plan, like))
    same = {label: theirs[days] for days, label in own.items() if days in theirs.index}
    taken = set(map(fold, same.values()))
    others = {label: f"{label} ({days[0].date()})" for days, label in own.items() if fold(label) in taken}
    return others | same


@dataclass(frozen=True)
class Side:
    """One of two plans, in the terms of the second."""

    plan: PlanFolder
    second: PlanFolder
    start: pd.Timestamp  # the later plan_from
    _given: Tables = field(default_factory=dict)
    _results: Tables = field(default_factory=dict)

    @cached_property
    def _names(self) -> Tables:
        return {name: self.second[f"inputs/{name}"] for name in STAGED}

    @cached_property
    def _labels(self) -> dict[str, str]:
        return {old: new for old, new in _labels(self.plan, self.second).items() if old != new}

    def _in_common_terms(self, tables: Tables) -> Tables:
        if self.plan is self.second:
            return tables
        relabelled = {
            name: rows.assign(period=rows["period"].replace(self._labels))
            for name, rows in tables.items()
            if self._labels and "period" in rows
        }
        filled = {name: rows for name, rows in (tables | relabelled).items() if len(rows)}
        return tables | respelt(filled, like=self._names)

    @cached_property
    def written(self) -> Tables:
        """The input tables, with their `*`."""
        return self._in_common_terms({name: self.plan[f"inputs/{name}"] for name in STAGED})

    def given(self, name: str) -> pd.DataFrame:
        """On both sides `*` stands for the second plan's names, so a new lot does not change every table."""
        if name not in self._given:
            table, rows = STAGED[name], self.written[name]
            if table.has_stars and len(rows):
                rows = expanded(name, {each: self._names[each] for each in needed_for(table)} | {name: rows})
            self._given[name] = _plain(rows[table.names])
        return self._given[name]

    def result(self, name: str) -> pd.DataFrame:
        """A published table. Its periods are those that are still to come."""
        if name not in self._results:
            rows = _plain(self._in_common_terms({name: self.plan[name]})[name])
            if "period" in OUTPUTS[name].names:
                rows = rows[rows["period"].isna() | rows["period"].isin(self.coming.index)]
            self._results[name] = rows
        return self._results[name]

    @cached_property
    def coming(self) -> pd.DataFrame:
        """By period and in order: its `days`, those `left` from `start` on, and that `share` of them."""
        periods = self.given("periods").sort_values("start").set_index("period")
        periods = periods[periods["end"] >= self.start]
        days = (periods["end"] - periods["start"]).dt.days + 1
        left = (periods["end"] - periods["start"].clip(lower=self.start)).dt.days + 1
        return periods[["start", "end"]].assign(days=days, left=left, share=left / days)

    def still_to_do(self, name: str, amount: str) -> pd.DataFrame:
        """Planned work, less the part of the running period's that falls before `start`."""
        rows = self.result(name)
        return rows.assign(**{amount: rows[amount] * rows["period"].map(self._share_to_do).astype(float)})

    @cached_property
    def _share_to_do(self) -> pd.Series:
        periods = self._in_common_terms({"periods": self.plan["periods"]})["periods"]
        return self.coming["left"] / days_left(self.plan).set_axis(periods["period"])

    def period_of(self, days: pd.Series) -> pd.Series:
        """Of days from `start` on. One that is past the season's end has none."""
        at = self.coming["end"].searchsorted(days)
        return pd.Series([*self.coming.index, None], dtype="str").iloc[at].set_axis(days.index)

    @cached_property
    def owes_the_past(self) -> bool:
        """With a log of shipments, what was due in an ended period and has not been shipped is still owed."""
        return self.plan.was_given("shipped") and self.start > self.given("periods")["start"].min()
