"""Why a plan must wait for approval, and someone's decision on it."""

from collections.abc import Sequence
from contextlib import suppress
from datetime import UTC, datetime

from pyarrow import ArrowException

from fcoj_model.errors import BadInput, UsageError
from fcoj_model.findings import Finding, doubts_in
from fcoj_model.report.movement import Movement
from fcoj_model.runtime import environment
from fcoj_model.warehouse import catalog, history, index, marks
from fcoj_model.warehouse.home import Home
from fcoj_model.warehouse.plan_folders import PlanFolder
from fcoj_model.warehouse.records import Decision, RunRecord


def _jump(home: Home, plan: PlanFolder) -> str | None:
    new = plan.manifest
    if not (before := history.plan_before(home, new.season, new.as_of, new.plan_id)):
        return None
    with suppress(OSError, ArrowException):
        moved = Movement(PlanFolder.of(home, before), plan)
        change = (moved.cost_share or 0) if moved.comparable else 0
        jumped = round(100 * change, 6) > environment.cost_jump_percent()
        return f"it costs {change:.1%} more than the plan before" if jumped else None
    return "the plan before cannot be read to compare costs"


def _shortage(plan: PlanFolder) -> str | None:
    figures = plan.manifest.figures
    if figures.product_shortage or figures.base_shortage:
        return "it has shortages"
    if figures.product_late or (plan["daily_problems"]["kind"] == "dry").any():
        return "a site runs dry between ships"
    return None


def _reasons(home: Home, plan: PlanFolder, findings: Sequence[Finding], rules: set[str]) -> list[str]:
    found = {
        "doubt": doubts_in(findings) and "its figures are in doubt",
        "shortage": _shortage(plan),
        "relaxed": plan.manifest.status == "relaxed" and "it bends limits",
        "cost_jump": {"cost_jump", "always"} & rules and _jump(home, plan),
    }
    reasons = [str(why) for rule, why in found.items() if why and {rule, "always"} & rules]
    return reasons or (["every plan needs approval"] if "always" in rules else [])


def reasons_to_hold(home: Home, plan: PlanFolder, run: RunRecord) -> list[str]:
    """Under FCOJ_APPROVAL. A backfill of a season that has ended is history, which nobody will carry out."""
    if run.trial or not (run.is_live or run.is_backfill) or not (rules := environment.approval()):
        return []
    if run.is_backfill and plan["periods"]["end"].max().date() < datetime.now(environment.zone()).date():
        return []
    return _reasons(home, plan, run.findings, rules)


def decide(home: Home, plan_id: str, *, approve: bool, by: str, reason: str = "") -> history.Row:
    """Approve or reject a held plan, and return its row of `plans`. The same decision again changes nothing."""
    if not by.strip():
        raise UsageError("Say who decides, with --by NAME.")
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
        return next(row for row in catalog.plans(home) if row["plan_id"] == plan_id)
