"""Approving, rejecting and withdrawing a plan."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from fcoj_model.cli.options import ByOption, HomeOption, JsonOption, PlanArgument
from fcoj_model.cli.output import out, print_json
from fcoj_model.runtime.environment import login_name
from fcoj_model.warehouse.home import Home

HeldPlan = Annotated[str, Argument(metavar="PLAN", help="A held plan's plan_id, or the start of it.")]
Reason = Annotated[str, Option("--reason", metavar="TEXT", help="Why, for the record.")]


def _decide(plan: str, approve: bool, reason: str, by: str | None, home: Path | None, as_json: bool) -> None:
    from fcoj_model.review import approval
    from fcoj_model.warehouse import catalog

    store = Home.at(home)
    found = catalog.find(store, plan)
    row = approval.decide(store, found.plan_id, approve=approve, by=by or login_name(), reason=reason)
    current = catalog.current_id(store, found.season)
    if as_json:
        keys = ("plan_id", "decision", "decided_by", "decided_at", "decision_reason")
        print_json({"status": "done", **{key: row[key] for key in keys}, "current": current})
    else:
        later = ", which is a later plan" if approve and current != found.plan_id else ""
        out.print(
            f"Plan {found.plan_id} is {row['decision']} by {row['decided_by']}. "
            f"Current for {found.season}: {current or 'no plan'}{later}."
        )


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
    if as_json:
        keys = ("plan_id", "withdrawn", "withdrawn_by", "withdrawn_at", "withdrawal_reason")
        print_json({"status": "done", **{key: row[key] for key in keys}, "current": current})
    else:
        state = "back" if undo else "withdrawn"
        out.print(f"Plan {found.plan_id} is {state}. Current for {found.season}: {current or 'no plan'}.")
