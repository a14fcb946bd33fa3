"""Commands about plans that are already published."""

from typing import Annotated

from typer import Option

from fcoj_model.cli.options import HomeOption, JsonOption, PlanArgument
from fcoj_model.cli.output import out, print_json
from fcoj_model.errors import FcojError
from fcoj_model.language.messages import listed
from fcoj_model.warehouse.home import Home


def plans(
    season: Annotated[str | None, Option("--season", help="Only this season's.")] = None,
    home: HomeOption = None,
    as_json: JsonOption = False,
) -> None:
    """List the published plans."""
    from fcoj_model.warehouse import catalog

    store = Home.at(home)
    rows = catalog.plans(store, season)
    if as_json:
        print_json(
            {"status": "done", "plans": [row | {"folder": store.root / row["folder"]} for row in rows]}
        )
    elif not rows and (seasons := sorted({row["season"] for row in catalog.plans(store, None)})):
        out.print(f"Season '{season}' has no plans in {store.root}. These have: {listed(seasons)}.")
    elif not rows:
        out.print(f"No plans in {store.root}. `fcoj plan SOURCE` makes one.")
    else:
        width = max(len("season"), *(len(row["season"]) for row in rows))
        out.print(f"{'plan':<17} {'season':<{width}}  {'as of':<11} {'status':<8} {'cost':>15}", style="bold")
        for row in rows:
            mark = "  current" if row["is_current"] else "  withdrawn" if row["withdrawn"] else ""
            mark += "  trial" if row["trial"] else f"  held: {row['held_for']}" if row["held"] else ""
            if row["decision"]:
                mark += f"  {row['decision']} by {row['decided_by']} on {row['decided_at']:%Y-%m-%d}"
                mark += f": {row['decision_reason']}" if row["decision_reason"] else ""
            mark += f"  what-if: {row['scenario']}" if row["scenario"] else ""
            out.print(
                f"{row['plan_id']}  {row['season']:<{width}}  {row['as_of']}  {row['status']:<8} "
                f"{row['cost']:>15,.0f}{mark}"
            )


def withdraw(
    plan: PlanArgument,
    undo: Annotated[bool, Option("--undo", help="Put a withdrawn plan back.")] = False,
    home: HomeOption = None,
    as_json: JsonOption = False,
) -> None:
    """Take a bad plan out of use, without deleting it."""
    from fcoj_model.warehouse import catalog

    store = Home.at(home)
    found = catalog.find(store, plan)
    catalog.withdraw(store, found.plan_id, undo)
    current = catalog.current_id(store, found.season)
    if as_json:
        print_json({"status": "done", "plan_id": found.plan_id, "withdrawn": not undo, "current": current})
    else:
        state = "back" if undo else "withdrawn"
        out.print(f"Plan {found.plan_id} is {state}. Current for {found.season}: {current or 'no plan'}.")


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
