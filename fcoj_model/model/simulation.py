"""A plan carried out unchanged while acidity, yield and crop size turn out otherwise.

Each error is uniform within its bound, holds for the whole season, and is independent of the others: one for each
base's acidity, one for each base's yield, one for each fruit's crop, and one more that all crops share.
"""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from fcoj_model.model.base_shortfall import lacking
from fcoj_model.schema.audit import TOLERANCE
from fcoj_model.schema.season import Season
from fcoj_model.schema.tables import LOT, Tables


class Errors(NamedTuple):
    """Bounds, as shares. Each base's acidity has its own in the season."""

    yield_error: float
    crop_error: float
    shared_error: float = 0.0
    crop_bias: float = 0.0  # the middle of the shared error


@dataclass(frozen=True)
class Draws:
    """Factors around 1: a row for each draw, a column for each base or fruit."""

    acidity: pd.DataFrame
    boxes_per_tonne: pd.DataFrame
    crop: pd.DataFrame


def draw(season: Season, count: int, seed: int, errors: Errors) -> Draws:
    random = np.random.default_rng(seed)

    def factors(names: pd.Series, error: float | np.ndarray) -> pd.DataFrame:
        return pd.DataFrame(1 + error * random.uniform(-1, 1, (count, len(names))), columns=list(names))

    bases = season.bases
    acidity = factors(bases["base"], bases["acidity_error"].to_numpy())
    yields = factors(bases["base"], errors.yield_error)
    crops = factors(season.lots["fruit"].drop_duplicates(), errors.crop_error)
    # Drawn last, so that a seed gives the other errors with or without it.
    shared = 1 + errors.crop_bias + errors.shared_error * random.uniform(-1, 1, (count, 1))
    return Draws(acidity, yields, crops * shared)


def _at_sites(table: pd.DataFrame) -> pd.DataFrame:
    """A published table, with the model's name for the one site of a season without `sites`."""
    return table.assign(site=table["site"].astype("str").fillna(""))


def off_specification(season: Season, tables: Tables, draws: Draws) -> np.ndarray:
    """For each draw, the share of blended tonnes, as concentrate, whose ratio is outside its band."""
    if tables["blend"].empty:
        return np.zeros(len(draws.acidity))
    blend = _at_sites(tables["blend"])
    recipes = blend.pivot(index=["product", "site", "period"], columns="base", values="tonnes")
    recipes = recipes.reindex(columns=season.bases["base"]).fillna(0.0)
    tonnes = recipes.sum(axis=1).to_numpy()
    specs = season.products.set_index("product").loc[recipes.index.get_level_values("product")]
    ratio = tonnes / ((draws.acidity.to_numpy() / season.bases["ratio"].to_numpy()) @ recipes.to_numpy().T)
    low, high = specs["ratio_min"].to_numpy(), specs["ratio_max"].to_numpy()
    weights = tonnes * specs["as_concentrate"].to_numpy()
    # As in the audit, a blend that sits on its limit is within it.
    return ((ratio < low * (1 - TOLERANCE)) | (ratio > high * (1 + TOLERANCE))) @ weights / weights.sum()


def _extra_made(
    season: Season, harvest: pd.DataFrame, draws: Draws
) -> dict[tuple[str, str, str], np.ndarray]:
    """Tonnes above the plan's, by base, site and period. A lot that runs out loses its last picks."""
    periods = {period: at for at, period in enumerate(season.periods["period"])}
    extra: dict[tuple[str, str, str], np.ndarray] = defaultdict(lambda: np.zeros(len(draws.crop)))
    picks = _at_sites(harvest).merge(season.availability, on=[*LOT, "base", "site", "period"])
    picks = picks.sort_values("period", key=lambda column: column.map(periods), kind="stable")
    lots = season.lots.set_index(LOT)
    for lot, its_picks in picks.groupby(LOT):
        size = lots.loc[lot]
        hanging = size["forecast"] * size["survived"]  # at plan_from, had nothing been picked
        taken = size["harvested"] if size["survived"] == 1 else hanging - size["boxes"]
        left = np.maximum(hanging * draws.crop[lot[1]].to_numpy() - taken, 0)
        for pick in its_picks.itertuples():
            boxes = np.minimum(pick.boxes, left / pick.on_tree)
            left = np.maximum(left - boxes * pick.on_tree, 0)
            gained = boxes / draws.boxes_per_tonne[pick.base].to_numpy() - pick.boxes
            extra[pick.base, pick.site, pick.period] += gained / pick.boxes_per_tonne
    return extra


def lacking_bases(season: Season, tables: Tables, draws: Draws) -> Iterator[tuple[str, np.ndarray]]:
    """Each base, and the tonnes of it that have lacked so far: a row for each period, a column for each draw."""
    extra, stock = _extra_made(season, tables["harvest"], draws), _at_sites(tables["stock"])
    for base in season.bases["base"]:
        made = {(site, period): tonnes for (its, site, period), tonnes in extra.items() if its == base}
        so_far = lacking(season, base, stock, tables["transfers"], made)
        yield base, np.array([np.broadcast_to(tonnes, len(draws.crop)) for tonnes in so_far])


def shortfall(season: Season, tables: Tables, draws: Draws) -> np.ndarray:
    """For each draw, the base that the blends and sales lack beyond the plan's own shortage, as concentrate."""
    factors = season.bases.set_index("base")["as_concentrate"]
    by_base = [factors[base] * so_far[-1] for base, so_far in lacking_bases(season, tables, draws)]
    return np.sum(by_base, axis=0)
