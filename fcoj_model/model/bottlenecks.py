"""Which limits cost most.

A dual suggests an easing, but at a tie a limit has a price although easing it gains nothing. So each suggested
easing is made and solved again from the cost stage's basis, and only what then happens is stated.
"""

from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass

import numpy as np

from fcoj_model.model.easings import applied, easings, promise
from fcoj_model.model.highs import Trial, cheapest_after, is_large
from fcoj_model.model.stages import CostStage
from fcoj_model.schema.limits import Easing
from fcoj_model.schema.program import Program, denoised
from fcoj_model.schema.season import Season

TRIED, TRIED_WHEN_SHORT, TRIED_OF_A_KIND = 6, 16, 4
_OF_BOUNDS = 3  # the best easings that change no coefficient, tried however large the program
_WORK = 600_000  # easings × (rows + columns): a large program gets fewer


@dataclass(frozen=True)
class Gain:
    easing: Easing
    saving: float
    relief: np.ndarray  # tonnes less short, for each row of the stock table
    less_late: np.ndarray  # the same for lateness


@dataclass(frozen=True)
class Tried:
    gains: list[Gain]  # the easings that really lower the cost, largest saving first
    given_up: list[Easing]  # those that a program of this size has no time for


def late_columns(program: Program) -> np.ndarray:
    """For each row of the stock table, its column of `late`, or −1 where nothing can be late."""
    place, late = ["item", "site", "period"], program.columns["late"]
    rows = program.columns["closing"].index[place].merge(late.index[place].assign(at=late.at), how="left")
    return rows["at"].fillna(-1).to_numpy(int)


@contextmanager
def trying_easings(season: Season, program: Program, first: CostStage) -> Iterator[Callable[[], Tried]]:
    """They are solved in the background, until the function that this gives is called."""
    cheapest, closing, owed = first.solution, program.columns["closing"], program.columns["shortage"]
    may_be_late = late_columns(program)

    def late(x: np.ndarray) -> np.ndarray:
        return denoised(np.where(may_be_late >= 0, x[may_be_late], 0.0))

    def shortage(x: np.ndarray) -> np.ndarray:
        return denoised(x[owed.at] - x[closing.at])

    cost, short = float(program.cost @ cheapest.x), shortage(cheapest.x)
    noise = 1e-8 * float(np.abs(program.cost) @ cheapest.x) + 1e-9
    rank: Counter[str] = Counter()
    suggested = []
    promised = [(promise(easing, cheapest), easing) for easing in easings(season, program)]
    for saving, easing in sorted(promised, key=lambda pair: -pair[0]):
        rank[easing.limit] += 1
        if saving > noise and rank[easing.limit] <= TRIED_OF_A_KIND:
            suggested.append(easing)

    wanted = suggested[: TRIED_WHEN_SHORT if short.any() or late(cheapest.x).any() else TRIED]
    tried = wanted[: max(_WORK // sum(program.matrix.shape), TRIED)]
    if is_large(program):  # there new coefficients are often given up, which must not leave nothing to tell
        of_bounds = [easing for easing in suggested if not easing.coefficients]
        tried += [easing for easing in of_bounds[:_OF_BOUNDS] if easing not in tried]
    frozen = first.within(program)
    changed = [applied(easing, program if easing.unfrozen else frozen) for easing in tried]

    def judged(trials: list[Trial]) -> Tried:
        # There may be no plan: more contracted fruit is also more that must be picked.
        gains = [
            Gain(easing, cost - trial.cost, short - shortage(trial.x), late(cheapest.x) - late(trial.x))
            for easing, trial in zip(tried, trials, strict=True)
            if trial.x is not None and cost - trial.cost > noise
        ]
        given_up = [easing for easing, trial in zip(tried, trials, strict=True) if trial.given_up]
        given_up += [easing for easing in wanted if easing not in tried]
        return Tried(sorted(gains, key=lambda gain: -gain.saving), given_up)

    with cheapest_after(changed, frozen, cheapest, season.settings.time_limit) as trials:
        yield lambda: judged(trials())
