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
from benchmarks.measure import Contender, Grown, Size


class Part(StrEnum):
    seasons = "seasons"
    growth = "growth"
    hedge = "hedge"
    crowded_home = "crowded-home"
    backfill = "backfill"


_SIZES = [size for size in Size if not size.startswith("small")]


def bench(
    part: Annotated[list[Part] | None, typer.Option(help="Only this part; may be repeated.")] = None,
    size: Annotated[list[Size] | None, typer.Option(help="Only this season; may be repeated.")] = None,
    contender: Annotated[
        list[Contender] | None, typer.Option(help="Only this contender; may be repeated.")
    ] = None,
    grow: Annotated[list[Grown] | None, typer.Option(help="Only this growth; may be repeated.")] = None,
    repeats: Annotated[int, typer.Option(min=1, help="Rounds to take the median of.")] = 3,
    cap: Annotated[int, typer.Option(min=1, help="Seconds after which `literal` is stopped.")] = 120,
    seed: Annotated[int, typer.Option(min=0, help="Of the generated seasons.")] = 1,
    plans: Annotated[int, typer.Option(min=1, help="In the crowded HOME.")] = 500,
) -> None:
    """Measure fcoj beside the paper's equations in Pyomo, linopy, and HiGHS alone.

    Without --part, --size, --contender or --grow, everything is measured.
    """
    chosen = {*(part or [])}
    if size or contender:
        chosen.add(Part.seasons)
    if grow:
        chosen.add(Part.growth)
    parts = chosen or set(Part)
    libraries = ", ".join(f"{name} {version(name)}" for name in ("highspy", "pyomo", "linopy"))
    print(f"{os.cpu_count()} cores, {platform.machine()}, Python {platform.python_version()}, {libraries}.")
    print(f"Medians of {repeats}, seed {seed}.\n")
    faults: list[str] = []
    ratios: list[tables.Ratio] = []
    with tempfile.TemporaryDirectory() as scratch:
        if Part.seasons in parts:
            sizes = {
                each.value: measure.season(
                    Path(scratch, each), each, contender or list(Contender), seed, repeats, cap
                )
                for each in size or _SIZES
            }
            print(f"{tables.times(sizes)}\n")
            ratios += tables.season_ratios(sizes)
            faults += [f"{name}: {x}" for name, each in sizes.items() for x in measure.disagreements(each)]
        if Part.growth in parts:
            grown = {x.value: measure.growth(Path(scratch, x), x, seed, repeats) for x in grow or Grown}
            print(f"{tables.growth(grown)}\n")
            ratios += tables.growth_ratios(grown)
        if Part.hedge in parts:
            hedged = measure.hedge(Path(scratch, "hedge"), Size.company, seed, repeats)
            print(f"{tables.hedge(hedged)}\n")
            ratios += tables.hedge_ratios(hedged)
            faults += measure.hedge_disagreements(hedged)
        if Part.crowded_home in parts:
            crowded = measure.crowded_home(Path(scratch, "crowded"), seed, repeats, plans)
            print(f"{tables.crowded(crowded)}\n")
            ratios.append(tables.crowded_ratio(crowded))
        if Part.backfill in parts:
            print(
                "`fcoj backfill`: {weeks} weeks in {seconds:.0f} s with {jobs} workers. One mid-season week "
                "alone: {one_week:.1f} s.".format(**measure.backfill(Path(scratch), jobs=2))
            )
            print(
                "`fcoj scenarios`: {what_ifs} plans in {first:.1f} s, and {again:.1f} s when asked again. "
                "`fcoj replay`: {weeks} weeks in {replay:.0f} s.\n".format(**measure.analyses(Path(scratch)))
            )
    if ratios:
        print(f"{tables.verdicts(ratios)}\n")
    if faults:
        raise SystemExit("\n".join(faults))
    print("Every optimum that was reached is the same.")


if __name__ == "__main__":
    typer.run(bench)
