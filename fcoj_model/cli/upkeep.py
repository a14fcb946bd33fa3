"""Commands that look after HOME."""

import sys
from datetime import timedelta
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from fcoj_model.cli.options import HomeOption
from fcoj_model.cli.output import err, out
from fcoj_model.warehouse.home import Home


def clean(
    days: Annotated[
        int, Option("--older-than", min=0, max=36500, metavar="DAYS", help="Keep younger ones.")
    ] = 30,
    home: HomeOption = None,
) -> None:
    """Remove old working files, logs and alerts, and all views in other languages. Plans and run records stay."""
    from fcoj_model.operations import cleaning

    out.print(str(cleaning.clean(Home.at(home), timedelta(days), views_age=timedelta(0))))


def backup(
    file: Annotated[Path, Argument(metavar="FILE", help="A new .tar.gz file, or - for standard output.")],
    home: HomeOption = None,
) -> None:
    """Copy HOME into one file, with nothing stopped. To restore it, unpack it into an empty folder."""
    from fcoj_model.operations.backup import back_up, write_backup

    store = Home.at(home)
    if str(file) == "-":
        err.print(f"Backed up {store.root}. Plans: {write_backup(store, sys.stdout.buffer)}.")
    else:
        out.print(f"Backed up {store.root} to {file}. Plans: {back_up(store, file)}.")


def rebuild(home: HomeOption = None) -> None:
    """Make warehouse.duckdb and any picking lists anew from the published folders, marks and run records."""
    from fcoj_model.warehouse import catalog, index

    store = Home.at(home)
    store.require_plans()
    with store.lock():
        index.sync(store, rebuild=True)
    out.print(f"Rebuilt {store.warehouse}. Plans: {len(catalog.plans(store))}.")
