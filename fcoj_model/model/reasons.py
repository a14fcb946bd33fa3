"""Why a plan is short, and which limits cost most.

Duals only nominate: at a tie a limit has a price although easing it gains nothing. Each nominee is eased and
solved again from the cost stage's basis, and only what then happens is stated.
"""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import groupby

import numpy as np
import pandas as pd
from scipy import sparse

from fcoj_model.findings import amount
from fcoj_model.model.formulation import BOXES, records
from fcoj_model.model.highs import NoFeasiblePlan, Solution, minimise
from fcoj_model.model.program import Program
from fcoj_model.model.season import Season
from fcoj_model.model.tables import stock_table
from fcoj_model.outputs import OUTPUTS

TRIED, TRIED_WHEN_SHORT, TRIED_OF_A_KIND = 6, 16, 4
CAUSES = 3
STEP = 0.01


@dataclass(frozen=True)
class _Easing:
    limit: str
    subject: str
    wording: str
    bounds: dict[int, float]  # row: how far its bound rises
    coefficients: dict[tuple[int, int], float]  # (row, column): how far it rises

    def promise(self, at: Solution) -> float:
        """The saving, to first order."""
        moved = sum(at.duals[row] * by for row, by in self.bounds.items())
        return (
            sum(at.duals[row] * by * at.x[column] for (row, column), by in self.coefficients.items()) - moved
        )

    def applied(self, program: Program) -> Program:
        rise = np.zeros(len(program.row_lower))
        rise[list(self.bounds)] = list(self.bounds.values())
        matrix = program.matrix
        if self.coefficients:
            places = tuple(zip(*self.coefficients, strict=True))
            matrix = matrix + sparse.csc_array((list(self.coefficients.values()), places), shape=matrix.shape)
        return replace(
            program, matrix=matrix, row_lower=program.row_lower + rise, row_upper=program.row_upper + rise
        )


@dataclass(frozen=True)
class Trial:
    limit: str
    subject: str
    wording: str
    saving: float
    relief: pd.Series  # tonnes less short, by item and period


def _positions(program: Program, name: str) -> dict:
    block = program.rows.get(name) or program.columns[name]
    return dict(zip(block.keys, block.at.tolist(), strict=True))


def _plant_and_fruit(season: Season, program: Program) -> Iterator[_Easing]:
    rate = {period: boxes / BOXES for period, boxes in records(season.periods, "period", "boxes_per_day")}
    for period, row in _positions(program, "plant_maximum").items():
        yield _Easing(
            "plant_maximum", period, f"one more processing day in {period}", {row: rate[period]}, {}
        )
    for period, row in _positions(program, "plant_minimum").items():
        yield _Easing(
            "plant_minimum", period, f"one day less of minimum running in {period}", {row: -rate[period]}, {}
        )

    sizes, each = _positions(program, "lot_size"), _positions(program, "lot_commitment")
    total = list(_positions(program, "total_commitment").values())
    crops: dict[str, dict[int, float]] = defaultdict(lambda: defaultdict(float))
    for supplier, fruit, boxes, committed in records(season.lots, "supplier", "fruit", "boxes", "committed"):
        if (lot := (supplier, fruit)) in sizes:
            for row in [sizes[lot], *((total or [each[lot]]) if committed else [])]:
                crops[fruit][row] += STEP * boxes / BOXES
    for fruit, bounds in crops.items():
        yield _Easing("lot_size", fruit, f"1% more {fruit} on the trees", bounds, {})
    owed = {row: -STEP * program.row_lower[row] for row in [*total, *each.values()]}
    yield _Easing("commitment", "", "being free to leave 1% of the contracted fruit", owed, {})


def _by_owner(program: Program) -> Iterator[_Easing]:
    for limit, wording in [
        ("supplier_capacity", "1% more delivery capacity at {}"),
        ("firm_maximum", "1% higher firm maximums at {}"),
        ("firm_minimum", "1% smaller firm orders at {}"),
        ("stock_maximum", "1% more room for stock of {}"),
        ("stock_minimum", "1% less minimum stock of {}"),
    ]:
        step = np.where(np.isfinite(program.row_upper), STEP * program.row_upper, -STEP * program.row_lower)
        owners: dict[str, dict[int, float]] = defaultdict(dict)
        for key, row in _positions(program, limit).items():
            owners[key[0]][row] = step[row]
        for owner, bounds in owners.items():
            yield _Easing(limit, owner, wording.format(owner), bounds, {})


def _recipes(season: Season, program: Program) -> Iterator[_Easing]:
    blend, brix = _positions(program, "blend"), season.settings.brix
    for limit, column, step in [("ratio_minimum", "ratio_min", -0.1), ("ratio_maximum", "ratio_max", 0.1)]:
        rows = _positions(program, limit)
        for product, ratio in records(season.products, "product", column):
            by = brix / ratio - brix / (ratio + step)
            changes = {(rows[k[:2]], at): by for k, at in blend.items() if k[0] == product and k[:2] in rows}
            wording = f"letting {product} go to a ratio of {ratio + step:.4g} instead of {ratio:.4g}"
            yield _Easing(limit, product, wording, {}, changes)
    rows = _positions(program, "early_share")
    room = {
        (base, period): share / (1 - share) - (share + STEP) / (1 - share - STEP)
        for base, period, share in records(season.early_limits, "base", "period", "max_share")
        if share < 1 - 2 * STEP
    }
    changes = {
        (rows[k[:2]], at): room[k[2], k[1]]
        for k, at in blend.items()
        if k[:2] in rows and (k[2], k[1]) in room
    }
    yield _Easing("early_share", "", "one percentage point more early base in every blend", {}, changes)


def try_easings(season: Season, program: Program, cheapest: Solution) -> list[Trial]:
    """The easings that really lower the cost, largest saving first."""

    def shortage(x: np.ndarray) -> pd.Series:
        return stock_table(season, program, x).set_index(["item", "period"])["shortage"]

    cost, short = float(program.cost @ cheapest.x), shortage(cheapest.x)
    noise = 1e-8 * cost + 1e-9
    easings = [*_plant_and_fruit(season, program), *_by_owner(program), *_recipes(season, program)]
    rank: dict[str, int] = defaultdict(int)
    nominees = []
    for promise, easing in sorted(((e.promise(cheapest), e) for e in easings), key=lambda pair: -pair[0]):
        rank[easing.limit] += 1
        if promise > noise and rank[easing.limit] <= TRIED_OF_A_KIND:
            nominees.append(easing)
    trials = []
    for easing in nominees[: TRIED_WHEN_SHORT if short.any() else TRIED]:
        try:
            x = minimise(easing.applied(program), program.cost, season.settings.time_limit, start=cheapest).x
        except NoFeasiblePlan:  # more contracted fruit is also more that must be picked
            continue
        if (saving := cost - float(program.cost @ x)) > noise:
            trials.append(Trial(easing.limit, easing.subject, easing.wording, saving, short - shortage(x)))
    return sorted(trials, key=lambda trial: -trial.saving)


def _no_limit_found(season: Season, item: str, last: str) -> str:
    so_far = season.periods[season.periods["start"] <= season.periods.set_index("period")["start"][last]]
    running = so_far["period"][so_far["max_days"] * so_far["boxes_per_day"] > 0]
    ripe = season.availability[season.availability["period"].isin(running)]
    if item in set(season.bases["base"]) and item not in set(ripe["base"]):
        return "No fruit is ripe for it by then while the plant runs."
    if ripe.empty:
        return "No fruit is ripe by then while the plant runs."
    return "None of the limits tried reduces it. Check which bases are ripe by then, and its shortage price."


def reasons(season: Season, stock: pd.DataFrame, trials: list[Trial]) -> pd.DataFrame:
    """One row for each cause of each spell of shortage in `stock`, then the bottlenecks."""
    rows: list[tuple] = []
    for (item, short), group in groupby(
        records(stock, "item", "period", "shortage"), lambda r: (r[0], r[2] > 0)
    ):
        if not short:
            continue
        _, periods, tonnes = zip(*group, strict=True)
        when = f"in {periods[0]}" if len(periods) == 1 else f"from {periods[0]} to {periods[-1]}"
        lead = f"{item} is short {when}, by {'' if len(periods) == 1 else 'up to '}{amount(max(tonnes))} t."
        reliefs = [(trial.relief[item][list(periods)], trial) for trial in trials]
        causes = [(r.max(), trial) for r, trial in reliefs if r.sum() > 1e-6 * max(tonnes) + 1e-6]
        for relief, trial in sorted(causes, key=lambda pair: -pair[0])[:CAUSES]:
            cause = f"With {trial.wording} it would be up to {amount(relief)} t less, saving {amount(trial.saving)}."
            rows.append(
                ("shortage", item, periods[0], trial.limit, trial.subject, trial.saving, f"{lead} {cause}")
            )
        if not causes:
            message = f"{lead} {_no_limit_found(season, item, periods[-1])}"
            rows.append(("shortage", item, periods[0], None, None, None, message))
    for trial in trials[:TRIED]:
        message = f"{trial.wording[0].upper()}{trial.wording[1:]} would save {amount(trial.saving)}."
        rows.append(("bottleneck", None, None, trial.limit, trial.subject, trial.saving, message))
    return pd.DataFrame(rows, columns=OUTPUTS["reasons"].names)
