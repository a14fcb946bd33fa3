"""The command that writes the São Paulo example."""

import shlex
from pathlib import Path
from typing import Annotated

from typer import Argument, Option, echo


def example(
    folder: Annotated[Path, Argument(metavar="DIR", help="A new or empty folder.")],
    network: Annotated[
        bool, Option("--network", help="With three plants, terminals, ships, NFC and a juice market.")
    ] = False,
) -> None:
    """Write a made-up São Paulo processor with two past seasons, to plan and backfill."""
    from fcoj_model.example.files import write_example

    write_example(folder, with_sites=network)
    source = shlex.quote(str(folder))
    echo(f"Wrote the seasons 2024-25 and 2025-26. {folder / 'README.md'} says what is assumed. Try:")
    echo(f"  fcoj plan {source} --as-of 2025-10-13\n  fcoj backfill {source} --season 2024-25")
