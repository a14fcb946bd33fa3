"""Commands about plans that are already published."""

from datetime import datetime
from typing import Annotated, Any

from typer import Option

from fcoj_model.cli.options import HomeOption, JsonOption, PlanArgument
from fcoj_model.cli.output import out, print_json
from fcoj_model.errors import FcojError
from fcoj_model.language.messages import listed
from fcoj_model.runtime.environment import local_day
from fcoj_model.warehouse.home import Home


def _marks(row: dict[str, Any], state: str) -> str:
    def done(what: str, by: str | None, at: datetime, reason: str | None) -> str:
        return what + (f" by {by} on {local_day(at)}" if by else "") + (f": {reason}" if reason else "")

    marks = [
        row["is_current"] and "current",
        row["withdrawn"]
        and done("withdrawn", row["withdrawn_by"], row["withdrawn_at"], row["withdrawal_reason"]),
        row["trial"] and "trial",
        row["held"] and f"{'overtaken while ' if state == 'overtaken' else ''}held: {row['held_for']}",
        row["decision"]
        and done(row["decision"], row["decided_by"], row["decided_at"], row["decision_reason"]),
        row["scenario"] and f"what-if: {row['scenario']}",
    ]
    return "".join(f"  {mark}" for mark in marks if mark)


def plans(
    season: Annotated[str | None, Option("--season", help="Only this season's.")] = None,
    approval: Annotated[
        str | None,
        Option(
            "--approval",
            metavar="RULES",
            help="Set which plans this HOME holds: off, always, flagged, or some of doubt,shortage,cost_jump,relaxed.",
        ),
    ] = None,
    cost_jump_percent: Annotated[
        float | None,
        Option(
            "--cost-jump-percent", metavar="PERCENT", help="Set the rise in cost that is a jump in this HOME."
        ),
    ] = None,
    home: HomeOption = None,
    as_json: JsonOption = False,
) -> None:
    """List the published plans, and show or set which new ones are held for approval."""
    from fcoj_model.review import standing
    from fcoj_model.warehouse import catalog, policy

    store = Home.at(home)
    if is_set := approval is not None or cost_jump_percent is not None:
        policy.store(store, approval, cost_jump_percent)
    applied = policy.in_force(store)
    rows = catalog.plans(store, season)
    if as_json:
        listing = [row | {"folder": store.root / row["folder"]} for row in rows]
        print_json(
            {"status": "done", "plans": listing, "approval": vars(applied) | {"rules": sorted(applied.rules)}}
        )
        return
    if is_set:
        out.print(
            f"Wrote {policy.path(store)}. FCOJ_APPROVAL and FCOJ_COST_JUMP_PERCENT can only make it stricter."
        )
    elif not rows and (seasons := sorted({row["season"] for row in catalog.plans(store, None)})):
        out.print(f"Season '{season}' has no plans in {store.root}. These have: {listed(seasons)}.")
    elif not rows:
        out.print(f"No plans in {store.root}. `fcoj plan SOURCE` makes one.")
    else:
        width = max(len("season"), *(len(row["season"]) for row in rows))
        out.print(f"{'plan':<17} {'season':<{width}}  {'as of':<11} {'status':<8} {'cost':>15}", style="bold")
        for row in rows:
            out.print(
                f"{row['plan_id']}  {row['season']:<{width}}  {row['as_of']}  {row['status']:<8} "
                f"{row['cost']:>15,.0f}{_marks(row, standing.among(rows, row).state)}"
            )
    if is_set or applied.rules:
        out.print(str(applied))


def reproduce(plan: PlanArgument, home: HomeOption = None, as_json: JsonOption = False) -> None:
    """Solve a plan again from the inputs it kept, and compare. The source is not needed."""
    from fcoj_model.operations import reproduce as work
    from fcoj_model.warehouse import catalog

    store = Home.at(home)
    found = catalog.find(store, plan)
    outcome = work.reproduce(store, found)
    versions = f" Versions differ: {listed(outcome.other_versions)}." if outcome.other_versions else ""
    if outcome.faults:
        raise FcojError(f"Plan {found.plan_id} does not reproduce: {'; '.join(outcome.faults)}.{versions}")
    if as_json:
        figures = found.figures.model_dump()
        print_json({"status": found.status, "plan_id": found.plan_id, **figures, **vars(outcome)})
    elif outcome.other_tables:
        tables = listed(outcome.other_tables)
        out.print(f"Plan {found.plan_id} reproduces in cost and deviation, with a tie in {tables}.{versions}")
    else:
        out.print(f"Plan {found.plan_id} reproduces: the same cost, deviation and tables.{versions}")
