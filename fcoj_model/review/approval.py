"""Why a plan must wait for approval, and someone's decision to approve, reject or withdraw it."""

from collections.abc import Sequence
from contextlib import suppress
from datetime import UTC, datetime

from pyarrow import ArrowException

from fcoj_model.errors import BadInput, UsageError
from fcoj_model.findings import Finding, doubts_in
from fcoj_model.language.messages import say
from fcoj_model.report.movement import Movement
from fcoj_model.runtime import environment
from fcoj_model.warehouse import catalog, history, index, marks, policy
from fcoj_model.warehouse.home import Home
from fcoj_model.warehouse.plan_folders import PlanFolder
from fcoj_model.warehouse.records import Decision, RunRecord, Withdrawal


def _jump(home: Home, plan: PlanFolder, most_percent: float) -> str | None:
    new = plan.manifest
    if not (before := history.plan_before(home, new.season, new.as_of, new.plan_id)):
        return None
    with suppress(OSError, ArrowException):
        moved = Movement(PlanFolder.of(home, before), plan)
        change = (moved.cost_share or 0) if moved.comparable else 0
        if round(100 * change, 6) <= most_percent:
            return None
        return say(
            "it costs {change:.1%} more than the plan before ({plan}, as of {day}), like for like",
            change=change,
            plan=before.plan_id,
            day=before.as_of,
        )
    return say("the plan before cannot be read to compare costs")


def _shortage(plan: PlanFolder) -> str | None:
    figures = plan.manifest.figures
    if figures.product_shortage or figures.base_shortage:
        return say("it has shortages")
    if figures.product_late or (plan["daily_problems"]["kind"] == "dry").any():
        return say("a site runs dry between ships")
    return None


def _reasons(home: Home, plan: PlanFolder, findings: Sequence[Finding], applied: policy.Policy) -> list[str]:
    always = "always" in applied.rules
    reasons: list[str] = []

    def holds_for(rule: str) -> bool:
        return always or rule in applied.rules

    if holds_for("doubt") and doubts_in(findings):
        reasons.append(say("its figures are in doubt"))
    if holds_for("shortage") and (shortage := _shortage(plan)):
        reasons.append(shortage)
    if holds_for("relaxed") and plan.manifest.status == "relaxed":
        reasons.append(say("it bends limits"))
    if holds_for("cost_jump") and (jump := _jump(home, plan, applied.cost_jump_percent)):
        reasons.append(jump)
    if applied.fault:
        reasons.append(say("the approval policy in HOME cannot be read"))
    return [say("every plan needs approval")] if always and not reasons else reasons


def reasons_to_hold(home: Home, plan: PlanFolder, run: RunRecord) -> list[str]:
    """Under the policy in force. A backfill of a season that has ended is history, which nobody will carry out."""
    if run.trial or not (run.is_live or run.is_backfill) or not (applied := policy.in_force(home)).rules:
        return []
    if run.is_backfill and plan["periods"]["end"].max().date() < environment.local_day():
        return []
    return _reasons(home, plan, run.findings, applied)


def _check(home: Home, plan_id: str, by: str) -> None:
    if not by.strip():
        raise UsageError("Say who decides, with --by NAME.")
    history.row_named(history.published(home), plan_id)


def decide(home: Home, plan_id: str, *, approve: bool, by: str, reason: str = "") -> history.Row:
    """Approve or reject a held plan, and return its row of `plans`. The same decision again changes nothing."""
    _check(home, plan_id, by)
    verdict = Decision(approved=approve, by=by.strip(), at=datetime.now(UTC), reason=reason.strip())
    with home.lock():
        mark = marks.of(home, history.manifest(home, plan_id))
        if approve and (home.withdrawn / plan_id).exists():
            raise BadInput(f"Plan {plan_id} is withdrawn. `fcoj withdraw {plan_id} --undo` puts it back.")
        if mark.held or (approve and mark.decision and not mark.decision.approved):
            mark.held, mark.decisions = False, [*mark.decisions, verdict]
            marks.write(home, plan_id, mark)
        elif not mark.decision or mark.decision.approved != approve:
            cure = "A trial must be planned for real" if mark.trial else "`fcoj withdraw` retires a plan"
            raise BadInput(f"Plan {plan_id} is not waiting for approval. {cure}.")
        index.sync(home)
        return history.row_named(catalog.plans(home), plan_id)


def withdraw(home: Home, plan_id: str, *, by: str, reason: str = "", undo: bool = False) -> history.Row:
    """Take a plan out of use, or put it back, and return its row of `plans`. The same again changes nothing."""
    _check(home, plan_id, by)
    record = Withdrawal(undo=undo, by=by.strip(), at=datetime.now(UTC), reason=reason.strip())
    catalog.withdraw(home, plan_id, undo, record)
    return history.row_named(catalog.plans(home), plan_id)
