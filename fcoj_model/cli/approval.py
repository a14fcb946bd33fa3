"""Approving, rejecting and withdrawing a plan."""

from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from fcoj_model.cli.options import ByOption, HomeOption, JsonOption, PlanArgument
from fcoj_model.cli.output import out, print_findings, print_json
from fcoj_model.errors import FcojError
from fcoj_model.findings import warning
from fcoj_model.language.messages import joined, say
from fcoj_model.runtime.environment import login_name
from fcoj_model.warehouse.home import Home

HeldPlan = Annotated[str, Argument(metavar="PLAN", help="A held plan's plan_id, or the start of it.")]
Reason = Annotated[str, Option("--reason", metavar="TEXT", help="Why, for the record.")]


def _tell(store: Home, current: str | None, sentence: str, fields: dict[str, Any], as_json: bool) -> None:
    """What was done, with a warning where the plan that is now current differs from the overrides in force."""
    from fcoj_model.review.standing import out_of_step
    from fcoj_model.warehouse import history

    cure = say("The next plan follows the overrides, which `fcoj overrides` lists.")
    try:
        told = out_of_step(store, history.manifest(store, current)) if current else []
        findings = [warning(joined(" ", [text, cure])) for text in told]
    except FcojError as damage:  # to an override's file, which undoes no decision
        findings = [warning(str(damage))]
    if as_json:
        print_json(
            {"status": "done", **fields, "current": current, "findings": [x.as_dict() for x in findings]}
        )
    else:
        out.print(sentence)
        print_findings(findings)


def _decide(plan: str, approve: bool, reason: str, by: str | None, home: Path | None, as_json: bool) -> None:
    from fcoj_model.review import approval
    from fcoj_model.warehouse import catalog

    store = Home.at(home)
    found = catalog.find(store, plan)
    row = approval.decide(store, found.plan_id, approve=approve, by=by or login_name(), reason=reason)
    current = catalog.current_id(store, found.season)
    later = ", which is a later plan" if approve and current != found.plan_id else ""
    sentence = (
        f"Plan {found.plan_id} is {row['decision']} by {row['decided_by']}. "
        f"Current for {found.season}: {current or 'no plan'}{later}."
    )
    keys = ("plan_id", "decision", "decided_by", "decided_at", "decision_reason")
    _tell(store, current, sentence, {key: row[key] for key in keys}, as_json)


def approve(
    plan: HeldPlan,
    reason: Reason = "",
    by: ByOption = None,
    home: HomeOption = None,
    as_json: JsonOption = False,
) -> None:
    """Let a held plan become current."""
    _decide(plan, True, reason, by, home, as_json)


def reject(
    plan: HeldPlan,
    reason: Reason = "",
    by: ByOption = None,
    home: HomeOption = None,
    as_json: JsonOption = False,
) -> None:
    """Turn a held plan down. It is kept, and the current plan stays."""
    _decide(plan, False, reason, by, home, as_json)


def withdraw(
    plan: PlanArgument,
    undo: Annotated[bool, Option("--undo", help="Put a withdrawn plan back.")] = False,
    reason: Reason = "",
    by: ByOption = None,
    home: HomeOption = None,
    as_json: JsonOption = False,
) -> None:
    """Take a bad plan out of use, without deleting it."""
    from fcoj_model.review import approval
    from fcoj_model.warehouse import catalog

    store = Home.at(home)
    found = catalog.find(store, plan)
    # A bad plan must come out of use even where the user has no name.
    row = approval.withdraw(
        store, found.plan_id, by=by or login_name() or "unknown", reason=reason, undo=undo
    )
    current = catalog.current_id(store, found.season)
    state = "back" if undo else "withdrawn"
    sentence = f"Plan {found.plan_id} is {state}. Current for {found.season}: {current or 'no plan'}."
    keys = ("plan_id", "withdrawn", "withdrawn_by", "withdrawn_at", "withdrawal_reason")
    _tell(store, current, sentence, {key: row[key] for key in keys}, as_json)
