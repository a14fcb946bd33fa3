"""Where a plan stands today, in sentences for any reader. Its own files can say only how it was published."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Literal

from pyarrow import ArrowException

from fcoj_model.findings import Finding, doubts_in
from fcoj_model.language.messages import Text, joined, listed, restored, say, say_count
from fcoj_model.overriding import store
from fcoj_model.report import attention
from fcoj_model.runtime.environment import local_day
from fcoj_model.warehouse import history, marks
from fcoj_model.warehouse.history import Row, same_season
from fcoj_model.warehouse.home import Home
from fcoj_model.warehouse.plan_folders import PlanFolder
from fcoj_model.warehouse.records import Manifest
from fcoj_model.warehouse.runs import Run

State = Literal["current", "held", "rejected", "withdrawn", "overtaken", "trial", "what-if"]
MOST_DOUBTS = 3


@dataclass(frozen=True)
class Standing:
    state: State  # `held` only for the plan that is asked about; an older held one is `overtaken`
    sentence: Text  # who decided so and why, and which plan is in use instead
    current: str | None  # the id of its season's current plan

    @property
    def warning(self) -> Text:
        """The sentence, after the plain word that the plan is not in use, if it is not."""
        unused = None if self.state == "current" else say("Not in use: do not work from this plan.")
        return joined(" ", [unused, self.sentence])


@dataclass(frozen=True)
class Question:
    """A held plan that waits for an answer."""

    plan: Row
    # Whole sentences: why it is held, its largest doubts, and the overrides that are new in it.
    reasons: list[Text]


def with_reason(sentence: str, reason: str | None) -> Text:
    return joined(" ", [sentence, reason and say("The reason given was “{reason}”.", reason=reason)])


def in_use(season: str, current: Row | None) -> Text:
    if not current:
        return say("Season {season} has no current plan.", season=season)
    return say(
        "The current plan of {season} is {plan}, as of {day}.",
        season=season,
        plan=current["plan_id"],
        day=current["as_of"],
    )


def _withdrawn(row: Row) -> Text:
    if not row["withdrawn_by"]:
        return say("This plan was withdrawn.")
    name, day = row["withdrawn_by"], local_day(row["withdrawn_at"])
    told = say("This plan was withdrawn by {name} on {day}.", name=name, day=day)
    return with_reason(told, row["withdrawal_reason"])


def _decided(row: Row) -> Text | None:
    if not row["decision"]:
        return None
    name, day = row["decided_by"], local_day(row["decided_at"])
    told = (
        say("It was approved by {name} on {day}.", name=name, day=day)
        if row["decision"] == "approved"
        else say("This plan was rejected by {name} on {day}.", name=name, day=day)
    )
    return with_reason(told, row["decision_reason"])


def current_of(rows: Sequence[Row], season: str) -> Row | None:
    return next((x for x in rows if x["is_current"] and same_season(x["season"], season)), None)


def among(rows: Sequence[Row], row: Row) -> Standing:
    """For one of `rows`, which are all that HOME has published."""
    current = current_of(rows, row["season"])

    def unused(state: State, why: Text | None) -> Standing:
        sentence = joined(" ", [why, in_use(row["season"], current)])
        return Standing(state, sentence, current["plan_id"] if current else None)

    if row["is_current"]:
        told = say("This is the current plan of {season}.", season=row["season"])
        return Standing("current", joined(" ", [told, _decided(row)]), row["plan_id"])
    if row["withdrawn"]:
        return unused("withdrawn", _withdrawn(row))
    if row["scenario"] is not None:
        return unused("what-if", say("This plan is a what-if."))
    if row["trial"]:
        return unused("trial", say("This plan is a trial."))
    if row["decision"] == "rejected":
        return unused("rejected", _decided(row))
    if not row["held"]:
        return unused("overtaken", say("This plan has been overtaken."))
    if later := history.overtaker(rows, row):
        told = say("This plan was never approved, and plan {plan} has overtaken it.", plan=later["plan_id"])
        return unused("overtaken", told)
    return unused("held", say("This plan is held, and waits for approval."))


def standing_of(home: Home, plan_id: str) -> Standing:
    """Raises BadInput if there is no such plan. It only reads HOME."""
    rows = history.published(home)
    return among(rows, history.row_named(rows, plan_id))


def _doubts(home: Home, plan: PlanFolder, run_id: str) -> list[Finding]:
    """Those of its report. A plan that was held only when planned again has them in that run's record."""
    with suppress(OSError, ValueError, ArrowException):
        return doubts_in(attention.warnings(plan)) or doubts_in(Run(home, run_id).load().findings)
    return []


def question_on(home: Home, held: Row) -> Question:
    plan = PlanFolder.named(home, held["plan_id"])
    mark = marks.of(home, plan.manifest)
    held_for = [restored(why, mark.held_wording.get(why)) for why in mark.held_for]
    doubts = _doubts(home, plan, mark.run_id)
    reasons = [say("It is held because {reasons}.", reasons=listed(held_for))]
    reasons += [doubt.placed for doubt in doubts[:MOST_DOUBTS]]
    if (more := len(doubts) - MOST_DOUBTS) > 0:
        reasons.append(
            say_count("Its report has one more doubt.", "Its report has {count} more doubts.", more)
        )
    current = current_of(history.published(home), held["season"])
    in_use = history.manifest(home, current["plan_id"]).overrides if current else []
    reasons += [
        say("It applies the override '{name}', which a rejection does not revoke.", name=each.name)
        for each in plan.manifest.overrides
        if each.bears and each.override_id not in {other.override_id for other in in_use}
    ]
    return Question(held, reasons)


def asked_about(home: Home, season: str) -> Question | None:
    """The season's plan that waits for approval, if one does."""
    waiting = history.waiting(history.published(home))
    held = next((row for row in waiting if same_season(row["season"], season)), None)
    return question_on(home, held) if held else None


def out_of_step(home: Home, current: Manifest) -> list[Text]:
    """Where a current plan does not have the overrides in force, as after a later plan is withdrawn or rejected."""
    known = store.every(home, current.season)
    applied = store.in_plan(current.overrides, known)
    in_force = [each for each in known if not each.revoked]
    wanted = [applied.get(each.override_id) for each in in_force]
    revoked = [
        say("'{name}' is revoked, but the current plan was made with it.", name=each.name)
        for each in current.overrides
        if each.bears and each not in wanted
    ]
    return revoked + [
        say("'{name}' is in force, but the current plan was made without it.", name=each.name)
        for each in in_force
        if each.override_id not in applied
    ]
