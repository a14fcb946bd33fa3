"""Commands that read a season. Heavy imports are inside them, so that `--help` answers at once."""

from dataclasses import asdict, replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Exit, Option

from fcoj_model.cli.options import (
    AsOfOption,
    HomeOption,
    JsonOption,
    SeasonOption,
    SetOption,
    SourceArgument,
    settings_from,
)
from fcoj_model.cli.output import err, out, print_findings, print_json, print_result
from fcoj_model.errors import BadInput, FcojError
from fcoj_model.findings import errors_in
from fcoj_model.warehouse.home import Home
from fcoj_model.warehouse.runs import Run

if TYPE_CHECKING:
    from fcoj_model.inputs.request import Request
    from fcoj_model.inputs.snapshot import Snapshot
    from fcoj_model.warehouse.result import Result


def _plan(request: "Request", home: Path | None, trial: bool) -> "Result":
    from fcoj_model import steps

    run = Run.start(Home.at(home), "cli")
    try:
        with err.status("pull") as status:
            steps.pull(run, request.snapshot, trial=trial)
            return steps.after_pull(run, status.update)
    except FcojError as failure:
        failure.known = run.load().known()
        raise


def print_plan(result: "Result") -> None:
    print_result(result)
    if result.trial:
        out.print("This was a trial, so the current plan stays. Plan without --trial to use it.")
    elif result.held:
        out.print(f"Held for approval: {result.held_for}. `fcoj approve {result.plan_id}` releases it.")
    elif result.decision == "rejected":
        out.print(f"This plan was rejected. `fcoj approve {result.plan_id}` reverses that.")


def _plan_live_seasons(request: "Request", home: Path | None, trial: bool, as_json: bool) -> None:
    """A season that fails does not stop the next. The first failure gives the exit status."""
    from fcoj_model.inputs.live_seasons import live_seasons
    from fcoj_model.warehouse.result import failure_as_dict

    request = replace(request, as_of=request.as_of or request.today)
    told, failures = [], []
    for season in [request.season, *live_seasons(request)[1:]]:
        try:
            result = _plan(replace(request, season=season), home, trial)
            told.append(result.as_dict())
            if not as_json:
                print_plan(result)
        except FcojError as failure:
            failures.append(failure)
            told.append(failure_as_dict(failure))
            if not as_json:
                err.print(
                    f"Season {told[-1]['season'] or season or 'unknown'} has no new plan.", style="bold"
                )
                print_findings(failure.findings, err)
    if as_json:
        print_json({"status": failures[0].status if failures else "done", "plans": told})
    raise Exit(failures[0].exit_code if failures else 0)


def plan(
    source: SourceArgument,
    season: SeasonOption = None,
    as_of: AsOfOption = None,
    settings: SetOption = None,
    trial: Annotated[bool, Option("--trial", help="Publish it, but never as the current plan.")] = False,
    live: Annotated[
        bool,
        Option(
            "--live-seasons", help="As the weekly run: as of today, the running season and then the next."
        ),
    ] = False,
    home: HomeOption = None,
    as_json: JsonOption = False,
) -> None:
    """Plan a season and publish it, without Airflow."""
    from fcoj_model.api import request_for

    request = request_for(source, season, as_of, settings_from(settings))
    if live:
        _plan_live_seasons(request, home, trial, as_json)
    elif as_json:
        print_json(_plan(request, home, trial).as_dict())
    else:
        print_plan(_plan(request, home, trial))


def check(
    source: SourceArgument,
    season: SeasonOption = None,
    as_of: AsOfOption = None,
    settings: SetOption = None,
    home: HomeOption = None,
    as_json: JsonOption = False,
) -> None:
    """Validate a season without solving it, and list what was read. Nothing is written."""
    from fcoj_model import api

    request = api.request_for(source, season, as_of, settings_from(settings))
    findings, snapshot = api.checked(request, Home.at(home))
    known: dict[str, object] = {"read": []}
    if snapshot:
        known = {"season": snapshot.season, "as_of": snapshot.as_of, "read": [*map(asdict, snapshot.read)]}
        if not as_json:
            _print_read(snapshot)
    if errors_in(findings):
        refusal = BadInput(findings)
        refusal.known = known
        raise refusal
    if as_json:
        print_json({"status": "valid", **known, "findings": [finding.as_dict() for finding in findings]})
    else:
        print_findings(findings, every=True)
        out.print(f"No errors, {len(findings)} warning{'' if len(findings) == 1 else 's'}.")


def _print_read(snapshot: "Snapshot") -> None:
    out.print(f"Season {snapshot.season}, as of {snapshot.as_of}", style="bold")
    lines = [("table", "file", "rows", "dates")]
    for each in snapshot.read:
        dates = " to ".join(str(day) for day in dict.fromkeys([each.first_date, each.last_date]) if day)
        lines.append((each.table, each.file, "refused" if each.rows is None else f"{each.rows:,}", dates))
    # Padded by hand, since Rich's tables cut long paths to the terminal's width.
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    for table, file, rows, dates in lines:
        out.print(f"  {table:<{widths[0]}}  {file:<{widths[1]}}  {rows:>{widths[2]}}  {dates}".rstrip())
