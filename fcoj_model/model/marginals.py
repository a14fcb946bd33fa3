"""What one more unit of each input is worth, from the cost stage's duals, in the planner's units."""

import numpy as np
import pandas as pd

from fcoj_model.model.formulation import BOXES
from fcoj_model.model.highs import Solution
from fcoj_model.model.program import Program
from fcoj_model.model.results import LOT, blend_table, denoised, keyed
from fcoj_model.schema.season import Season


def marginal_values(season: Season, program: Program, cheapest: Solution) -> pd.DataFrame:
    def duals(constraint: str, *keys: str) -> pd.DataFrame:
        return keyed(program.rows[constraint], cheapest.duals, list(keys), "dual")

    def rows(kind: str, unit: str, frame: pd.DataFrame, per_unit: pd.Series | float) -> pd.DataFrame:
        return frame.assign(kind=kind, unit=unit, cost_change=frame["dual"] * per_unit + 0.0)

    most = duals("plant_maximum", "period").merge(season.periods)
    least = duals("plant_minimum", "period").merge(season.periods)
    total, each = duals("total_commitment", "scope"), duals("lot_commitment", *LOT)

    # One more box of a contracted lot may be picked, and also must be.
    lots = duals("lot_size", *LOT).merge(season.lots).merge(each.rename(columns={"dual": "must"}), how="left")
    lots["dual"] += lots["must"].fillna(0.0) + lots["committed"] * total["dual"].sum()

    # The share is a coefficient of (10), share / (1 − share), whose slope is 1 / (1 − share)².
    early = (
        blend_table(program, cheapest.x)
        .merge(duals("early_share", "product", "period"))
        .merge(season.early_limits)
    )
    early["dual"] *= early["tonnes"] / (1 - early["max_share"]) ** 2
    early = early.groupby(["base", "period"], sort=False, as_index=False)["dual"].sum()

    parts = [
        rows("processing day", "day", most, most["boxes_per_day"] / BOXES),
        rows("minimum day", "day", least, least["boxes_per_day"] / BOXES),
        rows("commitment", "box", pd.concat([total, each]), 1 / BOXES),
        rows("lot", "box", lots, 1 / BOXES),
        rows("supplier capacity", "box", duals("supplier_capacity", "supplier", "period"), 1 / BOXES),
        rows("demand", "t", duals("product_balance", "item", "period"), 1.0),
        rows("early share", "percentage point", early.rename(columns={"base": "item"}), 0.01),
    ]
    return pd.concat(parts, ignore_index=True)


def entry_prices(season: Season, program: Program, cheapest: Solution) -> pd.DataFrame:
    at = program.columns["harvest"].at
    offers = season.availability.assign(
        boxes=denoised(cheapest.x)[at], too_dear_by=np.maximum(cheapest.reduced_costs[at], 0) / BOXES
    )
    offers = offers.groupby([*LOT, "period"], sort=False, as_index=False).agg(
        price=("price", "first"), boxes=("boxes", "sum"), too_dear_by=("too_dear_by", "min")
    )
    offers["entry_price"] = offers["price"] - offers["too_dear_by"]
    # Fruit that is picked in another period is not for sale at any price.
    picked = offers.groupby(LOT)["boxes"].transform("sum") * BOXES
    left = offers[LOT].merge(season.lots, how="left")["boxes"] * (1 - 1e-9) - picked
    return offers[(offers["boxes"] == 0) & (left > 0)]
