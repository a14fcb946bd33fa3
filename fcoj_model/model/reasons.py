"""Why a plan is short, and which limits cost most.

Duals only nominate: at a tie a limit has a price although easing it gains nothing. Each nominee is eased and
solved again from the cost stage's basis, and only what then happens is stated.
"""

from collections import defaultdict
from dataclasses import dataclass, replace
from functools import partial
from itertools import chain, groupby

import numpy as np
import pandas as pd

from fcoj_model.findings import amount
from fcoj_model.model.easings import applied, easings, promise
from fcoj_model.model.highs import cheapest_after
from fcoj_model.schema.program import Program, Solution, denoised
from fcoj_model.schema.season import Season
from fcoj_model.topics import OUTPUTS

TRIED, TRIED_WHEN_SHORT, TRIED_OF_A_KIND = 6, 16, 4
CAUSES = 3
_NO_LIMIT = "None of the limits tried reduces it. Check which bases are ripe by then, and its shortage price."


@dataclass(frozen=True)
class Trial:
    limit: str
    subject: str
    wording: str
    saving: float
    relief: np.ndarray  # tonnes less short: a row an item, a column a period, in the stock table's order

    @property
    def gain(self) -> str:
        return f"{self.wording[0].upper()}{self.wording[1:]} would save {amount(self.saving)}"


def _try_easings(season: Season, program: Program, cheapest: Solution) -> list[Trial]:
    """The easings that really lower the cost, largest saving first."""

    closing, owed = program.columns["closing"], program.columns["shortage"]

    def shortage(x: np.ndarray) -> np.ndarray:
        return denoised(x[owed.at] - x[closing.at])

    cost, short = float(program.cost @ cheapest.x), shortage(cheapest.x)
    noise = 1e-8 * cost + 1e-9
    rank: dict[str, int] = defaultdict(int)
    nominees = []
    for saving, easing in sorted(
        ((promise(e, cheapest), e) for e in easings(season, program)), key=lambda pair: -pair[0]
    ):
        rank[easing.limit] += 1
        if saving > noise and rank[easing.limit] <= TRIED_OF_A_KIND:
            nominees.append(easing)

    tried = nominees[: TRIED_WHEN_SHORT if short.any() else TRIED]
    plans = cheapest_after(
        [partial(applied, e) for e in tried], program, cheapest, season.settings.time_limit
    )
    trials = []
    for easing, x in zip(tried, plans, strict=True):
        # There may be no plan: more contracted fruit is also more that must be picked.
        if x is not None and (saving := cost - float(program.cost @ x)) > noise:
            relief = (short - shortage(x)).reshape(-1, len(season.periods))
            trials.append(Trial(easing.limit, easing.subject, easing.wording, saving, relief))
    return sorted(trials, key=lambda trial: -trial.saving)


def _nothing_ripe(season: Season, item: str, last: str) -> str | None:
    so_far = season.periods[season.periods["start"] <= season.periods.set_index("period")["start"][last]]
    running = so_far["period"][so_far["max_days"] * so_far["boxes_per_day"] > 0]
    ripe = season.availability[season.availability["period"].isin(running)]
    if item in set(season.bases["base"]) and item not in set(ripe["base"]):
        return "No fruit is ripe for it by then while the plant runs."
    if ripe.empty:
        return "No fruit is ripe by then while the plant runs."
    return None


def _causes(trials: list[Trial], items: slice, periods: slice, tonnes: float) -> list[tuple[float, Trial]]:
    """The easings that reduce these items' shortage in these periods, with the most they take off in one."""
    reliefs = [(trial.relief[items, periods].sum(axis=0), trial) for trial in trials]
    found = [(relief.max(), trial) for relief, trial in reliefs if relief.sum() > 1e-6 * tonnes + 1e-6]
    return sorted(found, key=lambda pair: -pair[0])


def _why_unserved(
    season: Season, program: Program, cheapest: Solution, stock: pd.DataFrame, unexplained: list[int]
) -> str:
    """For the rows of `stock` that no limit accounts for. They are forbidden together, and no other may grow."""
    owed, upper = program.columns["shortage"].at, program.upper.copy()
    upper[owed] = np.maximum(cheapest.x[owed], stock["shortage"])
    upper[owed[unexplained]] = 0
    [x] = cheapest_after([partial(replace, upper=upper)], program, cheapest, season.settings.time_limit)
    if x is None:
        return _NO_LIMIT
    extra = amount(max(0.0, float(program.cost @ (x - cheapest.x))))
    return (
        f"It could be served, but owing costs less: serving every shortage of this kind would add {extra}. "
        "Raise its shortage price, or leave that empty to forbid it."
    )


def reasons(season: Season, program: Program, cheapest: Solution, stock: pd.DataFrame) -> pd.DataFrame:
    """One row for each cause of each spell of shortage in `stock`, then the bottlenecks."""
    trials = _try_easings(season, program, cheapest)
    rows: list[tuple] = []
    unexplained: dict[int, tuple[int, ...]] = {}  # a row here: its spell's rows of `stock`
    for (item, short), group in groupby(
        zip(stock["item"], stock["period"], stock["shortage"], range(len(stock)), strict=True),
        lambda r: (r[0], r[2] > 0),
    ):
        if not short:
            continue
        _, periods, tonnes, at = zip(*group, strict=True)
        row, first = divmod(at[0], len(season.periods))
        spell = slice(first, first + len(periods))
        when = f"in {periods[0]}" if len(periods) == 1 else f"from {periods[0]} to {periods[-1]}"
        lead = f"{item} is short {when}, by {'' if len(periods) == 1 else 'up to '}{amount(max(tonnes))} t."
        causes, what = _causes(trials, slice(row, row + 1), spell, max(tonnes))[:CAUSES], "this"
        unripe = _nothing_ripe(season, item, periods[-1])
        if not causes and not unripe:
            # An easing goes to the dearest shortage first, which hides that the same limit holds the others.
            causes = _causes(trials, slice(None), spell, max(tonnes))[:1]
            what = "the total shortage then, other items' first,"
        for relief, trial in causes:
            cause = f"{trial.gain} and cut {what} by up to {amount(relief)} t."
            rows.append(
                ("shortage", item, periods[0], trial.limit, trial.subject, trial.saving, f"{lead} {cause}")
            )
        if not causes:
            if not unripe:
                unexplained[len(rows)] = at
            rows.append(("shortage", item, periods[0], None, None, None, f"{lead} {unripe or ''}"))
    if unexplained:
        why = _why_unserved(season, program, cheapest, stock, list(chain(*unexplained.values())))
        for row in unexplained:
            rows[row] = (*rows[row][:-1], rows[row][-1] + why)
    for trial in trials[:TRIED]:
        message = f"{trial.gain}."
        rows.append(("bottleneck", None, None, trial.limit, trial.subject, trial.saving, message))
    return pd.DataFrame(rows, columns=OUTPUTS["reasons"].names)
