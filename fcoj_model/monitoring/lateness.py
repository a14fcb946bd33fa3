"""Plans that should be there and are not: this week's, or any at all for a season that is running."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date, datetime

from fcoj_model import bundled
from fcoj_model.errors import FcojError
from fcoj_model.monitoring import source_state
from fcoj_model.monitoring.current_plans import CurrentPlan
from fcoj_model.monitoring.problem import Problem
from fcoj_model.monitoring.source_state import Span
from fcoj_model.warehouse import catalog, history
from fcoj_model.warehouse.history import Row, same_season, season_key
from fcoj_model.warehouse.home import Home
from fcoj_model.warehouse.records import RunRecord


def runs_that_gave(plan: CurrentPlan, live: Sequence[RunRecord], since: datetime) -> list[RunRecord]:
    return [
        run
        for run in live
        if run.plan_id == plan.plan_id and run.status in ("optimal", "relaxed") and run.started_at >= since
        # A scheduled one may be an old week's run, cleared: it has not looked at this week.
        if not run.origin.startswith("scheduled")
    ]


@dataclass(frozen=True)
class Lateness:
    home: Home
    plans: Sequence[CurrentPlan]
    rows: list[Row]
    runs: Sequence[RunRecord]
    live: Sequence[RunRecord]  # the runs that have ended and could have given a current plan
    today: date
    due: datetime | None

    def problems(self) -> Iterator[Problem]:
        unplanned = [problem for span in self._unplanned() if (problem := self._no_plan(span))]
        yield from unplanned
        if self.due and (self.plans or not unplanned):
            yield from self._this_week(self.due)

    def _was_in_use(self, due: datetime) -> bool:
        stamp = self.home.stamp
        return stamp.exists() and stamp.stat().st_mtime <= due.timestamp()

    def _refused(self, season: str) -> Row | None:
        """The season's newest plan, if it was rejected or withdrawn and no other waits for approval."""
        newest = history.in_order(self.rows, season)[-1:]
        return next((row for row in newest if history.is_refused(row) and not self._waits(season)), None)

    def _waits(self, season: str, since: date = date.min) -> bool:
        return any(
            same_season(row["season"], season) and row["as_of"] >= since for row in history.waiting(self.rows)
        )

    def _is_running(self) -> bool:
        return any(run.status == "running" and run.is_live for run in self.runs)

    def _cause(self, season: str, since: date = date.min) -> tuple[str, str]:
        """Why the season has no plan as of that day or later, and the id of a plan that was turned down."""
        refused = self._refused(season)
        plan_id = refused["plan_id"] if refused and refused["as_of"] >= since else ""
        if self._is_running():
            return "A run is under way.", plan_id
        if self._waits(season, since):
            return "A newer plan waits for approval.", plan_id
        if refused and plan_id:
            how = "withdrawn" if refused["withdrawn"] else "rejected"
            return f"Its newest plan, {plan_id}, was {how}. Mend the data and plan again.", plan_id
        if not self.due:
            return "Plan it.", plan_id
        return "Check that fcoj_plan is not paused, and how its last run ended.", plan_id

    def _spans_in_home(self, but: set[str]) -> Iterator[Span]:
        """Of each other season, as its newest plan has it."""
        for season in sorted({season_key(row["season"]) for row in self.rows} - but):
            for row in history.in_order(self.rows, season)[-1:]:
                spans = catalog.select(self.home, bundled.sql("monitoring/plan_spans"))
                yield from (Span(season=row["season"], **x) for x in spans if x["plan_id"] == row["plan_id"])

    def _unplanned(self) -> list[Span]:
        """The seasons with no current plan that a run would plan today, as the source or their other plans tell."""
        spans = [seen] if (seen := source_state.remembered(self.home).unplanned) else []
        planned = {season_key(plan.season) for plan in self.plans}
        unended = [plan for plan in self.plans if plan.last_day >= self.today]
        # While another season has today in hand, one whose plans were all withdrawn was probably misnamed.
        if not any(plan.first_day <= self.today for plan in unended):
            spans += self._spans_in_home(but=planned)
        owed = {
            season_key(span.season): span
            for span in spans
            if span.last_day >= self.today and (span.first_day <= self.today or not unended)
        }
        return [span for key, span in owed.items() if key not in planned]

    def _no_plan(self, span: Span) -> Problem | None:
        due, (cause, refused) = self.due, self._cause(span.season)
        overdue = due and span.first_day <= due.date() and self._was_in_use(due)
        # A held plan has its own warning, and a HOME with no plan at all is told as empty.
        unwatched = self.rows and span.first_day <= self.today and not self._waits(span.season)
        if not (overdue or refused or unwatched):
            return None
        is_error = bool(due and (overdue or refused))
        return Problem(
            "late",
            f"{season_key(span.season)} {due and due.isoformat()} {refused}".strip(),
            f"Season {span.season} has no current plan",
            f"It runs until {span.last_day}. {cause}",
            FcojError.exit_code if is_error else 0,
            settling=not is_error and self._is_running(),
        )

    def _is_on_time(self, plan: CurrentPlan, due: datetime) -> bool:
        """It is dated that day or later, or a run read the source up to that day and found nothing newer."""
        day = due.date()
        return plan.as_of >= day or any(run.saw(day) for run in runs_that_gave(plan, self.live, due))

    def _this_week(self, due: datetime) -> Iterator[Problem]:
        if self.plans:
            # As the DAG chooses: the season that holds the day, else one to come. One that has ended is owed nothing.
            unended = [plan for plan in self.plans if plan.last_day >= due.date()]
            owed = [plan for plan in unended if plan.first_day <= due.date()] or unended
            if not owed or any(self._is_on_time(plan, due) for plan in owed):
                return
            season = owed[-1].season
            instead = f"The current plan of {season} is as of {owed[-1].as_of}."
        else:
            skipped = (run for run in self.live if run.status == "skipped" and run.started_at >= due)
            if not self._was_in_use(due) or any(skipped):
                return
            season, instead = self.rows[-1]["season"] if self.rows else "", "No season has a current plan."
        cause, refused = self._cause(season, due.date())
        subject = f"The plan due on {due:%Y-%m-%d at %H:%M} is late"
        about = f"{due.isoformat()} {refused}".strip()
        yield Problem("late", about, subject, f"{instead} {cause}", FcojError.exit_code)
