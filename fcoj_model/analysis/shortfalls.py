"""When a stress test's shortfall comes, which products it would hit, and what would cover it."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from fcoj_model.model import simulation
from fcoj_model.schema.analyses import ANALYSES
from fcoj_model.schema.noise import KILOGRAM
from fcoj_model.schema.season import Season
from fcoj_model.schema.tables import Tables


def _products(blends: pd.DataFrame, periods: list[str]) -> dict[str | None, float]:
    """Each one's share of the base, in the first of these periods in which any is blended from it."""
    for period in periods:
        if len(used := blends[blends["period"] == period].groupby("product")["tonnes"].sum()):
            return (used / used.sum()).to_dict()
    return {None: 1.0}


def _rows(season: Season, tables: Tables, draws: simulation.Draws) -> Iterator[dict[str, Any]]:
    periods, factors = season.periods["period"].tolist(), season.bases.set_index("base")["as_concentrate"]
    for base, so_far in simulation.lacking_bases(season, tables, draws):
        blends, picks, made = (
            tables[x][tables[x]["base"] == base] for x in ("blend", "harvest", "production")
        )
        for at, new in enumerate(np.diff(so_far, axis=0, prepend=0.0)):
            if new.max() < KILOGRAM:
                continue
            cover = float(np.quantile(so_far[at], 0.95))
            cover = cover if cover >= KILOGRAM else 0.0
            for product, share in _products(blends, periods[at:]).items():
                yield {
                    "period": periods[at],
                    "base": base,
                    "product": product,
                    "mean": new.mean() * share * factors[base],
                    "chance": (new >= KILOGRAM).mean(),
                    "cover": cover,
                    "cover_boxes": cover * picks["boxes"].sum() / made["tonnes"].sum() if len(made) else None,
                }


def shortfalls(season: Season, tables: Tables, draws: simulation.Draws) -> pd.DataFrame:
    """In the order of the periods."""
    periods = season.periods["period"].tolist()
    rows = sorted(_rows(season, tables, draws), key=lambda row: periods.index(row["period"]))
    return pd.DataFrame(rows, columns=ANALYSES["shortfalls"].names)
