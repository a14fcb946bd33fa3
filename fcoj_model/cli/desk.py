"""The planner's desk, without Airflow."""

import threading
import webbrowser
from typing import Annotated

from typer import Option

from fcoj_model.cli.options import ByOption, HomeOption
from fcoj_model.cli.output import out
from fcoj_model.errors import UsageError
from fcoj_model.runtime.environment import login_name
from fcoj_model.warehouse.home import Home


def desk(
    port: Annotated[int, Option(min=0, max=65535, help="On 127.0.0.1. With 0, any that is free.")] = 8090,
    by: ByOption = None,
    browser: Annotated[bool, Option("--open/--no-open", help="Open it in your browser.")] = True,
    home: HomeOption = None,
) -> None:
    """Serve the desk, where you try what-ifs, adopt them, quote orders and approve plans. Until Ctrl-C."""
    from fcoj_model.desk import local

    store = Home.at(home)
    store.require_plans()
    if not (name := (by or login_name()).strip()):
        raise UsageError("Say who decides, with --by NAME.")

    def say_where(link: str) -> None:
        out.print(f"The desk is at {link}", style="bold")
        out.print(f"Whoever has that link decides as {name}. Ctrl-C stops the desk.")
        if browser and out.is_terminal:
            threading.Thread(target=webbrowser.open, args=(link,), daemon=True).start()

    local.serve(store, port, name, say_where)
    out.print("The desk has stopped.")
