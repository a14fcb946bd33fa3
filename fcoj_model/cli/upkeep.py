"""Commands that look after HOME."""

from datetime import timedelta
from typing import Annotated

from typer import Option

from fcoj_model.cli.options import HomeOption
from fcoj_model.cli.output import out
from fcoj_model.warehouse.home import Home


def clean(
    days: Annotated[
        int, Option("--older-than", min=0, max=36500, metavar="DAYS", help="Keep younger ones.")
    ] = 30,
    home: HomeOption = None,
) -> None:
    """Remove the working files of old runs, and all views in other languages. Plans and run records stay."""
    from fcoj_model.warehouse import runs, views

    count, size = runs.clean(Home.at(home), timedelta(days))
    out.print(f"Removed the working files of {count} run{'' if count == 1 else 's'}, {size / 1e6:,.1f} MB.")
    if count := views.clean(Home.at(home)):
        out.print(f"Removed {count} view{'' if count == 1 else 's'}. Each is written again when asked for.")


def rebuild(home: HomeOption = None) -> None:
    """Make warehouse.duckdb and any picking lists anew from the published folders, marks and run records."""
    from fcoj_model.warehouse import catalog, index

    store = Home.at(home)
    store.require_plans()
    with store.lock():
        index.sync(store, rebuild=True)
    out.print(f"Rebuilt {store.warehouse}. Plans: {len(catalog.plans(store))}.")
