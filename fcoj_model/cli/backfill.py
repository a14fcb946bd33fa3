"""`fcoj backfill`."""

from collections import Counter
from typing import Annotated

from rich.progress import MofNCompleteColumn, Progress
from typer import Exit, Option

from fcoj_model.cli.options import (
    JOBS,
    HomeOption,
    JobsOption,
    JsonOption,
    SetOption,
    SourceArgument,
    settings_from,
)
from fcoj_model.cli.output import err, out, print_findings, print_json
from fcoj_model.warehouse.home import Home


def backfill(
    source: SourceArgument,
    season: Annotated[str | None, Option("--season", help="Every Monday of this season.")] = None,
    first: Annotated[str | None, Option("--from", metavar="DATE", help="First day.")] = None,
    last: Annotated[str | None, Option("--to", metavar="DATE", help="Last day, inclusive.")] = None,
    jobs: JobsOption = JOBS,
    settings: SetOption = None,
    home: HomeOption = None,
    as_json: JsonOption = False,
) -> None:
    """Plan each past Monday as it would have been planned then. Run again, it does only what is missing."""
    from fcoj_model.api import as_date, request_for
    from fcoj_model.operations import backfill as work
    from fcoj_model.report.season_page import write_season_reports

    request = request_for(source, season, None, settings_from(settings))
    days = work.mondays(request, as_date(first), as_date(last))
    columns = (*Progress.get_default_columns(), MofNCompleteColumn())
    with Progress(*columns, console=err, disable=as_json) as bar:
        ended = work.backfill(Home.at(home), request, days, jobs)
        weeks = sorted(bar.track(ended, len(days), description="Weeks"), key=lambda week: week.as_of)
    reports = write_season_reports(Home.at(home), {week.plan_id for week in weeks})

    worst = min((week for week in weeks if week.exit_code), key=lambda week: week.exit_code, default=None)
    if as_json:
        rows = [vars(week) | {"findings": [each.as_dict() for each in week.findings]} for week in weeks]
        print_json({"status": worst.status if worst else "done", "weeks": rows, "reports": reports})
    else:
        for week in weeks:
            if week.outcome == "failed":
                err.print(f"{week.as_of}: {week.status}", style="bold")
                print_findings(week.findings[:3], err)
        count = Counter(week.outcome for week in weeks)
        out.print(
            f"{len(weeks)} weeks: {count['published']} published, {count['present']} already there, "
            f"{count['skipped']} with no season, {count['failed']} failed."
        )
        for name, page in reports.items():
            out.print(f"Report of {name}: {page}")
    if worst:
        raise Exit(worst.exit_code)
