"""Commands that go through Airflow."""

import platform
import shlex
from typing import Annotated

from typer import Argument, Option

from fcoj_model.cli.options import HomeOption, JsonOption, SeasonOption, SetOption, settings_from
from fcoj_model.cli.output import err, out, print_json, print_result
from fcoj_model.errors import UsageError
from fcoj_model.warehouse.home import Home

_SOURCE = "A season, a folder of seasons, or a URL. Default: $FCOJ_SOURCE, else the paper's example."


def _refuse_windows() -> None:
    if platform.system() == "Windows":
        raise UsageError(
            "Airflow does not run on Windows itself. Install fcoj in WSL (`wsl --install`) and run this there, "
            "or use `fcoj plan`, which needs no Airflow."
        )


def run(
    source: Annotated[str | None, Argument(metavar="[SOURCE]", help=_SOURCE)] = None,
    season: SeasonOption = None,
    as_of: Annotated[
        str | None, Option("--as-of", metavar="DATE", help="See nothing dated later. Default: today.")
    ] = None,
    settings: SetOption = None,
    home: HomeOption = None,
    as_json: JsonOption = False,
) -> None:
    """Run the fcoj_plan DAG once through Airflow, with no server."""
    _refuse_windows()
    from fcoj_model.api import as_date
    from fcoj_model.orchestration import single_run

    day, store = as_date(as_of), Home.at(home)
    parameters = {"season": season, "as_of": day and day.isoformat(), "settings": settings_from(settings)}
    log = single_run.new_log(store)
    (err if as_json else out).print(f"Running the fcoj_plan DAG. Airflow's log: {log}")
    with err.status("Airflow"):
        result = single_run.run_dag(store, source, parameters, log)
    if as_json:
        print_json(result.as_dict())
    else:
        print_result(result)


def airflow(
    source: Annotated[str | None, Option("--source", metavar="SOURCE", help=_SOURCE)] = None,
    port: Annotated[int, Option(min=1, max=65535, help="On 127.0.0.1.")] = 8080,
    home: HomeOption = None,
) -> None:
    """Start a local Airflow with the DAGs, until Ctrl-C."""
    _refuse_windows()
    from fcoj_model.orchestration import server
    from fcoj_model.orchestration.local import LocalAirflow

    store = Home.at(home)
    local = LocalAirflow(store, store.local_airflow, source, port)

    def say_where() -> None:
        out.print(f"Airflow is ready at {local.url}", style="bold")
        for label, text in [
            ("Log in", f"as admin; the password is in {local.passwords}"),
            ("Plan now", f"press Trigger at {local.url}/dags/fcoj_plan"),
            ("Airflow's CLI", f". {shlex.quote(str(local.folder / 'env.sh'))}"),
            ("Logs", str(local.folder / "logs")),
            ("Stop", "Ctrl-C"),
        ]:
            out.print(f"  {label:<14} {text}")

    out.print("Starting Airflow.")
    server.serve(local, say_where)
    out.print("Airflow has stopped.")
