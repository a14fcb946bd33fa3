"""What needs attention. docs/runbook.md says what to do about each kind of problem."""

from collections.abc import Iterator, Sequence
from dataclasses import asdict, dataclass
from datetime import UTC, date, datetime, timedelta
from typing import Any

from pyarrow import ArrowException

from fcoj_model.errors import BadInput, FcojError, Infeasible
from fcoj_model.findings import doubts_in, errors_in, shortages
from fcoj_model.monitoring import behind, outbox, outdated, run_records, source_state, stale
from fcoj_model.monitoring.current_plans import CurrentPlan, current_plans
from fcoj_model.monitoring.lateness import Lateness, runs_that_gave
from fcoj_model.monitoring.problem import Problem
from fcoj_model.monitoring.schedule import last_due
from fcoj_model.review.standing import Question, Standing, among, question_on
from fcoj_model.runtime import environment
from fcoj_model.warehouse import catalog, history, policy
from fcoj_model.warehouse.history import Row, same_season
from fcoj_model.warehouse.home import Home
from fcoj_model.warehouse.plan_folders import PlanFolder
from fcoj_model.warehouse.records import RunRecord

NEW_FOR = timedelta(days=7)  # how long a plan counts as new where nothing is scheduled
UNWATCHED_AFTER = timedelta(hours=3)  # it runs hourly, and may wait for a worker
_EXIT_CODES = {kind.status: kind.exit_code for kind in (FcojError, BadInput, Infeasible)}
_ENDINGS = {"failed": "failed", "invalid": "had bad input", "infeasible": "was infeasible"}
_DECIDED = ("decision", "decided_by", "decided_at", "decision_reason")
_OF_HELD = ("season", "plan_id", "status", "as_of", "cost", "held_for")


@dataclass(frozen=True)
class Health:
    checked_at: datetime  # in the planners' zone
    problems: list[Problem]  # the gravest first
    plans: list[CurrentPlan]
    runs: list[RunRecord]  # newest first
    rows: dict[str, Row]  # of `plans`, by plan_id
    held: list[Question]  # each season's plan that waits for approval

    @property
    def status(self) -> str:
        return self.problems[0].severity if self.problems else "ok" if self.plans else "empty"

    def age_days(self, plan: CurrentPlan) -> int:
        """Since its as-of date. A backfill publishes old plans today, so the day of publishing would mislead."""
        return max(0, (self.checked_at.date() - plan.as_of).days)

    def age(self, plan: CurrentPlan) -> str:
        days = self.age_days(plan)
        ended = ", season ended" if plan.last_day < self.checked_at.date() else ""
        return f"{days:,} day{'' if days == 1 else 's'} old{ended}"

    def local(self, moment: datetime) -> str:
        return f"{moment.astimezone(self.checked_at.tzinfo):%Y-%m-%d %H:%M}"

    def approval(self, plan: CurrentPlan) -> str | None:
        """Who approved it, when and why."""
        row = self.rows.get(plan.plan_id)
        if not row or not row["decision"]:
            return None
        why = f": {row['decision_reason']}" if row["decision_reason"] else ""
        return f"approved by {row['decided_by']} on {self.local(row['decided_at'].replace(tzinfo=UTC))}{why}"

    def recent_runs(self, most: int) -> list[RunRecord]:
        """And any older one that a problem names."""
        details = " ".join(problem.detail for problem in self.problems)
        return self.runs[:most] + [run for run in self.runs[most:] if f"Run {run.run_id}" in details]

    def standing(self, plan_id: str | None) -> Standing | None:
        row = self.rows.get(plan_id or "")
        return among(list(self.rows.values()), row) if row else None

    def as_dict(self, most_runs: int) -> dict[str, Any]:
        shown = {"run_id", "origin", "status", "season", "as_of", "plan_id", "started_at", "finished_at"}
        return {
            "status": self.status,
            "checked_at": self.checked_at.isoformat(),
            "problems": [asdict(problem) | {"severity": problem.severity} for problem in self.problems],
            "plans": [
                asdict(plan)
                | {"published_at": plan.published_at.isoformat(), "age_days": self.age_days(plan)}
                | {key: self.rows.get(plan.plan_id, {}).get(key) for key in _DECIDED}
                for plan in self.plans
            ],
            "held": [
                {key: each.plan[key] for key in _OF_HELD} | {"reasons": each.reasons} for each in self.held
            ],
            "runs": [
                run.model_dump(mode="json", include=shown | {"seconds", "trial"})
                | {"cost": run.figures and run.figures.cost}
                | {"findings": [finding.as_dict() for finding in run.findings]}
                for run in self.runs[:most_runs]
            ],
        }


def _plan_of(run: RunRecord, plans: Sequence[CurrentPlan]) -> CurrentPlan | None:
    return next((plan for plan in plans if same_season(plan.season, run.season or "")), None)


def _is_live(run: RunRecord, plans: Sequence[CurrentPlan]) -> bool:
    """Whether the run has ended, and was one whose plan would have become current."""
    if run.status == "running" or not run.is_live:
        return False
    plan = _plan_of(run, plans)
    return not (plan and run.as_of and run.as_of < plan.as_of)


def _is_mended(failed: RunRecord, later: Sequence[RunRecord], plans: Sequence[CurrentPlan]) -> bool:
    day = failed.as_of or environment.local_day(failed.started_at)
    own = _plan_of(failed, plans)
    if any(plan.as_of >= day and plan.published_at > failed.started_at for plan in ([own] if own else plans)):
        return True  # by a backfill, perhaps
    # A season in use is mended only by a run of its own. A stray one, such as a mistyped source, by any.
    in_use = own and own.last_day >= failed.started_at.date()
    # Planning an earlier date again does not read what failed.
    read_until = min(day, environment.local_day(failed.started_at))
    return any(not in_use or (_plan_of(run, plans) is own and run.saw(read_until)) for run in later)


def _failures(live: Sequence[RunRecord], plans: Sequence[CurrentPlan]) -> Iterator[Problem]:
    for at, run in enumerate(live):
        # A later run that failed too takes this one's place.
        if run.status in _EXIT_CODES and not _is_mended(run, live[:at], plans):
            errors = errors_in(run.findings)
            # Nobody should bend a contract to fit a wrong figure.
            doubts = doubts_in(run.findings)[:3] if run.status == "infeasible" else []
            first = " ".join(map(str, [*doubts, errors[0] if errors else "no cause was recorded."]))
            more = f" And {len(errors) - 1:,} more." if len(errors) > 1 else ""
            subject = f"The last run{f' of {run.season}' if run.season else ''} {_ENDINGS[run.status]}"
            detail = f"Run {run.run_id}: {first}{more}"
            yield Problem("failed", run.run_id, subject, detail, _EXIT_CODES[run.status])


def _warnings(plan: CurrentPlan, jump_percent: float) -> Iterator[Problem]:
    name, which = f"The plan of {plan.season}", f"Plan {plan.plan_id}, as of {plan.as_of},"
    if plan.status == "relaxed":
        detail = f"{which} bends limits that no plan could meet. Its report lists them."
        yield Problem("relaxed", plan.plan_id, f"{name} is relaxed", detail)
    if short := " and ".join(shortages(plan.product_shortage, plan.base_shortage)):
        detail = f"{which} is short of up to {short}. `fcoj explain {plan.plan_id}` says why."
        yield Problem("shortage", plan.plan_id, f"{name} has shortages", detail)
    elif plan.product_late or plan.runs_dry:
        first = plan.daily_problems[0] if plan.runs_dry else "Its report says where."
        detail = f"{which} does not have the juice on every day. {first}"
        yield Problem("shortage", plan.plan_id, f"{name} runs dry between ships", detail)
    if plan.cost_change is not None and round(100 * plan.cost_change, 6) > jump_percent:
        detail = (
            f"{which} costs {plan.cost_change:.1%} more than the plan before, like for like. "
            f"`fcoj compare {plan.previous_plan_id} {plan.plan_id}` says what changed."
        )
        yield Problem("cost_jump", plan.plan_id, f"{name} costs {plan.cost_change:.1%} more", detail)


def _dated_ahead(plans: Sequence[CurrentPlan], today: date) -> Iterator[Problem]:
    """Such a plan would look fresh for weeks, while it keeps every weekly plan from becoming current."""
    for plan in plans:
        if plan.as_of > max(today, plan.first_day):
            subject = f"The plan of {plan.season} is as of {plan.as_of}, a day still to come"
            detail = f"No weekly plan replaces it until then. `fcoj withdraw {plan.plan_id}` retires it."
            yield Problem("future", plan.plan_id, subject, detail)


def _held(question: Question) -> Problem:
    row, plan_id = question.plan, question.plan["plan_id"]
    detail = (
        f"Plan {plan_id} is as of {row['as_of']}. {' '.join(question.reasons)} "
        "Read its report, then answer at the desk or under Required Actions in Airflow, "
        f"or run `fcoj approve {plan_id}` or `fcoj reject {plan_id}`."
    )
    return Problem(
        "held", f"{plan_id} {row['turn']}", f"A plan of {row['season']} waits for approval", detail
    )


def _doubts(plan: PlanFolder) -> Iterator[Problem]:
    findings, season, plan_id = plan["findings"], plan.manifest.season, plan.manifest.plan_id
    if len(doubts := findings[findings["doubt"].notna()].fillna({"table": "", "file": ""})):
        first = doubts.iloc[0]
        what = ": ".join(filter(None, [first["file"] or first["table"], first["message"]]))
        more = f" And {len(doubts) - 1:,} more, in its report." if len(doubts) > 1 else ""
        subject = f"The plan of {season} rests on figures that may be wrong"
        yield Problem("doubt", plan_id, subject, f"Plan {plan_id}: {what}{more}")


def _of_its_data(
    home: Home, plan: CurrentPlan, is_new: bool, runs: Sequence[RunRecord], now: datetime
) -> Iterator[Problem]:
    today, limits = now.date(), stale.limits()
    ended = plan.last_day < today
    try:
        if is_new or not ended:
            folder = PlanFolder.named(home, plan.plan_id)
            yield from _doubts(folder)
            if plan.first_day <= today and not ended:
                yield from stale.problems(home, folder, today, limits)
    except (OSError, ArrowException) as cause:
        detail = f"The age of its data is unknown ({cause}). Restore the folder of plan {plan.plan_id}."
        yield Problem("stale", plan.plan_id, f"The plan of {plan.season} cannot be read", detail)
    if not ended:
        yield from outdated.problems(home, plan, runs, now)


def _unwatched(home: Home, now: datetime) -> Iterator[Problem]:
    """Without the watch, all that HOME remembers of the source grows old unnoticed."""
    if (last := outbox.last_watch(home)) and now - last > UNWATCHED_AFTER:
        subject = f"fcoj_watch has not run since {last.astimezone(now.tzinfo):%Y-%m-%d at %H:%M}"
        detail = (
            "Nothing looks at the source or sends its alerts. Start Airflow, and check that the DAG is not paused. "
            "If you plan only by hand, set FCOJ_SCHEDULE=none."
        )
        yield Problem("undelivered", "watch", subject, detail)


def _undelivered(home: Home, now: datetime, problems: Sequence[Problem]) -> Iterator[Problem]:
    waiting = outbox.undelivered(home, now, {problem.key for problem in problems})
    latest = {channel: alert for alert in waiting for channel, why in alert.unsent.items() if why}
    for channel, alert in latest.items():
        detail = f"'{alert.subject}' is still waiting: {alert.unsent[channel]}."
        yield Problem("undelivered", channel, f"Alerts are not getting through by {channel}", detail)


def check(home: Home, now: datetime | None = None) -> Health:
    now = (now or datetime.now(UTC)).astimezone(environment.zone())
    plans, runs, due = current_plans(home), run_records.records(home, now), last_due(now)
    live = [run for run in runs if _is_live(run, plans)]
    rows, applied = catalog.plans(home), policy.in_force(home)
    held = [question_on(home, row) for row in history.waiting(rows)]
    problems = [*_failures(live, plans), *Lateness(home, plans, rows, runs, live, now.date(), due).problems()]
    since, jump = due or now - NEW_FOR, applied.cost_jump_percent
    stale.limits()  # a wrong variable is reported although no season is running
    if applied.fault:
        problems.append(Problem("held", f"policy {now.date()}", "Every new plan is held", applied.fault))
    problems += [*map(_held, held), *source_state.problems(home, now)]
    for plan in plans:
        is_new = plan.as_of >= since.date() or bool(runs_that_gave(plan, live, since))
        problems += _of_its_data(home, plan, is_new, runs, now)
        problems += _warnings(plan, jump) if is_new else []
    problems += behind.problems(home, {plan.plan_id for plan in plans}, now)
    problems += _dated_ahead(plans, now.date())
    problems += [*_undelivered(home, now, problems), *(_unwatched(home, now) if due else [])]
    problems.sort(key=lambda problem: not problem.exit_code)
    return Health(now, problems, plans, runs, {row["plan_id"]: row for row in rows}, held)
