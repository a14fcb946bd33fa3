"""The command that writes a template."""

import shlex
from pathlib import Path
from typing import Annotated, Literal

from typer import Argument, Option, echo


def init(
    folder: Annotated[Path, Argument(metavar="DIR", help="A new or empty folder.")],
    workbook: Annotated[bool, Option("--workbook", help="One Excel workbook instead of CSV files.")] = False,
    language: Annotated[
        Literal["en", "pt"],
        Option(help="pt names the tables and columns in Portuguese, and asks for pages in it, with R$."),
    ] = "en",
    network: Annotated[
        bool, Option("--network", help="With the tables for sites, lanes and specifications too.")
    ] = False,
    trade: Annotated[
        bool, Option("--trade", help="With the tables for NFC, and for juice bought, sold, lent or lost.")
    ] = False,
) -> None:
    """Write a small season, with units and notes, to type your own numbers over."""
    from fcoj_model.inputs.template import write_template

    written = write_template(folder, workbook, language, with_sites=network, with_trade=trade)
    source = shlex.quote(str(written))
    echo("Wrote a template; its README explains the tables. Try:")
    echo(f"  fcoj check {source}\n  fcoj plan {source}")
