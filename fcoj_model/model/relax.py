"""When no plan exists: the least that the limits must bend, and what change of input would allow that.

Promises bend: contracts, minimum days, firm orders, stock limits and forbidden shortages. Ratio specifications,
the early share, mass balances and what the plant, suppliers and trees can physically give never do.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from fcoj_model.errors import Unpublishable
from fcoj_model.findings import Finding, amount, capped
from fcoj_model.model.formulation import BOXES, records
from fcoj_model.model.highs import Solution, minimise, optimal_face
from fcoj_model.model.program import Program
from fcoj_model.schema.season import Season
from fcoj_model.topics import OUTPUTS

_IN_BOXES = ("total_commitment", "lot_commitment", "plant_minimum", "firm_minimum")
_IN_TONNES = ("stock_minimum", "stock_maximum", "no_shortage")
_NOISE = 1e-7


@dataclass(frozen=True)
class Bent:
    bends: np.ndarray  # for each row, in the row's unit
    x: np.ndarray
    elastic: Program  # with a slack column for each row that may bend, and the tonnes bent as its cost
    least: Solution  # of `elastic`


def least_bent(season: Season, program: Program) -> Bent:
    """Fewest tonnes bent, boxes counted at the average yield; of those plans, the cheapest."""
    yields = season.availability["boxes_per_tonne"]
    tonnes_per_unit = dict.fromkeys(_IN_BOXES, BOXES / (yields.mean() if len(yields) else 260.0))
    tonnes_per_unit |= dict.fromkeys(_IN_TONNES, 1.0)
    rows = np.concatenate([program.rows[name].at for name in tonnes_per_unit])
    weights = np.concatenate([np.full(len(program.rows[n].at), w) for n, w in tonnes_per_unit.items()])
    signs = np.where(np.isfinite(program.row_lower[rows]), 1.0, -1.0)
    slacks = sparse.csc_array(
        (signs, (rows, np.arange(len(rows)))), shape=(len(program.row_lower), len(rows))
    )
    elastic = replace(
        program,
        matrix=sparse.hstack([program.matrix, slacks], format="csc"),
        upper=np.append(program.upper, np.full(len(rows), np.inf)),
        cost=np.append(np.zeros_like(program.cost), weights),
    )
    columns, seconds = len(program.cost), season.settings.time_limit
    least = minimise(elastic, elastic.cost, seconds)
    x = minimise(optimal_face(elastic, least), np.append(program.cost, np.zeros(len(rows))), seconds).x
    bends = np.zeros(len(program.row_lower))
    bends[rows] = np.where(x[columns:] > _NOISE, x[columns:], 0.0)
    if not bends.any():
        raise Unpublishable("The solver found no plan, yet no limit has to bend. Check the inputs' units.")
    return Bent(bends, x[:columns], elastic, least)


def _down(value: float) -> str:
    return f"{math.floor(max(value, 0) * 100 + 1e-6) / 100:,.2f}".rstrip("0").removesuffix(".")


def _up(value: float) -> str:
    return _down(math.ceil(value * 100 - 1e-6) / 100)


def _row_of(frame: pd.DataFrame, **key: str) -> pd.Series:
    return frame[(frame[list(key)] == pd.Series(key)).all(axis=1)].iloc[0]


def _violation(row: pd.Series, table: str, column: str, given: float, needed: float, **rest: Any) -> dict:
    keys = {name: row[name] for name in ("supplier", "fruit", "item", "period") if name in row}
    place = {"table": table, "file": row["_file"], "row": row["_row"], "column": column}
    return keys | place | {"given": given, "needed": needed} | rest


def _unpicked(lot: pd.Series, boxes: float) -> dict:
    needed = lot["forecast"] - boxes
    message = (
        f"{amount(boxes)} contracted boxes of {lot['supplier']} / {lot['fruit']} cannot be picked while ripe. "
        f"Release them: lower the lot from {amount(lot['forecast'])} to {_down(needed)} boxes."
    )
    details = {"limit": "commitment", "amount": boxes, "unit": "boxes", "message": message}
    return _violation(lot, "harvest_forecast", "boxes", lot["forecast"], needed, **details)


def _spread_over_lots(season: Season, program: Program, x: np.ndarray, boxes: float) -> Iterator[dict]:
    """(3) is about a total; a change must name lots, so take those that the plan leaves most of."""
    lots = season.lots[season.lots["committed"]].set_index(["supplier", "fruit"], drop=False)
    sizes = program.rows["lot_size"]
    picked = pd.Series((program.matrix @ x)[sizes.at] * BOXES, index=pd.MultiIndex.from_tuples(sizes.keys))
    for lot, left in (
        (lots["boxes"] - picked.reindex(lots.index)).sort_values(ascending=False, kind="stable").items()
    ):
        if (cut := min(left, boxes)) > _NOISE * BOXES:
            yield _unpicked(lots.loc[lot], cut)
            boxes -= cut


def _describe(season: Season, name: str, key: Any, by: float) -> dict:
    if name == "lot_commitment":
        return _unpicked(_row_of(season.lots, supplier=key[0], fruit=key[1]), by)
    if name == "plant_minimum":
        row = _row_of(season.periods, period=key)
        table, column, given = "periods", "min_days", row["min_days"] / row["share_left"]
        needed = max(0.0, given - by / row["boxes_per_day"] / row["share_left"])
        what = (
            f"In {key} the plant is {amount(by)} boxes short of what its minimum days need."
            if key in set(season.availability["period"])
            else f"No fruit is ripe in {key}, yet the plant's minimum days need {amount(by)} boxes."
        )
    elif name == "firm_minimum":
        row = _row_of(season.firm_harvest, supplier=key[0], fruit=key[1], period=key[2])
        table, column, given, needed = "firm_harvest", "min_boxes", row["min_boxes"], row["min_boxes"] - by
        ripe = key in records(season.availability, "supplier", "fruit", "period")
        what = f"{amount(by)} boxes of the firm order for {key[0]} / {key[1]} cannot be picked in {key[2]}"
        what += "." if ripe else ": it is not ripe then."
    elif name == "no_shortage":
        row = _row_of(season.stock_costs, item=key[0], period=key[1])
        table, column, given, needed = "stock_costs", "shortage", math.nan, math.nan
        what = f"{key[0]} must be {amount(by)} t short at the end of {key[1]}, where shortage is forbidden."
    else:
        row, low = _row_of(season.stock_limits, item=key[0], period=key[1]), name == "stock_minimum"
        table, column = "stock_limits", "min_tonnes" if low else "max_tonnes"
        given, needed = row[column], max(0.0, row[column] + (-by if low else by))
        what = f"{key[0]} ends {key[1]} {amount(by)} t {'under its minimum' if low else 'over its maximum'} stock."
    if name == "no_shortage":
        cure = "Give its shortage a price."
    elif needed > given:
        cure = f"Raise {column} from {_down(given)} to {_up(needed)}."
    else:
        cure = f"Lower {column} from {_down(given)} to {_down(needed)}."
    unit = "boxes" if name in _IN_BOXES else "t"
    return _violation(
        row, table, column, given, needed, limit=name, amount=by, unit=unit, message=f"{what} {cure}"
    )


def violations(season: Season, program: Program, bends: np.ndarray, x: np.ndarray) -> pd.DataFrame:
    """One row for each change to the inputs; with all of them made, plan `x` is feasible."""
    found: list[dict] = []
    for name in _IN_BOXES + _IN_TONNES:
        block = program.rows[name]
        for at in np.flatnonzero(bends[block.at]):
            by = bends[block.at[at]] * (BOXES if name in _IN_BOXES else 1)
            if name == "total_commitment":
                found += _spread_over_lots(season, program, x, by)
            else:
                found.append(_describe(season, name, block.keys[at], by))
    return pd.DataFrame(found, columns=OUTPUTS["violations"].names)


def as_findings(table: pd.DataFrame, severity: Any) -> list[Finding]:
    return capped(
        [
            Finding(severity, row["message"], row["table"], row["file"], int(row["row"]), row["column"])
            for row in table.to_dict("records")
        ]
    )
