"""`fcoj report`."""

import os
import subprocess
import sys
from pathlib import Path
from typing import Annotated

from typer import Option

from fcoj_model.cli.options import HomeOption, JsonOption, PlanArgument
from fcoj_model.cli.output import err, out, print_json
from fcoj_model.errors import FcojError, UsageError
from fcoj_model.warehouse.home import Home


def _show(page: Path) -> None:
    # With no screen, `webbrowser` would hand the terminal to a text browser.
    if sys.platform == "linux" and not any(map(os.environ.get, ("DISPLAY", "WAYLAND_DISPLAY", "BROWSER"))):
        err.print("There is no browser here. The page is one file: copy it anywhere and open it.")
        return
    # In a process of its own, since some browsers chatter on our output and do not return until closed.
    subprocess.Popen(
        [sys.executable, "-I", "-m", "webbrowser", "-t", page.as_uri()],
        stdin=subprocess.DEVNULL,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
        start_new_session=True,
    )


def report(
    plan: PlanArgument = "current",
    season: Annotated[
        str | None, Option("--season", help="Instead of a plan's page, this season's, week by week.")
    ] = None,
    language: Annotated[
        str | None, Option("--language", help="Such as en or pt-BR. Default: as the plan was last asked for.")
    ] = None,
    currency: Annotated[
        str | None, Option("--currency", help="The sign shown with money, such as R$, or none.")
    ] = None,
    no_open: Annotated[bool, Option("--no-open", help="Only print the path, as --json does.")] = False,
    home: HomeOption = None,
    as_json: JsonOption = False,
) -> None:
    """Open a plan's report in the browser, and print its path. The workbook and the orders are beside it."""
    from fcoj_model.review.standing import standing_of
    from fcoj_model.warehouse import catalog, views
    from fcoj_model.warehouse.publishing import REPORT, WORKBOOK

    store = Home.at(home)
    if season is None:
        found = catalog.find(store, plan)
        about, folder = {"plan_id": found.plan_id, "season": found.season}, store.plans / found.plan_id
        if (who := views.reader_of(store, found, language, currency)) != found.settings.reader:
            # Imported late: it loads the solver, which a stored page does not need.
            from fcoj_model.review.views import folder_for

            folder = folder_for(store, found, who)
        if language or currency:
            beside = {"workbook": folder / WORKBOOK, "orders": folder / "orders"}
            about |= {name: str(path) for name, path in beside.items() if path.exists()}
        page = folder / REPORT
        if not page.is_file():
            raise FcojError(f"{page} is missing. Restore the plan's folder from a backup.")
        standing = standing_of(store, found.plan_id)
        about["standing"] = standing.state
        err.print(standing.warning)
    elif plan != "current":
        raise UsageError("Give a plan or --season, not both.")
    else:
        from fcoj_model.report.season_page import write_season_report

        about, page = {"season": season}, write_season_report(store, season, language, currency)
    if as_json:
        print_json({"status": "done", **about, "report": page})
        return
    out.print(str(page))
    for name in ("workbook", "orders"):
        if name in about:
            err.print(f"{name.capitalize()}: {about[name]}")
    if not no_open:
        _show(page)
