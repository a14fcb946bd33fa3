"""Reading a season's tables as they stood on one day."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import replace
from datetime import date
from typing import Any

import pandas as pd

from fcoj_model.errors import BadInput
from fcoj_model.findings import Finding, capped, error, errors_in
from fcoj_model.inputs.reading.period_labels import PeriodLabels
from fcoj_model.inputs.reading.settings import read_settings
from fcoj_model.inputs.reading.typed import Context, Typed, read_table
from fcoj_model.inputs.season_files import SeasonFiles, Version
from fcoj_model.names import fold
from fcoj_model.schema.settings import Settings
from fcoj_model.topics import DECLARED_IN, LOGS, TABLES


class SeasonReader:
    """Gathers findings as it goes. Read the tables in their declared order: later ones use earlier names."""

    def __init__(self, files: SeasonFiles, as_of: date, overrides: Mapping[str, Any]) -> None:
        self.files, self.as_of = files, as_of
        self.findings = [finding for listing in files.listings(as_of) for finding in listing.findings]
        self.unreadable: set[str] = set()
        self.previous_count: pd.DataFrame | None = None
        self.settings = self._settings(overrides)
        self._declared: dict[str, set[str]] = defaultdict(set)
        self._context = Context(self.settings.locale, declared=self._declared)
        self._first_day = pd.Timestamp(as_of)

    def _settings(self, overrides: Mapping[str, Any]) -> Settings:
        versions = self.files.versions("settings", self.as_of)
        try:
            settings, findings = read_settings(versions[-1].grid(self.as_of) if versions else None, overrides)
        except BadInput as refusal:
            settings, findings = read_settings(None, overrides)
            findings += refusal.findings
        self.findings += findings
        return settings

    def read(self, name: str) -> pd.DataFrame | None:
        """The table's newest version, or None if it is not given or cannot be read."""
        versions = self.files.versions(name, self.as_of)
        if not versions:
            return None
        try:
            typed = self._typed(versions[-1])
        except BadInput as refusal:
            self.unreadable.add(name)
            self.findings += [replace(finding, table=name) for finding in refusal.findings]
            return None
        if name == "stock":
            typed, self.previous_count = self._newest_count(typed)
        by_rule = defaultdict(list)
        for finding in typed.findings:
            by_rule[finding.severity, finding.column].append(finding)
        self.findings += [finding for findings in by_rule.values() for finding in capped(findings)]
        self._learn(name, typed.frame)
        return typed.frame

    def read_previous(self, name: str) -> pd.DataFrame | None:
        """The version that the newest drop replaced, if it is sound."""
        versions = self.files.versions(name, self.as_of)
        try:
            typed = self._typed(versions[-2]) if len(versions) > 1 else None
        except BadInput:
            return None
        if typed and name == "stock":
            typed, _ = self._newest_count(typed)
        return typed.frame if typed and not errors_in(typed.findings) else None

    def earlier_counts(self, newest: pd.DataFrame) -> pd.DataFrame | None:
        """Every sound count before `newest`, dated. Of two files with a count of one day, the later holds."""
        before = newest["date"].fillna(self._first_day).max()
        counts: dict[pd.Timestamp, pd.DataFrame] = {}
        for version in self.files.versions("stock", self.as_of):
            try:
                typed = self._typed(version)
            except BadInput:
                continue
            faults = errors_in(typed.findings)
            if any(fault.column == "date" for fault in faults):
                continue  # any of its counts may lack that row
            frame = typed.frame.fillna({"date": self._first_day})
            faulty = frame["_row"].isin([fault.row for fault in faults])
            faulty |= frame["item"].isna() | ~(frame["tonnes"] >= 0)
            for day, count in frame[frame["date"] < before].groupby("date"):
                if not faulty[count.index].any():
                    counts[day] = count
        return pd.concat([counts[day] for day in sorted(counts)], ignore_index=True) if counts else None

    def _typed(self, version: Version) -> Typed:
        dated = version.table in (*LOGS, "stock")
        grid = version.grid(self.as_of)
        typed = read_table(grid, TABLES[version.table], self._context, self.as_of if dated else None)
        frame = typed.frame
        if version.table == "stock":
            if version.is_query and frame["date"].isna().any():
                message = "A count from a database must say when it was taken. Select a `date` column."
                raise BadInput([error(message, file=version.file, column="date")])
            if version.drop:
                frame["date"] = frame["date"].fillna(pd.Timestamp(version.drop))
        if dated:
            return _without(typed, frame["date"] > pd.Timestamp(self.as_of))
        return typed

    def _newest_count(self, typed: Typed) -> tuple[Typed, pd.DataFrame | None]:
        """Only the newest count bears on a plan, so a fault in an older one does not stop it."""
        days = typed.frame["date"].fillna(self._first_day)
        older = days < days.max()
        previous = typed.frame[days == days[older].max()] if older.any() else None
        return _without(typed, older), previous

    def _learn(self, name: str, frame: pd.DataFrame) -> None:
        for kind, places in DECLARED_IN.items():
            for column in (column for table, column in places if table == name):
                self._declared[kind] |= set(map(fold, frame[column].dropna().unique()))
        if name == "periods":
            self._context.periods = PeriodLabels(frame["period"].dropna())
            if frame["start"].notna().any():
                self._first_day = frame["start"].min()


def _without(typed: Typed, unseen: pd.Series) -> Typed:
    """Drop rows together with their faults. A row whose date cannot be read is never known to be unseen."""
    undated = {finding.row for finding in typed.findings if finding.column == "date"}
    unseen = unseen & ~typed.frame["_row"].isin(undated)
    rows = set(typed.frame["_row"][unseen])
    findings: list[Finding] = [finding for finding in typed.findings if finding.row not in rows]
    return Typed(typed.frame[~unseen].reset_index(drop=True), findings)
