"""One measurement, in a process of its own: `python -m benchmarks.contenders NAME FOLDER [ARGUMENT]...`.

It prints what it finds as JSON lines. Imports and the reading of inputs are not timed, so each contender
imports only its own libraries, before its clock starts.
"""

import json
import os
import pickle
import shutil
import signal
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import date
from pathlib import Path
from statistics import median
from typing import Any

import numpy as np


def _tell(**figures: object) -> None:
    print(json.dumps(figures), flush=True)


@contextmanager
def _clock(name: str = "seconds") -> Iterator[None]:
    began = time.perf_counter()
    yield
    _tell(**{name: time.perf_counter() - began})


def _season(folder: Path) -> Any:
    return pickle.loads((folder / "season.pickle").read_bytes())


def prepare(folder: Path, size: str, seed: str) -> None:
    """The season as files, as the model's input and as a matrix."""
    from benchmarks import seasons
    from fcoj_model import steps
    from fcoj_model.inputs.request import Request
    from fcoj_model.model.program import build
    from fcoj_model.warehouse.runs import Run

    rows = seasons.write(folder / "season", seasons.SIZES[size], int(seed))
    with Run.scratch() as run:
        steps.pull(run, Request(folder / "season", date.today()).snapshot)
        season = steps.load_season(run)
    (folder / "season.pickle").write_bytes(pickle.dumps(season))
    lp = build(season)
    np.savez(
        folder / "matrix.npz",
        *(lp.cost, np.zeros_like(lp.cost), lp.upper, lp.row_lower, lp.row_upper),
        *(lp.matrix.indptr, lp.matrix.indices, lp.matrix.data, lp.deviation),
    )
    _tell(rows=rows, columns=len(lp.cost))


def product(folder: Path, cost_slack: str = "0") -> None:
    from fcoj_model.model import program, stages

    season = _season(folder).with_settings(cost_slack=float(cost_slack))
    with _clock():
        lp = program.build(season)
        first = stages.cost_stage(season, lp)
        x = stages.goal_stage(lp, first, season.settings)
    _tell(min_cost=lp.cost @ first.solution.x, ratio_deviation=lp.deviation @ x)


def literal(folder: Path, cap: str) -> None:
    import pandas as pd

    from benchmarks.literal import literal_optima

    tables = {path.stem: pd.read_csv(path) for path in (folder / "season").glob("*.csv")}
    signal.alarm(int(cap))  # ends the process, even inside HiGHS
    with _clock():
        for name, value in zip(("min_cost", "ratio_deviation"), literal_optima(tables), strict=True):
            _tell(**{name: value})


def linopy(folder: Path) -> None:
    from benchmarks import floor, in_linopy

    season = _season(folder)
    with _clock():
        cost, deviation = floor.both_stages(*in_linopy.build(season))
    _tell(min_cost=cost, ratio_deviation=deviation)


def highs(folder: Path) -> None:
    from highspy import Highs, MatrixFormat, ObjSense

    from benchmarks import floor

    *model, goal = np.load(folder / "matrix.npz").values()
    shape = len(goal), len(model[3]), len(model[-1]), int(MatrixFormat.kColwise), int(ObjSense.kMinimize)
    solver = Highs()
    solver.passModel(*shape, 0.0, *model, np.zeros(len(goal), dtype=np.int32))
    with _clock():
        cost, deviation = floor.both_stages(solver, model[0], goal)
    _tell(min_cost=cost, ratio_deviation=deviation)


def prepare_growth(folder: Path, what: str, times: str, seed: str) -> None:
    from benchmarks import growth

    _tell(count=growth.WRITERS[what](folder, int(times), int(seed)))


def warm_plan(folder: Path) -> None:
    """A whole plan with the libraries loaded, since their seconds would hide how the rest grows."""
    import fcoj_model
    from fcoj_model import bundled

    home = folder / "timed"
    fcoj_model.plan(bundled.PAPER_EXAMPLE, home=home)
    shutil.rmtree(home)
    if (folder / "home").exists():
        shutil.copytree(folder / "home", home)
    with _clock():
        planned = fcoj_model.plan(folder / "season", home=home)
    applied = json.loads((planned.folder / "plan.json").read_bytes())["overrides"]
    if [each["state"] for each in applied] != ["applies"] * len(list(home.glob("overrides/*.json"))):
        raise SystemExit("Not every override was applied.")
    shutil.rmtree(home)


def crowded_home(folder: Path, plans: str, repeats: str) -> None:
    """The old plans are copies of one under other ids, which costs the warehouse what real ones would."""
    import fcoj_model
    from fcoj_model.warehouse import index
    from fcoj_model.warehouse.home import Home

    def publish(home: Path, day: int) -> fcoj_model.Result:
        return fcoj_model.plan(folder / "season", as_of=date(2025, 7, day), home=home)

    first, home = publish(folder / "crowded", 1), Home.at(folder / "crowded")
    manifest = json.loads((first.folder / "plan.json").read_text(encoding="utf-8"))
    for number in range(1, int(plans)):
        copy = shutil.copytree(first.folder, home.plans / f"{number:016x}", copy_function=os.link)
        (copy / "plan.json").unlink()
        record = manifest | {"plan_id": copy.name, "season": f"season {number % 10}", "sequence": number + 1}
        (copy / "plan.json").write_text(json.dumps(record), encoding="utf-8")
    with home.lock():
        index.sync(home)
    rounds = [(publish(folder / f"empty-{n}", 2), publish(home.root, 2 + n)) for n in range(int(repeats))]
    empty, full = (median(plan.seconds["publish"] for plan in side) for side in zip(*rounds, strict=True))
    _tell(empty=empty, full=full, warehouse_megabytes=home.warehouse.stat().st_size / 2**20)


_BY_NAME: dict[str, Callable[..., None]] = {
    each.__name__: each
    for each in (prepare, product, literal, linopy, highs, prepare_growth, warm_plan, crowded_home)
}


def run(arguments: list[str]) -> None:
    name, folder, *others = arguments
    _BY_NAME[name](Path(folder), *others)


if __name__ == "__main__":
    run(sys.argv[1:])
