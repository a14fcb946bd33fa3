"""`fcoj status`."""

from datetime import UTC, datetime
from typing import TYPE_CHECKING, Annotated

from rich.text import Text
from typer import Exit, Option

from fcoj_model.cli.options import HomeOption, JsonOption
from fcoj_model.cli.output import out, print_json
from fcoj_model.errors import FcojError
from fcoj_model.warehouse.home import Home

if TYPE_CHECKING:
    from fcoj_model.monitoring.health import Health


def _print(health: "Health", most_runs: int) -> None:
    for problem in health.problems:
        label = (f"{problem.severity}: ", "red" if problem.exit_code else "yellow")
        out.print(Text.assemble(label, f"{problem.subject}. {problem.detail}"))
    if health.plans:
        out.print("Current plans", style="bold")
    for plan in health.plans:
        age = health.age(plan)
        out.print(
            f"  {plan.season}: {plan.plan_id} ({plan.status}), as of {plan.as_of} ({age}), cost {plan.cost:,.0f}"
            + (f", {approved}" if (approved := health.approval(plan)) else "")
        )
    if runs := health.recent_runs(most_runs) if most_runs else []:
        out.print("Recent runs", style="bold")
    for run in runs:
        what = f"{run.season} as of {run.as_of}, " if run.season else ""
        out.print(
            f"  {health.local(run.started_at)}  {run.status:<10} "
            f"{sum(run.seconds.values()):>7.1f} s  {what}{run.origin}{', trial' if run.trial else ''}"
            f"  {run.run_id}"
        )


def status(
    runs: Annotated[int, Option("--runs", min=0, help="How many recent runs to list.")] = 5,
    strict: Annotated[
        bool, Option("--strict", help="Exit with 1 on a warning or with no plan, too.")
    ] = False,
    source: Annotated[
        str | None,
        Option("--source", metavar="SOURCE", help="First read it, to see if it has changed since the plan."),
    ] = None,
    home: HomeOption = None,
    as_json: JsonOption = False,
) -> None:
    """Say whether the plans are on time and sound.

    Exit status: 0 all is well, or only warnings; 1 the plan is late or the last run failed;
    3 the last run had bad input; 4 it was infeasible.
    """
    from fcoj_model.monitoring import outdated
    from fcoj_model.monitoring.health import check

    store = Home.at(home)
    if source:
        outdated.look(store, source, datetime.now(UTC))
    health = check(store)
    if as_json:
        print_json(health.as_dict(runs))
    else:
        if not health.problems:
            empty = f"No plans in {store.root}. `fcoj plan SOURCE` makes one."
            out.print("Nothing needs attention." if health.plans else empty)
            today = health.checked_at.date()
            if health.plans and not source and all(plan.last_day < today for plan in health.plans):
                out.print(
                    "Every planned season has ended. `fcoj status --source SOURCE` looks for a later one."
                )
        _print(health, runs)
    code = health.problems[0].exit_code if health.problems else 0
    raise Exit(code or (FcojError.exit_code if strict and health.status != "ok" else 0))
