"""Commands that look after HOME."""

import sys
from datetime import timedelta
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from fcoj_model.cli.options import HomeOption
from fcoj_model.cli.output import err, out
from fcoj_model.runtime import environment
from fcoj_model.warehouse.home import Home


def clean(
    days: Annotated[
        int | None,
        Option("--older-than", min=0, max=36500, metavar="DAYS", help="Default: $FCOJ_KEEP_DAYS, else 30."),
    ] = None,
    home: HomeOption = None,
) -> None:
    """Remove old working files, logs and alerts, and all views in other languages. Plans and run records stay."""
    from fcoj_model.operations import cleaning

    store, kept = Home.at(home), environment.keep_days() if days is None else days
    if kept is None:
        out.print(
            "Nothing is removed, since FCOJ_KEEP_DAYS is none. Give --older-than to clean all the same."
        )
    elif not store.stamp.is_file():  # another program's folder may have `views` or `runs` too
        out.print(
            f"Nothing is removed, since fcoj has not written to {store.root}. Check --home or FCOJ_HOME."
        )
    else:
        out.print(str(cleaning.clean(store, timedelta(kept), views_age=timedelta(0))))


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
