"""Whether the source has changed since the current plan. `HOME/sightings/` remembers what was seen, and when."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from datetime import datetime, timedelta
from pathlib import Path, PurePosixPath

from filelock import FileLock
from pyarrow import ArrowException
from pydantic import BaseModel

from fcoj_model.errors import NoSeason
from fcoj_model.findings import errors_in
from fcoj_model.inputs import content
from fcoj_model.inputs.calendar import season_span
from fcoj_model.inputs.file_names import table_of
from fcoj_model.inputs.live_seasons import live_seasons
from fcoj_model.inputs.remote import Connections
from fcoj_model.inputs.request import Request
from fcoj_model.inputs.snapshot import Snapshot
from fcoj_model.inputs.store import absolute
from fcoj_model.language.messages import listed
from fcoj_model.monitoring import run_records, source_state
from fcoj_model.monitoring.current_plans import CurrentPlan
from fcoj_model.monitoring.problem import Problem
from fcoj_model.overriding.applying import with_overrides
from fcoj_model.runtime import environment
from fcoj_model.runtime.credentials import redact
from fcoj_model.warehouse import catalog, history
from fcoj_model.warehouse.history import same_season, season_key
from fcoj_model.warehouse.home import Home, read_record, write_record
from fcoj_model.warehouse.opening import with_opening_stock
from fcoj_model.warehouse.plan_folders import PlanFolder
from fcoj_model.warehouse.records import Manifest, RunRecord, short_id


class Sighting(BaseModel):
    """One season of the source, as last seen."""

    season: str
    plan_id: str  # the current plan that it was set against
    changed: list[str]  # the tables that differ from that plan's
    fault: str | None  # why the source cannot be planned as it is
    state: str  # its fingerprint
    since: datetime  # when that state was first seen
    seen_at: datetime
    claimed: bool = False  # a replan was asked for in that state


def _path(home: Home, season: str) -> Path:
    return home.root / "sightings" / f"{short_id(season_key(season))}.json"


def _lock(home: Home) -> FileLock:
    (home.root / "sightings").mkdir(exist_ok=True)
    return FileLock(home.root / "sightings" / ".lock", timeout=60)


def _remembered(home: Home, season: str) -> Sighting | None:
    return read_record(_path(home, season), Sighting)


def _settings_changed(plan: Manifest, snapshot: Snapshot) -> bool:
    """A run may override settings, so a difference counts only if their file is not the one that the plan read."""
    if plan.settings.deciding() == snapshot.settings.deciding():
        return False
    if not (file := snapshot.files.get("settings")):
        return any(table_of(PurePosixPath(name).name) == "settings" for name in plan.digests)
    digest = snapshot.digests.get(file) or snapshot.digests.get(file.rpartition("[")[0])
    return digest not in plan.digests.values()


def _sighting(home: Home, request: Request, plan: Manifest, now: datetime) -> Sighting:
    snapshot = request.snapshot()
    if errors_in(snapshot.findings) and plan.settings.locale:  # the plan's run may have been told it
        snapshot = replace(request, settings={"locale": plan.settings.locale}).snapshot()
    snapshot = with_opening_stock(home, with_overrides(home, snapshot))
    if errors := errors_in(snapshot.findings):
        changed = sorted({finding.table or "files" for finding in errors})
    else:
        changed = content.changed_tables(catalog.stored_snapshot(home, plan), snapshot)
        changed += ["settings"] * _settings_changed(plan, snapshot)
        decided = [[each.override_id for each in side.overrides or []] for side in (plan, snapshot)]
        if decided[0] != decided[1] and (changed or plan.settings.deciding() != snapshot.settings.deciding()):
            changed.append("the overrides in force")
    return Sighting(
        season=plan.season,
        plan_id=plan.plan_id,
        changed=changed,
        fault=str(errors[0]) if errors else None,
        state=content.fingerprint(snapshot),
        since=now,
        seen_at=now,
    )


def _unplanned(request: Request, name: str) -> source_state.Span:
    files = replace(request, season=name).chosen(request.seasons(), request.today)
    first_day, last_day = season_span(files, request.today, {})
    return source_state.Span(season=name, first_day=first_day, last_day=last_day)


def _holds(request: Request, season: str) -> bool:
    """An empty folder, as a share leaves when it is not mounted, is no season."""
    return any(
        listing.may_hold_tables
        for files in request.seasons()
        if same_season(files.name, season)
        for listing in files.listings(request.today)
    )


def _lost(home: Home, request: Request, plans: Iterable[Manifest]) -> str | None:
    """A season that was planned from this source, has not ended and is no longer in it."""
    shown = redact(absolute(str(request.source)))
    for plan in (plan for plan in plans if plan.source == shown):
        with suppress(OSError, ArrowException):  # health tells of a damaged folder
            unended = PlanFolder.of(home, plan)["periods"]["end"].max().date() >= request.today
            if unended and not _holds(request, plan.season):
                return f"Season {plan.season} is no longer in {shown}. Put it back, or withdraw its plans."
    return None


def look(home: Home, source: str, now: datetime, connections: Connections | None = None) -> list[Sighting]:
    """Read each live season that has a current plan, as of today, and remember how it differs from that plan.

    Raises BadInput or SourceDown if the source cannot be read. That is remembered too, beside what was last seen.
    """
    if not home.root.is_dir():
        return []
    today = environment.local_day(now)
    request = Request(source, today, as_of=today, connections=connections)
    current = {
        season_key(row["season"]): history.manifest(home, row["plan_id"])
        for row in catalog.plans(home)
        if row["is_current"]
    }
    with source_state.looking(home, now) as state:
        try:
            live = live_seasons(request)
        except NoSeason:
            live = []
        if live and season_key(live[0]) not in current:
            state.unplanned = _unplanned(request, live[0])
        others = (current[key] for key in current.keys() - set(map(season_key, live)))
        state.fault = _lost(home, request, others)
        found = [
            _sighting(home, replace(request, season=name), plan, now)
            for name in live
            if (plan := current.get(season_key(name)))
        ]
    for seen in found:
        with _lock(home):
            if (before := _remembered(home, seen.season)) and before.state == seen.state:
                seen.since, seen.claimed = before.since, before.claimed
            write_record(_path(home, seen.season), seen)
    return found


def _run_on(seen: Sighting, runs: Sequence[RunRecord]) -> RunRecord | None:
    """The season's last run, if it read the source in this state."""
    own = (run for run in runs if run.is_live and same_season(run.season or "", seen.season))
    last = next(own, None)
    return last if last and last.source_state == seen.state else None


def claim_replans(home: Home, sightings: Sequence[Sighting]) -> list[str]:
    """Of what `look` has just returned, the seasons to plan now, in order. Each state is given out once.

    Those whose files have stood still for FCOJ_REPLAN_AFTER_MINUTES, and which no run has read in that state.
    """
    if (minutes := environment.replan_after_minutes()) is None:
        return []
    seasons = []
    for each in filter(lambda each: each.changed, sightings):
        with _lock(home):
            seen = _remembered(home, each.season)
            if not seen or seen.claimed or seen.seen_at - seen.since < timedelta(minutes=minutes):
                continue
            if seen.changed and not _run_on(seen, run_records.records(home, seen.seen_at)):
                seen.claimed = True
                write_record(_path(home, seen.season), seen)
                seasons.append(seen.season)
    return seasons


def problems(home: Home, plan: CurrentPlan, runs: Sequence[RunRecord], now: datetime) -> Iterator[Problem]:
    """From memory, so without reading the source."""
    seen = _remembered(home, plan.season)
    if not seen or not seen.changed or seen.plan_id != plan.plan_id:
        return
    if run := _run_on(seen, runs):
        cure = f"Run {run.run_id} has read this, and has not given a current plan."
    elif seen.fault:
        cure = f"It cannot be planned as it is: {seen.fault}"
    else:
        cure = "A new run has been asked for." if seen.claimed else "Plan it again."
    since = f"{seen.since.astimezone(now.tzinfo):%Y-%m-%d at %H:%M}"
    yield Problem(
        "outdated",
        f"{plan.plan_id} {seen.state}",
        f"The source of {plan.season} has changed since its plan",
        f"Changed since plan {plan.plan_id}, as of {plan.as_of}: {listed(seen.changed)}. Seen on {since}. {cure}",
        # A run that failed or is held has an alert of its own.
        settling=bool(run) or seen.seen_at - seen.since < source_state.SETTLES_IN,
    )
