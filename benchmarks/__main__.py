"""`python -m benchmarks`: prints the tables, and fails if the contenders' optima differ."""

import os
import platform
import tempfile
from enum import StrEnum
from importlib.metadata import version
from pathlib import Path
from typing import Annotated

import typer

from benchmarks import measure, tables


class Size(StrEnum):
    paper = "paper"
    company = "company"
    tenfold = "company-x10"
    network = "network"
    small_network = "small-network"  # only on request: it is for the tests


def bench(
    size: Annotated[list[Size] | None, typer.Option(help="Only this size; may be repeated.")] = None,
    repeats: Annotated[int, typer.Option(min=1, help="Rounds to take the median of.")] = 3,
    cap: Annotated[int, typer.Option(min=1, help="Seconds after which (b) is stopped.")] = 120,
    seed: Annotated[int, typer.Option(min=0, help="Of the generated seasons.")] = 1,
    crowded_home: Annotated[
        int, typer.Option(min=0, help="Also publish into a HOME of so many plans.")
    ] = 500,
    backfill: Annotated[bool, typer.Option(help="Also time a backfill, a replay and what-ifs.")] = True,
) -> None:
    """Measure fcoj beside the paper's equations in Pyomo, linopy, and HiGHS alone."""
    with tempfile.TemporaryDirectory() as scratch:
        sizes = {
            each.value: measure.season(Path(scratch, each), each, seed, repeats, cap)
            for each in size or list(Size)[:-1]
        }
        libraries = ", ".join(f"{name} {version(name)}" for name in ("highspy", "pyomo", "linopy"))
        print(
            f"{os.cpu_count()} cores, {platform.machine()}, Python {platform.python_version()}, {libraries}."
        )
        print(f"Medians of {repeats}, seed {seed}.\n\n{tables.times(sizes)}\n")
        print(tables.targets(sizes), end="\n\n")
        if crowded_home:
            print(tables.crowded(measure.crowded_home(Path(scratch, "crowded"), seed, repeats, crowded_home)))
        if backfill:
            print(
                "`fcoj backfill`: {weeks} weeks in {seconds:.0f} s with {jobs} workers. One mid-season week "
                "alone: {one_week:.1f} s.".format(**measure.backfill(Path(scratch), jobs=2))
            )
            print(
                "`fcoj scenarios`: {what_ifs} plans in {first:.1f} s, and {again:.1f} s when asked again. "
                "`fcoj replay`: {weeks} weeks in {replay:.0f} s.".format(**measure.analyses(Path(scratch)))
            )
    if faults := [
        f"{name}: {fault}" for name, each in sizes.items() for fault in measure.disagreements(each)
    ]:
        raise SystemExit("\n".join(faults))
    print("Every optimum that was reached is the same.")


if __name__ == "__main__":
    typer.run(bench)
