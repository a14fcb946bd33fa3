"""Asking in Airflow whether a held plan may become current, and recording the answer."""

import logging
from datetime import timedelta
from textwrap import fill
from typing import TYPE_CHECKING, Any

from airflow.providers.standard.operators.hitl import HITLOperator
from airflow.sdk import Param
from airflow.sdk.exceptions import AirflowSkipException, TaskAwaitingInput

from fcoj_model.errors import BadInput
from fcoj_model.language.messages import amount
from fcoj_model.orchestration.links import plan_url
from fcoj_model.orchestration.planning import as_task_outcome
from fcoj_model.warehouse.home import Home

if TYPE_CHECKING:
    from fcoj_model.warehouse.history import Row

APPROVE, REJECT = "Approve", "Reject"
# Nothing outside Airflow can end a request, so it wakes this often to see whether it is still needed.
LOOKS_EVERY = timedelta(minutes=10)
_PLAIN = " " * 4  # an indent after which Markdown reads no markup
log = logging.getLogger(__name__)


def _plan(plan_id: str) -> "Row":
    """Its row of `plans`, and whether it is the one of its season that `waits`."""
    from fcoj_model.warehouse import history

    rows = history.published(Home.at())
    row = history.row_named(rows, plan_id)
    return row | {"waits": any(each is row for each in history.waiting(rows))}


def request_text(plan: "Row") -> str:
    """In Markdown. Doubts quote names from the season's files, so they stand in a block of plain text."""
    from fcoj_model.review.standing import question_on

    held_for, *doubts = question_on(Home.at(), plan).reasons
    quoted = "".join(
        f"{fill(doubt, 90, initial_indent=_PLAIN, subsequent_indent=_PLAIN)}\n\n" for doubt in doubts
    )
    report = plan_url(plan["plan_id"])
    return (
        f"This is plan `{plan['plan_id']}`. {held_for}\n\n{quoted}"
        f"It costs {plan['cost']:,.0f}. In its worst period it is short of {amount(plan['product_shortage'])} t "
        f"of product and {amount(plan['base_shortage'])} t of base.\n\n"
        f"[Read its report]({report}). If you approve, it becomes the current plan."
    )


class AskForApproval(HITLOperator):
    """Returns the answer, or None if the plan was decided outside Airflow. Skips if it has been overtaken.

    Not an ApprovalOperator, which would skip the task that records a rejection.
    """

    def __init__(self, **kwargs: Any) -> None:
        reason = Param(None, type=["null", "string"], title="Reason", description="Kept with your name.")
        fixed = {"subject": "A plan waits", "options": [APPROVE, REJECT], "params": {"reason": reason}}
        super().__init__(**kwargs | fixed | {"response_timeout": LOOKS_EVERY})

    def _undecided(self, context: Any) -> "Row | None":
        with as_task_outcome():
            plan = _plan(context["params"]["plan_id"])
        if plan["decision"]:
            return None
        if not plan["waits"]:
            raise AirflowSkipException(
                f"Plan {plan['plan_id']} needs no answer: it is overtaken by a later one, withdrawn or not held."
            )
        return plan

    def execute(self, context: Any) -> None:
        if plan := self._undecided(context):
            self.subject = f"May the plan of {plan['season']} as of {plan['as_of']} become current?"
            self.body = request_text(plan)
            super().execute(context)

    def execute_complete(self, context: Any, event: dict[str, Any]) -> dict[str, Any] | None:
        if event.get("error_type") == "timeout":
            if self._undecided(context):
                raise TaskAwaitingInput(method_name="execute_complete", timeout=LOOKS_EVERY)
            return None
        answer = super().execute_complete(context, event)
        return {
            "approve": answer["chosen_options"] == [APPROVE],
            "by": answer["responded_by_user"]["name"],
            "reason": answer["params_input"].get("reason") or "",
        }


def announcement_of(plan_id: str, new: bool) -> dict[str, Any]:
    """The asset event's `extra`, with the keys that `publish` gives it."""
    plan = _plan(plan_id)
    return {key: str(plan[key]) for key in ("plan_id", "season", "as_of", "status")} | {
        "current": plan["is_current"],
        "new": new,
        "folder": str(Home.at().root / plan["folder"]),
    }


def record_answer(plan_id: str, answer: dict[str, Any] | None) -> dict[str, Any]:
    """Returns the asset event's `extra`."""
    from fcoj_model.review import approval

    home, plan = Home.at(), _plan(plan_id)
    if answer and not plan["decision"]:
        plan = approval.decide(home, plan_id, **answer)
    elif answer and answer["approve"] != (plan["decision"] == "approved"):
        # Whoever answered could not see that decision, so it must not be reversed for them.
        cure = "approve" if answer["approve"] else "withdraw"
        raise BadInput(
            f"Plan {plan_id} was already {plan['decision']} by {plan['decided_by']}, so the answer of "
            f"{answer['by']} is not recorded. To overrule that, run `fcoj {cure} {plan_id}`."
        )
    why = plan["decision_reason"] or "none given"
    log.info("Plan %s is %s by %s. Reason: %s", plan_id, plan["decision"], plan["decided_by"], why)
    log.info("It is %sthe current plan of %s.", "" if plan["is_current"] else "not ", plan["season"])
    return announcement_of(plan_id, new=False)
