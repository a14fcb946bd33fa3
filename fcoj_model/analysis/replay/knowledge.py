"""What was known of a season on each day, and how it turned out: always as the whole season, from its first day."""

from dataclasses import dataclass
from datetime import date

import pandas as pd

from fcoj_model.analysis.replay.trees import as_first_hung, sold_fresh, without
from fcoj_model.errors import BadInput
from fcoj_model.findings import Finding, error, errors_in
from fcoj_model.inputs import staging
from fcoj_model.inputs.plan_id import plan_id
from fcoj_model.inputs.request import Request
from fcoj_model.inputs.season_reader import DATED, SeasonReader
from fcoj_model.inputs.snapshot import Snapshot, take_snapshot
from fcoj_model.inputs.spelling import respelt, spelt_like
from fcoj_model.inputs.versions import SeasonFiles, Version
from fcoj_model.schema.season import Season
from fcoj_model.schema.settings import Settings
from fcoj_model.schema.tables import LOT, STAR, Tables
from fcoj_model.topics import LOGS, STAGED
from fcoj_model.validation.checks import run_checks
from fcoj_model.validation.declared import check_declarations
from fcoj_model.validation.suites import run_suites

# Later versions of these follow from what the company really did, which the simulated one did not do.
_AS_ON_THE_FIRST_DAY = (*DATED, "firm_harvest")
_UNSCHEDULED = {name: Settings.model_fields[name].default for name in ("schedule_days", "truck_boxes")}


@dataclass(frozen=True)
class Known:
    """One state of the tables. `season` is None if they were not sound, and then `faults` says why."""

    season: Season | None
    fingerprint: str
    faults: list[Finding]
    snapshot: Snapshot | None = None


def _with_the_past(
    name: str, new: pd.DataFrame, old: pd.DataFrame, periods: pd.DataFrame, day: date
) -> pd.DataFrame:
    """A drop may leave out what is over. The rows from before it begins are then those of the version it replaced."""
    keys = STAGED[name].keys
    if "period" in keys and STAR not in set(new["period"]):
        ends = periods.drop_duplicates("period").set_index("period")["end"]
        was, now = (rows["period"].map(ends.to_dict()).astype(ends.dtype) for rows in (old, new))
    elif "date" in keys:
        was, now = old["date"], new["date"]
    else:
        return new
    past = old[was < min([pd.Timestamp(day), *now.dropna()])]
    return pd.concat([past, new], ignore_index=True) if len(past) else new


def _whole_season(snapshot: Snapshot) -> Season:
    """Raises BadInput for a fault in the tables. The books are not reconciled: a replay keeps its own."""
    with staging.in_memory(snapshot) as staged:
        tables, files = staged.tables(), staged.files()
        faults = errors_in(check_declarations(tables, files, set()) + run_suites(tables, files)[0])
        if faults := faults or errors_in(run_checks(staged.db, files, set(), False)):
            raise BadInput(faults)
        return staged.season(snapshot.settings)


class Knowledge:
    """Ask for days in order. A version of a table is read, and the season staged, only when something is new."""

    def __init__(self, files: SeasonFiles, request: Request, first_day: date) -> None:
        self._files, self._request, self._first_day = files, request, first_day
        self._last = take_snapshot(files, request.today, request.settings)
        if errors_in(self._last.findings):
            raise BadInput(self._last.findings)
        self._reader = SeasonReader(files, first_day, request.settings)
        self._settings = self._reader.settings
        self._versions: dict[str, Version] = {}
        self._tables: Tables = {}
        self._faults: dict[str, list[Finding]] = {}
        self._known: Known | None = None
        self._read(first_day)

    @property
    def has_opening_count(self) -> bool:
        """False only where the stock was counted later, and so was hardly nothing at first."""
        return len(self._tables.get("stock", ())) > 0 or len(self._last.tables.get("stock", ())) == 0

    def _is_new(self, name: str, day: date) -> bool:
        versions = self._files.versions(name, day)
        if not versions or (self._versions.get(name) is versions[-1] and not versions[-1].is_query):
            return False
        self._versions[name] = versions[-1]
        return True

    def _read(self, day: date) -> bool:
        """Whether anything has changed."""
        changed = False
        if self._is_new("settings", day):
            reader = SeasonReader(self._files, day, self._request.settings)
            faults = [fault for fault in errors_in(reader.findings) if fault.table == "settings"]
            changed = reader.settings != self._settings or faults != self._faults.get("settings", [])
            self._settings, self._faults["settings"] = reader.settings, faults
            if reader.settings.locale != self._reader.settings.locale:  # every file may now read otherwise
                self._reader, self._versions = reader, {"settings": self._versions["settings"]}
        self._reader.as_of = day
        for name in STAGED:
            ignored = name == "previous_harvest" or (name in _AS_ON_THE_FIRST_DAY and day > self._first_day)
            if not ignored and self._is_new(name, day):
                changed |= self._read_table(name, day)
        return changed

    def _read_table(self, name: str, day: date) -> bool:
        told, old, were = len(self._reader.findings), self._tables.get(name), self._faults.get(name, [])
        frame = self._reader.read(name)
        self._faults[name] = errors_in(self._reader.findings[told:])
        if frame is None or self._faults[name]:
            return True
        frame = spelt_like(frame, self._last.tables)
        if name in LOGS:  # the first day's own work is already the simulated company's to do
            frame = frame[frame["date"] < pd.Timestamp(self._first_day)]
        if old is not None and name != "periods":
            frame = _with_the_past(name, frame, old, self._last.tables["periods"], day)
        self._tables[name] = frame
        return bool(were) or old is None or not frame.equals(old)

    def _with_finished_lots(self, forecast: pd.DataFrame, ended: bool) -> pd.DataFrame:
        """A finished lot's crop is what the real company picked of it, which the simulated one may not have yet.

        Outside a drop, nothing says when it was finished. It then keeps its forecast until the season has ended.
        """
        if "finished" not in forecast:
            return forecast
        finished = (forecast["finished"] == 1) & (ended or bool(self._versions["harvest_forecast"].drop))
        log = self._last.tables.get("harvested", forecast[:0])
        picked = forecast[LOT].join(log.sort_values("boxes").groupby(LOT)["boxes"].sum(), on=LOT)["boxes"]
        return forecast.assign(
            boxes=forecast["boxes"].mask(finished, picked.fillna(0.0)), finished=0 * forecast["finished"]
        )

    def _snapshot(self, tables: Tables, settings: Settings, ended: bool = False) -> Snapshot:
        missing = [name for name, table in STAGED.items() if not (table.optional or name in tables)]
        faults = [fault for faults in self._faults.values() for fault in faults]
        if faults := faults or [error("The table is not given yet.", table=name) for name in missing]:
            raise BadInput(faults)
        tables = tables | {"harvest_forecast": self._with_finished_lots(tables["harvest_forecast"], ended)}
        return Snapshot(
            self._files.name,
            self._first_day,
            settings.model_copy(update=_UNSCHEDULED | {"on_infeasible": "relax"}),
            respelt(tables, like=tables),
            files={name: version.file for name, version in self._versions.items()},
            drops={name: version.drop for name, version in self._versions.items() if version.drop},
        )

    def on(self, day: date) -> Known:
        if (day > self._first_day and self._read(day)) or self._known is None:
            try:
                snapshot = self._snapshot(self._tables, self._settings)
                season, forecast_on = _whole_season(snapshot), snapshot.drops.get("harvest_forecast")
            except BadInput as refusal:
                self._known = Known(None, str(refusal), errors_in(refusal.findings))
                return self._known
            if forecast_on and len(season.fruit_loss) and (log := self._reader.read("harvested")) is not None:
                log = spelt_like(log[log["date"] < pd.Timestamp(forecast_on)], snapshot.tables)
                season = as_first_hung(season, log, forecast_on)
            fingerprint = f"{plan_id(snapshot, False)} {season.lots['boxes'].sum():.3f}"
            self._known = Known(season, fingerprint, [], snapshot)
        return self._known

    def outcome(self) -> tuple[Season, Tables, str]:
        """The season as it turned out, its logs and their fingerprint. Ask last, since it reads up to today."""
        self._read(self._request.today)
        tables, start = dict(self._tables), pd.Timestamp(self._first_day)
        logs = {name: log[log["date"] >= start] for name, log in self._last.tables.items() if name in LOGS}
        for name, log in logs.items():
            before = tables.get(name, log)
            tables[name] = pd.concat([before[before["date"] < start], log], ignore_index=True)
        snapshot = self._snapshot(tables, self._settings, ended=True)
        season = _whole_season(snapshot)
        if "harvested" in logs:
            season = as_first_hung(season, logs["harvested"], snapshot.drops.get("harvest_forecast"))
            season = without(season, logs["harvested"][sold_fresh])
        # What only steers a plan is no cost and no limit of the season.
        steering = {"cost_slack": 0.0, "goal_price": None, "change_price": None, "frozen_days": 0}
        return season.with_settings(**steering), logs, plan_id(snapshot, False)
