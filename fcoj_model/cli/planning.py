"""Commands that read a season. Heavy imports are inside them, so that `--help` answers at once."""

from dataclasses import asdict
from typing import TYPE_CHECKING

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

if TYPE_CHECKING:
    from fcoj_model.inputs.snapshot import Snapshot


def plan(
    source: SourceArgument,
    season: SeasonOption = None,
    as_of: AsOfOption = None,
    settings: SetOption = None,
    home: HomeOption = None,
    as_json: JsonOption = False,
) -> None:
    """Plan a season and publish it, without Airflow."""
    from fcoj_model import steps
    from fcoj_model.api import request_for
    from fcoj_model.warehouse.home import Home
    from fcoj_model.warehouse.runs import Run

    request = request_for(source, season, as_of, settings_from(settings))
    run = Run.start(Home.at(home), "cli")
    try:
        with err.status("pull") as status:
            steps.pull(run, request.snapshot)
            result = steps.after_pull(run, status.update)
    except FcojError as failure:
        failure.known = run.load().known()
        raise
    if as_json:
        print_json(result.as_dict())
    else:
        print_result(result)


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

    findings, snapshot = api.checked(api.request_for(source, season, as_of, settings_from(settings)))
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
