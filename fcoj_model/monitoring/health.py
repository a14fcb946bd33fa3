"""What needs attention. docs/runbook.md says what to do about each kind of problem."""

from collections.abc import Iterator, Sequence
from dataclasses import asdict, dataclass
from datetime import UTC, date, datetime, timedelta
from typing import Any, Literal

from fcoj_model import environment
from fcoj_model.errors import BadInput, FcojError, Infeasible
from fcoj_model.findings import amount, errors_in
from fcoj_model.monitoring import outbox, run_records
from fcoj_model.monitoring.current_plans import CurrentPlan, current_plans
from fcoj_model.monitoring.schedule import last_due
from fcoj_model.warehouse.history import season_key
from fcoj_model.warehouse.home import Home
from fcoj_model.warehouse.records import RunRecord

NEW_FOR = timedelta(days=7)  # how long a plan counts as new where nothing is scheduled
_EXIT_CODES = {kind.status: kind.exit_code for kind in (FcojError, BadInput, Infeasible)}
_ENDINGS = {"failed": "failed", "invalid": "had bad input", "infeasible": "was infeasible"}
_PUBLISHED = ("optimal", "relaxed")


@dataclass(frozen=True)
class Problem:
    kind: Literal[
        "failed", "late", "relaxed", "shortage", "cost_jump", "future", "not_current", "undelivered"
    ]
    about: str  # a run, a scheduled time, a plan or a channel: with `kind`, what makes it the same problem
    subject: str
    detail: str
    exit_code: int = 0  # of `fcoj status`; 0 makes it a warning

    @property
    def severity(self) -> str:
        return "error" if self.exit_code else "warning"


@dataclass(frozen=True)
class Health:
    checked_at: datetime  # in the planners' zone
    problems: list[Problem]  # the gravest first
    plans: list[CurrentPlan]
    runs: list[RunRecord]  # newest first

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

    def as_dict(self, most_runs: int) -> dict[str, Any]:
        shown = {"run_id", "origin", "status", "season", "as_of", "plan_id", "started_at", "finished_at"}
        return {
            "status": self.status,
            "checked_at": self.checked_at.isoformat(),
            "problems": [asdict(problem) | {"severity": problem.severity} for problem in self.problems],
            "plans": [
                asdict(plan)
                | {"published_at": plan.published_at.isoformat(), "age_days": self.age_days(plan)}
                for plan in self.plans
            ],
            "runs": [
                run.model_dump(mode="json", include=shown | {"seconds"})
                | {"cost": run.figures and run.figures.cost}
                | {"findings": [finding.as_dict() for finding in run.findings]}
                for run in self.runs[:most_runs]
            ],
        }


def _plan_of(run: RunRecord, plans: Sequence[CurrentPlan]) -> CurrentPlan | None:
    return next((plan for plan in plans if season_key(plan.season) == season_key(run.season or "")), None)


def _is_live(run: RunRecord, plans: Sequence[CurrentPlan]) -> bool:
    """Whether the run has ended, and was one whose plan would have become current."""
    if run.status == "running" or run.origin == "scenario" or run.origin.startswith("backfill"):
        return False
    plan = _plan_of(run, plans)
    return not (plan and run.as_of and run.as_of < plan.as_of)


def _is_new(plan: CurrentPlan, live: Sequence[RunRecord], since: datetime) -> bool:
    """It is dated that day or later, or a run since then found the inputs unchanged and gave it again."""
    return plan.as_of >= since.date() or any(
        run.plan_id == plan.plan_id and run.status in _PUBLISHED and run.started_at >= since
        for run in live
        if not run.origin.startswith(
            "scheduled"
        )  # an old week's run, cleared: it has not looked at this week
    )


def _is_mended(failed: RunRecord, later: Sequence[RunRecord], plans: Sequence[CurrentPlan]) -> bool:
    day, own = (
        failed.as_of or failed.started_at.astimezone(environment.zone()).date(),
        _plan_of(failed, plans),
    )
    if any(plan.as_of >= day and plan.published_at > failed.started_at for plan in ([own] if own else plans)):
        return True  # by a backfill, perhaps
    # A season in use is mended only by a run of its own. A stray one, such as a mistyped source, by any.
    in_use = own and own.last_day >= failed.started_at.date()
    return any(_plan_of(run, plans) is own or not in_use for run in later)


def _failures(live: Sequence[RunRecord], plans: Sequence[CurrentPlan]) -> Iterator[Problem]:
    for at, run in enumerate(live):
        # A later run that failed too takes this one's place.
        if run.status in _EXIT_CODES and not _is_mended(run, live[:at], plans):
            errors = errors_in(run.findings)
            more = f" And {len(errors) - 1:,} more." if len(errors) > 1 else ""
            subject = f"The last run{f' of {run.season}' if run.season else ''} {_ENDINGS[run.status]}"
            detail = f"Run {run.run_id}: {errors[0] if errors else 'no cause was recorded.'}{more}"
            yield Problem("failed", run.run_id, subject, detail, _EXIT_CODES[run.status])


def _missing(
    home: Home, live: Sequence[RunRecord], plans: Sequence[CurrentPlan], due: datetime
) -> str | None:
    """What stands in place of the plan that was due, if that is not there."""
    if not plans:
        stamp = home.root / "store.json"
        in_use = stamp.exists() and stamp.stat().st_mtime <= due.timestamp()
        no_season = any(run.status == "skipped" and run.started_at >= due for run in live)
        return "No season has a current plan." if in_use and not no_season else None
    # As the DAG chooses: the season that holds the day, else one to come. One that has ended is owed nothing.
    unended = [plan for plan in plans if plan.last_day >= due.date()]
    owed = [plan for plan in unended if plan.first_day <= due.date()] or unended
    if not owed or any(_is_new(plan, live, due) for plan in owed):
        return None
    return f"The current plan of {owed[-1].season} is as of {owed[-1].as_of}."


def _warnings(plan: CurrentPlan, jump_percent: float) -> Iterator[Problem]:
    name, which = f"The plan of {plan.season}", f"Plan {plan.plan_id}, as of {plan.as_of},"
    if plan.status == "relaxed":
        detail = f"{which} bends limits that no plan could meet. Its report lists them."
        yield Problem("relaxed", plan.plan_id, f"{name} is relaxed", detail)
    shortages = [("product", plan.product_shortage), ("base", plan.base_shortage)]
    if short := " and ".join(f"{amount(tonnes)} t of {kind}" for kind, tonnes in shortages if tonnes):
        detail = f"{which} is short of up to {short}. `fcoj explain {plan.plan_id}` says why."
        yield Problem("shortage", plan.plan_id, f"{name} has shortages", detail)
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


def _passed_over(home: Home, live: Sequence[RunRecord], plans: Sequence[CurrentPlan]) -> Iterator[Problem]:
    """Inputs that were planned before publish nothing, so a run can succeed and leave another plan current."""
    for plan in plans:
        run = next((run for run in live if run.status in _PUBLISHED and _plan_of(run, plans) is plan), None)
        if not run or run.plan_id in (None, plan.plan_id) or run.started_at < plan.published_at:
            continue
        if not (home.withdrawn / str(run.plan_id)).exists():
            subject = f"The last run of {plan.season} did not give its current plan"
            detail = (
                f"It gave {run.plan_id}, which was published before {plan.plan_id}. "
                f"`fcoj withdraw {plan.plan_id}` retires the current one."
            )
            yield Problem("not_current", f"{run.plan_id} {plan.plan_id}", subject, detail)


def _undelivered(home: Home, now: datetime) -> Iterator[Problem]:
    waiting = outbox.undelivered(home, now)
    for channel, alert in {
        name: each for each in waiting for name, why in each.unsent.items() if why
    }.items():
        detail = f"'{alert.subject}' is still waiting: {alert.unsent[channel]}."
        yield Problem("undelivered", channel, f"Alerts are not getting through by {channel}", detail)


def check(home: Home, now: datetime | None = None) -> Health:
    now = (now or datetime.now(UTC)).astimezone(environment.zone())
    plans, runs, due = current_plans(home), run_records.records(home, now), last_due(now)
    live = [run for run in runs if _is_live(run, plans)]
    problems = list(_failures(live, plans))
    if due and (instead := _missing(home, live, plans, due)):
        busy = any(run.status == "running" and run.started_at >= due for run in runs)
        state = (
            "A run is under way."
            if busy
            else "Check that fcoj_plan is not paused, and how its last run ended."
        )
        subject = f"The plan due on {due:%Y-%m-%d at %H:%M} is late"
        problems.append(Problem("late", due.isoformat(), subject, f"{instead} {state}", FcojError.exit_code))
    since, jump = due or now - NEW_FOR, environment.cost_jump_percent()
    problems += [problem for plan in plans if _is_new(plan, live, since) for problem in _warnings(plan, jump)]
    problems += [*_dated_ahead(plans, now.date()), *_passed_over(home, live, plans), *_undelivered(home, now)]
    return Health(now, problems, plans, runs)
