"""The four ways through a season, side by side."""

from collections.abc import Callable, Mapping
from datetime import date, timedelta
from functools import partial
from typing import Any

import pandas as pd

from fcoj_model.analysis.common import Analysis, audited_plan, plan_of, publish
from fcoj_model.analysis.replay import logs as logged
from fcoj_model.analysis.replay.accounts import accounts
from fcoj_model.analysis.replay.assumptions import assumptions
from fcoj_model.analysis.replay.by_day import CompanyByDay
from fcoj_model.analysis.replay.company import Company
from fcoj_model.analysis.replay.knowledge import Knowledge, Known
from fcoj_model.analysis.replay.orders import Orders
from fcoj_model.analysis.replay.position import season_on, with_fruit_sold_fresh
from fcoj_model.analysis.replay.trees import sold_fresh
from fcoj_model.errors import BadInput, FcojError, UsageError
from fcoj_model.inputs.calendar import named_season, season_span
from fcoj_model.inputs.request import Request
from fcoj_model.inputs.season_files import find_seasons, season_of_frames
from fcoj_model.inputs.store import Store
from fcoj_model.inputs.versions import SeasonFiles
from fcoj_model.language.messages import listed, restored, say, to_say, worded
from fcoj_model.model.plan import tidied
from fcoj_model.model.program import build
from fcoj_model.model.stages import cost_stage
from fcoj_model.report.replay_page import replay_page
from fcoj_model.schema.analyses import ANALYSES, HINDSIGHT, LOGS, ONCE, WEEKLY
from fcoj_model.schema.noise import DUST
from fcoj_model.schema.season import Season
from fcoj_model.schema.settings import NOT_DECIDING
from fcoj_model.schema.tables import PICK, Tables
from fcoj_model.topics.fruit.limits import PICKS
from fcoj_model.warehouse.home import Home
from fcoj_model.warehouse.records import short_id

_CALENDAR = ["period", "start", "end"]
_BROKE_LIMITS = to_say("In {some} of {weeks} weeks the plan had to break a limit, first on {day}: {why}")
_NO_PLAN = to_say("In {some} of {weeks} weeks no plan could be made, first on {day}: {why}")
Progress = Callable[[str], object]


def _season_files(request: Request) -> SeasonFiles:
    if isinstance(request.source, Mapping):
        return season_of_frames(request.season or "season", request.source)
    seasons = find_seasons(Store(str(request.source)), request.connections)
    if request.season:
        return named_season(seasons, request.season)
    if len(seasons) > 1:
        raise UsageError(
            f"Name the season to replay: the source has {listed(files.name for files in seasons)}."
        )
    return seasons[0]


def _refuse_another_calendar(weeks: dict[date, Known], outcome: Season) -> None:
    for day, known in weeks.items():
        if known.season and not known.season.periods[_CALENDAR].equals(outcome.periods[_CALENDAR]):
            raise BadInput(
                f"The periods known on {day} are not those that the season ended with. A replay needs one calendar: "
                "give every version of the periods table the same labels and dates."
            )
        if known.season and known.season.settings.timing != outcome.settings.timing:
            raise BadInput(
                f"The timing known on {day} is not the one that the season ended with. A replay needs one: "
                f"add --set timing={outcome.settings.timing}."
            )


def _replan(
    company: Company, weeks: dict[date, Known], fresh: pd.DataFrame, last_day: date, progress: Progress
) -> tuple[Tables, Orders | None]:
    """The tables about the weeks, and the first plan."""
    days, periods = list(weeks), company.season.periods
    keys = [*PICK, "site"] if company.season.settings.by_day and company.season.has_sites else PICK

    def picks_of(rows: pd.DataFrame) -> pd.Series:
        return rows.groupby(keys)["boxes"].sum()

    orders, first = Orders(days[0]), None
    to_pick: pd.Series | None = None  # by the plan in force
    records, decisions = [], []
    for day, following in zip(days, [*days[1:], last_day + timedelta(1)], strict=True):
        progress(f"week of {day}")
        known, position = weeks[day], company.position(day)
        if to_pick is not None:
            to_come = periods["period"][periods["end"] >= pd.Timestamp(day)]
            to_pick = to_pick[to_pick.index.get_level_values("period").isin(to_come) & (to_pick > DUST)]
        record: dict[str, Any] = {"as_of": pd.Timestamp(day)}
        try:
            if known.season is None or known.snapshot is None:
                raise BadInput(known.faults)
            previous = None if to_pick is None else to_pick.reset_index()
            snapshot = with_fruit_sold_fresh(known.snapshot, fresh)
            seen = season_on(day, snapshot, known.season, position, previous)
            plan = plan_of(seen).tables
        except FcojError as failure:
            record |= {"status": failure.status} | worded(failure.findings[0].placed)
        else:
            bent, picks = plan["violations"].query("amount > 0.01"), picks_of(plan["harvest"])
            record |= {
                "status": "relaxed" if len(bent) else "optimal",
                **next(iter(bent[["message", "wording"]].to_dict("records")), {}),
                "boxes_planned": picks.sum(),
                "boxes_changed": None if to_pick is None else picks.sub(to_pick, fill_value=0.0).abs().sum(),
            }
            decisions.append(picks.groupby(PICK).sum().reset_index().assign(as_of=record["as_of"]))
            orders, to_pick, first = Orders(day, plan, seen), picks, first or Orders(day, plan, seen)
        company.carry_out(orders, day, following - timedelta(1))
        done = picks_of(company.picked()).sub(picks_of(position.done[PICKS]), fill_value=0.0)
        if to_pick is not None:
            to_pick = to_pick - done.reindex(to_pick.index, fill_value=0.0)
        records.append(record | {"boxes_picked": done.sum()})
    table = pd.DataFrame(records, columns=ANALYSES["replay_weeks"].names)
    return {"replay_weeks": table, "replay_picks": pd.concat(decisions or [pd.DataFrame()])}, first


def _warnings(season: Season, weeks: pd.DataFrame, summary: pd.DataFrame) -> list[str]:
    found: list[str] = []
    spread = summary["closing"].max() - summary["closing"].min()
    if season.closing_values.empty and spread > 0.01 * summary["tonnes_made"].max():
        found.append(
            say(
                "The policies end with stocks that differ by up to {tonnes} t, and the season gives that stock no "
                "value. So that juice counts for nothing, and a policy that made it only looks dearer.",
                tonnes=spread,
            )
        )
    if summary.set_index("policy")["limits_broken"][HINDSIGHT]:
        found.append(
            say(
                "Even with hindsight no plan keeps every limit. It breaks them least, so another policy may cost less."
            )
        )
    for status, rows in weeks[weeks["status"] != "optimal"].groupby("status"):
        first = rows.iloc[0]
        why = restored(first["message"], first["wording"])
        words = _BROKE_LIMITS if status == "relaxed" else _NO_PLAN
        found.append(say(words, some=len(rows), weeks=len(weeks), day=first["as_of"], why=why))
    return found


def replay(home: Home, request: Request, progress: Progress = lambda text: None) -> Analysis:
    files = _season_files(request)
    first_day, last_day = season_span(files, request.today, request.settings)
    if last_day >= request.today:
        raise BadInput(
            f"Season {files.name} runs until {last_day}. Only a season that has ended can be replayed."
        )
    progress("reading")
    knowledge = Knowledge(files, request, first_day)
    mondays = pd.date_range(first_day + timedelta(1), last_day, freq="W-MON").date
    weeks = {day: knowledge.on(day) for day in [first_day, *mondays]}
    season, logs, fingerprint = knowledge.outcome()
    _refuse_another_calendar(weeks, season)

    progress("hindsight")
    program, warnings = build(season), []
    best = cost_stage(season, program)
    audited_plan(season, program, best, best.solution.x)
    company = CompanyByDay if season.settings.by_day else Company
    weekly, once = company(season, program), company(season, program)
    fresh = logs.get("harvested", pd.DataFrame()).loc[sold_fresh]
    tables, first = _replan(weekly, weeks, fresh, last_day, progress)
    if first is None:
        raise BadInput(f"No week of the season gets a plan. {tables['replay_weeks']['message'].iloc[0]}")
    once.carry_out(Orders(first_day), first_day, first.made_on - timedelta(1))
    once.carry_out(first, first.made_on, last_day)
    done = {ONCE: once.x, WEEKLY: weekly.x, HINDSIGHT: tidied(season, program, best.solution.x).x}
    if why := logged.why_unusable(season, logs):
        warnings.append(why)
    else:
        progress("logs")
        x, warnings = logged.as_logged(season, program, logs)
        done = {LOGS: x} | done
    if not knowledge.has_opening_count:
        warnings.append(
            say("No stock was counted by the season's first day, so the tanks start empty. Add that count.")
        )

    overflows = {ONCE: once.overflows(), WEEKLY: weekly.overflows()}
    books = {
        policy: accounts(season, program, x, best, overflows.get(policy, {})) for policy, x in done.items()
    }
    for name in books[HINDSIGHT]:
        tables[name] = pd.concat([book[name].assign(policy=policy) for policy, book in books.items()])
    summary, changed = tables["replay"], {ONCE: 0.0, WEEKLY: tables["replay_weeks"]["boxes_changed"].sum()}
    tables["replay"] = summary.assign(
        above_hindsight=summary["cost"] - summary["cost"].iloc[-1],
        boxes_changed=summary["policy"].map(changed | {HINDSIGHT: 0.0}),
    )
    notes = {
        "warning": warnings + _warnings(season, tables["replay_weeks"], summary),
        "assumption": assumptions(season),
    }
    tables["replay_notes"] = pd.DataFrame([{"kind": k, **worded(line)} for k in notes for line in notes[k]])
    # The statuses too, or a week that once ran out of time would stay so under this id.
    seen = [known.fingerprint for known in weeks.values()], tables["replay_weeks"]["status"].tolist()
    settings = next(known.season.settings for known in reversed(weeks.values()) if known.season)
    parameters = {
        "season": files.name,
        "settings": settings.model_dump(exclude_defaults=True, exclude={"on_infeasible", *NOT_DECIDING}),
        "inputs": short_id(fingerprint, *seen, warnings),
    }
    page = partial(replay_page, parameters, season.has_families)
    return publish(home, "replay", parameters, tables, page, settings.reader)
