"""Small changes of input that a planner could ask for, as changes to the program."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from fcoj_model.model.formulation import BOXES, records
from fcoj_model.model.highs import Solution
from fcoj_model.model.program import Program
from fcoj_model.schema.season import Season

STEP = 0.01


@dataclass(frozen=True)
class Easing:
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


def _positions(program: Program, name: str) -> dict:
    block = program.rows.get(name) or program.columns[name]
    return dict(zip(block.keys, block.at.tolist(), strict=True))


def _plant_and_fruit(season: Season, program: Program) -> Iterator[Easing]:
    rate = {period: boxes / BOXES for period, boxes in records(season.periods, "period", "boxes_per_day")}
    for period, row in _positions(program, "plant_maximum").items():
        yield Easing("plant_maximum", period, f"one more processing day in {period}", {row: rate[period]}, {})
    for period, row in _positions(program, "plant_minimum").items():
        yield Easing(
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
        yield Easing("lot_size", fruit, f"1% more {fruit} on the trees", bounds, {})
    owed = {row: -STEP * program.row_lower[row] for row in [*total, *each.values()]}
    yield Easing("commitment", "", "being free to leave 1% of the contracted fruit", owed, {})


def _by_owner(program: Program) -> Iterator[Easing]:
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
            yield Easing(limit, owner, wording.format(owner), bounds, {})


def _recipes(season: Season, program: Program) -> Iterator[Easing]:
    blend, brix = _positions(program, "blend"), season.settings.brix
    for limit, column, step in [("ratio_minimum", "ratio_min", -0.1), ("ratio_maximum", "ratio_max", 0.1)]:
        rows = _positions(program, limit)
        for product, ratio in records(season.products, "product", column):
            by = brix / ratio - brix / (ratio + step)
            changes = {(rows[k[:2]], at): by for k, at in blend.items() if k[0] == product and k[:2] in rows}
            wording = f"letting {product} go to a ratio of {ratio + step:.4g} instead of {ratio:.4g}"
            yield Easing(limit, product, wording, {}, changes)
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
    yield Easing("early_share", "", "one percentage point more early base in every blend", {}, changes)


def easings(season: Season, program: Program) -> list[Easing]:
    return [*_plant_and_fruit(season, program), *_by_owner(program), *_recipes(season, program)]
