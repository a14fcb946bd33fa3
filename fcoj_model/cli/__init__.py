"""The `fcoj` command. Every failure leaves through `main`, as a message and an exit status."""

import os
import sys
from collections.abc import Callable, Sequence
from contextlib import nullcontext
from importlib import import_module

import typer

from fcoj_model.cli import (
    airflow,
    analysis,
    approval,
    backfill,
    desk,
    example,
    explaining,
    init,
    overrides,
    planning,
    postgres,
    published,
    replay,
    report,
    status,
    trade,
    upkeep,
)
from fcoj_model.cli.output import allow_any_encoding, err, print_findings, print_json, show_progress
from fcoj_model.errors import FcojError, UsageError
from fcoj_model.runtime import environment, processes
from fcoj_model.runtime.tuning import tune_process

app = typer.Typer(
    help="Weekly harvest, production and blending plans for frozen concentrated orange juice.",
    epilog="Exit status: 0 done, 1 a fault, 2 usage, 3 bad input, 4 infeasible.",
    add_completion=False,
    pretty_exceptions_enable=False,
)
_GROUPS: dict[str, list[Callable[..., None]]] = {
    "Getting started": [example.example, init.init, planning.check],
    "Planners: the week's plan": [
        planning.plan,
        report.report,
        explaining.explain,
        explaining.values,
        explaining.compare,
        published.plans,
    ],
    "Planners: trying and deciding": [
        desk.desk,
        analysis.scenarios,
        overrides.adopt,
        overrides.overrides,
        overrides.revoke,
        trade.quote,
        trade.hedge,
        approval.approve,
        approval.reject,
        approval.withdraw,
    ],
    "Analysts": [backfill.backfill, replay.replay, analysis.frontier, analysis.stress, published.reproduce],
    "Data engineers": [
        status.status,
        airflow.airflow,
        airflow.run,
        postgres.load_postgres,
        upkeep.backup,
        upkeep.clean,
        upkeep.rebuild,
    ],
}
for group, commands in _GROUPS.items():
    for command in commands:
        app.command(rich_help_panel=group)(command)


def _as_ours(cause: Exception) -> FcojError:
    if isinstance(cause, FcojError):
        return cause
    if getattr(cause, "exit_code", None) == UsageError.exit_code and hasattr(cause, "format_message"):
        command = getattr(getattr(cause, "ctx", None), "command_path", "fcoj")
        return UsageError(f"{cause.format_message()} See `{command} --help`.")
    if isinstance(cause, OSError):
        return FcojError(f"{cause}. Check the path, its permissions and the free space.")
    return FcojError(f"Unexpected {type(cause).__name__}: {cause}. FCOJ_DEBUG=1 shows where.")


def run(arguments: Sequence[str]) -> int:
    try:
        code = app(list(arguments) or ["--help"], prog_name="fcoj", standalone_mode=False) or 0
        if code != 130:  # Typer's answer to Ctrl-C
            return int(code)
        failure = FcojError("Stopped. Nothing is half published.")
    except Exception as cause:
        if environment.debug():
            raise
        failure = _as_ours(cause)
    if "--json" in arguments:
        from fcoj_model.warehouse.result import failure_as_dict

        print_json(failure_as_dict(failure))
    else:
        print_findings(failure.findings, err)
    return failure.exit_code


def _load_suites() -> None:
    from fcoj_model.validation import suites

    suites.load()


def _load_pyomo() -> None:
    import_module("fcoj_model.model.program")


def _load_templates() -> None:
    from fcoj_model.report import plan_page

    plan_page.load()


def main() -> None:
    tune_process()
    allow_any_encoding()
    show_progress()
    # Without it a worker would import a stray random.py from the working directory.
    os.environ["PYTHONSAFEPATH"] = "1"
    arguments = sys.argv[1:]
    command = arguments[0] if arguments and "--help" not in arguments else None
    chores = [] if command == "check" else [_load_pyomo, _load_templates]
    with (
        processes.second_process(chores)
        if command in ("plan", "check", "backfill", "scenarios", "adopt", "revoke", "desk")
        else nullcontext()
    ):
        if command in ("plan", "check", "adopt", "revoke", "desk"):
            # Great Expectations takes seconds to import. A fault in a suite is raised when the suites run.
            processes.begin(_load_suites)
        code = run(arguments)
    sys.exit(code)
