"""A plan carried out unchanged while acidity, yield and crop size turn out otherwise.

Each error is uniform within its bound, holds for the whole season, and is independent of the others: one for each
base's acidity, one for each base's yield and one for each fruit's crop.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from fcoj_model.schema.season import Season
from fcoj_model.schema.tables import Tables
from fcoj_model.topics.fruit.limits import LOT

_TOLERANCE = 1e-6  # the audit's: a blend that sits on its limit is within it


@dataclass(frozen=True)
class Draws:
    """Factors around 1: a row for each draw, a column for each base or fruit."""

    acidity: pd.DataFrame
    boxes_per_tonne: pd.DataFrame
    crop: pd.DataFrame


def draw(season: Season, count: int, seed: int, yield_error: float, crop_error: float) -> Draws:
    random = np.random.default_rng(seed)

    def factors(names: pd.Series, error: float | np.ndarray) -> pd.DataFrame:
        return pd.DataFrame(1 + error * random.uniform(-1, 1, (count, len(names))), columns=list(names))

    bases = season.bases
    return Draws(
        factors(bases["base"], bases["acidity_error"].to_numpy()),
        factors(bases["base"], yield_error),
        factors(season.lots["fruit"].drop_duplicates(), crop_error),
    )


def off_specification(season: Season, tables: Tables, draws: Draws) -> np.ndarray:
    """For each draw, the share of blended tonnes whose ratio is outside its band."""
    if tables["blend"].empty:
        return np.zeros(len(draws.acidity))
    recipes = tables["blend"].pivot(index=["product", "period"], columns="base", values="tonnes")
    recipes = recipes.reindex(columns=season.bases["base"]).fillna(0.0)
    tonnes = recipes.sum(axis=1).to_numpy()
    specs = season.products.set_index("product").loc[recipes.index.get_level_values("product")]
    ratio = tonnes / ((draws.acidity.to_numpy() / season.bases["ratio"].to_numpy()) @ recipes.to_numpy().T)
    low, high = specs["ratio_min"].to_numpy(), specs["ratio_max"].to_numpy()
    return ((ratio < low * (1 - _TOLERANCE)) | (ratio > high * (1 + _TOLERANCE))) @ tonnes / tonnes.sum()


def shortfall(season: Season, tables: Tables, draws: Draws) -> np.ndarray:
    """For each draw, the tonnes of base that the blends lack beyond the plan's own shortage.

    A lot that runs out loses its last picks; a larger one is not picked further. Each base counts at its worst.
    """
    periods = {period: at for at, period in enumerate(season.periods["period"])}
    count = len(draws.crop)
    extra = {base: np.zeros((len(periods), count)) for base in season.bases["base"]}
    picks = tables["harvest"].merge(season.availability, on=[*LOT, "base", "period"])
    picks = picks.sort_values("period", key=lambda column: column.map(periods), kind="stable")
    lots = season.lots.set_index(LOT)
    for lot, its_picks in picks.groupby(LOT):
        size = lots.loc[lot]
        left = np.maximum(size["forecast"] * draws.crop[lot[1]].to_numpy() - size["harvested"], 0)
        for pick in its_picks.itertuples():
            boxes = np.minimum(pick.boxes, left)
            left = left - boxes
            gained = boxes / draws.boxes_per_tonne[pick.base].to_numpy() - pick.boxes
            extra[pick.base][periods[pick.period]] += gained / pick.boxes_per_tonne
    lacking = np.zeros(count)
    for base, made in extra.items():
        closing = tables["stock"][tables["stock"]["item"] == base]["closing"].to_numpy()
        lacking += np.maximum(-(closing[:, None] + made.cumsum(axis=0)), 0).max(axis=0)
    return lacking
