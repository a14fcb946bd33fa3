"""`python -m benchmarks.closed_loop`: seeded small networks, and each season of both examples."""

import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Annotated

import typer

from benchmarks.closed_loop.loop import closed_loop
from benchmarks.closed_loop.networks import write_network
from fcoj_model.example.files import write_example


def _seasons(scratch: Path, seeds: int, examples: bool) -> Iterator[Path]:
    for seed in range(seeds):
        write_network(scratch / f"seed {seed}", seed)
        yield scratch / f"seed {seed}"
    for name, with_sites in [("one plant", False), ("network", True)] if examples else []:
        write_example(scratch / name, with_sites)
        yield from sorted(folder for folder in (scratch / name).iterdir() if folder.is_dir())


def run(
    seeds: Annotated[int, typer.Option(min=0, help="How many small networks.")] = 20,
    examples: Annotated[bool, typer.Option(help="Also the examples' seasons.")] = True,
) -> None:
    """Plan each Monday, follow the plan for a week, and check what came of it. Fails on any fault."""
    faults = 0
    with tempfile.TemporaryDirectory() as scratch:
        for folder in _seasons(Path(scratch), seeds, examples):
            outcome = closed_loop(folder)
            print(f"{folder.relative_to(scratch)}: {outcome}", flush=True)
            faults += len(outcome.faults)
    if faults:
        raise SystemExit(f"{faults} faults.")


if __name__ == "__main__":
    typer.run(run)
