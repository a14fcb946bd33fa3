"""Running the measurements. This process stays small, since a child's peak memory counts its parent's."""

import json
import math
import os
import shutil
import signal
import subprocess
import sys
import time
from collections import defaultdict
from collections.abc import Sequence
from enum import StrEnum
from pathlib import Path
from typing import Any

from fcoj_model import bundled

Sample = dict[str, Any]
Samples = dict[str, list[Sample]]  # by what was measured
SLACK = "0.001"
HEDGE_UNTIL = "2025-09-10"
_TOLERANCES = {"min_cost": 1e-7, "ratio_deviation": 1e-3}


class Size(StrEnum):
    paper = "paper"
    company = "company"
    tenfold = "company-x10"
    network = "network"
    trade = "trade"
    small_network = "small-network"  # the small ones only on request: they are for the tests
    small_trade = "small-trade"


class Contender(StrEnum):
    product = "product"
    literal = "literal"
    linopy = "linopy"
    highs = "highs"
    slack = "slack"
    plan = "plan"
    check = "check"


class Grown(StrEnum):
    tickets = "tickets"
    sailings = "sailings"
    overrides = "overrides"


_ONLY_AT = {
    # The equations as printed know no sites, and at ten times the suppliers do not even load in the time.
    Contender.literal: {Size.paper, Size.company},
    Contender.slack: {Size.paper, Size.company},
    Contender.linopy: set(Size) - {Size.trade, Size.small_trade},  # it knows no ships, families or market
}


def _python(*arguments: object) -> Sample:
    """What the process printed as JSON, its time from start to exit and on a processor, and its peak memory."""
    began, command = time.perf_counter(), [sys.executable, "-m", *map(str, arguments)]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as child:
        lines = [json.loads(line) for line in child.stdout or () if line.startswith("{")]
        _, status, usage = os.wait4(child.pid, 0)
        child.returncode = os.waitstatus_to_exitcode(status)
    if child.returncode not in (0, -signal.SIGALRM):
        raise SystemExit(f"`{' '.join(command[2:])}` failed with status {child.returncode}.")
    megabytes = usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
    found = {"wall": time.perf_counter() - began, "megabytes": megabytes, "capped": child.returncode != 0}
    found["processor"] = usage.ru_utime + usage.ru_stime
    return found | {key: value for line in lines for key, value in line.items()}


def _fcoj(home: Path, *arguments: object) -> Sample:
    sample = _python("fcoj_model", *arguments, "--home", home, "--json")
    shutil.rmtree(home, ignore_errors=True)
    return sample | {"steps": sample.get("seconds"), "seconds": sample["wall"]}


def _sample(contender: Contender, folder: Path, cap: int) -> Sample:
    match contender:
        case Contender.plan | Contender.check:
            return _fcoj(folder / "home", contender, folder / "season")
        case Contender.literal:
            return {"seconds": cap} | _python("benchmarks.contenders", contender, folder, cap)
        case Contender.slack:
            return _python("benchmarks.contenders", Contender.product, folder, SLACK)
    return _python("benchmarks.contenders", contender, folder)


def season(
    folder: Path, size: Size, contenders: Sequence[Contender], seed: int, repeats: int, cap: int
) -> Samples:
    """Contenders take turns, so that a slow spell of the machine falls on all of them."""
    samples: Samples = defaultdict(
        list, prepare=[_python("benchmarks.contenders", "prepare", folder, size, seed)]
    )
    for turn in range(repeats):
        print(f"{size}: round {turn + 1} of {repeats}", file=sys.stderr)
        for each in contenders:
            if size in _ONLY_AT.get(each, Size) and not any(x["capped"] for x in samples.get(each, [])):
                samples[each].append(_sample(each, folder, cap))
    return samples


def growth(folder: Path, what: Grown, seed: int, repeats: int) -> Samples:
    """A plan with `few` of them, and one with `many`: ten times as many."""
    prepared = {
        name: _python("benchmarks.contenders", "prepare_growth", folder / name, what, times, seed)
        for name, times in [("few", 1), ("many", 10)]
    }
    samples: Samples = defaultdict(list)
    for turn in range(repeats):
        print(f"{what}: round {turn + 1} of {repeats}", file=sys.stderr)
        for name, counted in prepared.items():
            samples[name].append(counted | _python("benchmarks.contenders", "warm_plan", folder / name))
    return samples


def hedge(folder: Path, size: Size, seed: int, repeats: int) -> Samples:
    """`fcoj hedge` with ten outlooks, and HiGHS alone on the same programs."""
    samples: Samples = defaultdict(list, prepare=[_python("benchmarks.hedge", "prepare", folder, size, seed)])
    ask = "hedge", folder / "season", folder / "outlooks.yaml", "--until", HEDGE_UNTIL
    for turn in range(repeats):
        print(f"hedge: round {turn + 1} of {repeats}", file=sys.stderr)
        samples["hedge"].append(_fcoj(folder / "home", *ask))
        samples["highs"].append(_python("benchmarks.hedge", "highs", folder))
    return samples


def hedge_disagreements(samples: Samples) -> list[str]:
    found, reference = samples["hedge"][0]["parameters"], samples["highs"][0]
    return [
        f"the hedge found {figure} {found[figure]:,.4f}, and HiGHS alone {reference[figure]:,.4f}"
        for figure in ("objective", "hindsight_cost", "forecast_cost")
        if not math.isclose(found[figure], reference[figure], rel_tol=_TOLERANCES["min_cost"])
    ]


def crowded_home(folder: Path, seed: int, repeats: int, plans: int) -> dict[str, Any]:
    """Seconds to publish a company's plan into an empty HOME, and into one that holds `plans` of them."""
    _python("benchmarks.contenders", "prepare", folder, "company", seed)
    return {"plans": plans} | _python("benchmarks.contenders", "crowded_home", folder, plans, repeats)


def backfill(folder: Path, jobs: int) -> dict[str, Any]:
    """The example's past season in one command, and one mid-season week of it in a command of its own."""
    _python("fcoj_model", "example", folder / "example")
    week = _fcoj(folder / "home", "plan", folder / "example", "--as-of", "2025-12-29")
    year = _fcoj(folder / "home", "backfill", folder / "example", "--season", "2025-26", "--jobs", jobs)
    return {"jobs": jobs, "weeks": len(year["weeks"]), "seconds": year["wall"], "one_week": week["wall"]}


def analyses(folder: Path) -> dict[str, Any]:
    """The paper's what-ifs, twice in one HOME, and a replay of the season that `backfill` has written."""
    ask = "scenarios", bundled.PAPER_EXAMPLE, bundled.EXAMPLES / "paper-scenarios.yaml", "--jobs", 1
    first = _python("fcoj_model", *ask, "--home", folder / "home", "--json")
    again = _fcoj(folder / "home", *ask)
    replay = _fcoj(folder / "home", "replay", folder / "example", "--season", "2025-26")
    return {
        "what_ifs": len(first["tables"]["scenarios"]),
        "first": first["wall"],
        "again": again["wall"],
        "weeks": len(replay["tables"]["replay_weeks"]),
        "replay": replay["wall"],
    }


def disagreements(samples: Samples) -> list[str]:
    """Where a contender's optimum, as far as it got, is not that of HiGHS alone."""
    if not samples.get("highs"):
        return []
    reference = samples["highs"][0]
    return [
        f"{name} found {figure} {sample[figure]:,.4f}, and HiGHS alone {reference[figure]:,.4f}"
        for name in ("product", "literal", "linopy", "plan")
        for sample in samples.get(name, [])
        for figure, tolerance in _TOLERANCES.items()
        if (figure in sample or not sample["capped"])
        and not math.isclose(sample[figure], reference[figure], rel_tol=tolerance)
    ]
