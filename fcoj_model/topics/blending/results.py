"""What a plan says about its blends."""

import pandas as pd

from fcoj_model.schema.program import Solved
from fcoj_model.schema.season import Season
from fcoj_model.schema.tables import Tables
from fcoj_model.schema.topic import Headlines, Results
from fcoj_model.topics.blending.limits import BLEND, brix


def quality_table(season: Season, blend: pd.DataFrame) -> pd.DataFrame:
    """Equation (1): acidities, not ratios, average by weight."""
    parts = blend[[*BLEND, "base", "tonnes"]].merge(season.bases, on="base")
    acid = parts["tonnes"] * brix(season, parts) / parts["ratio"]
    parts = parts.assign(acid=acid, early=parts["tonnes"] * parts["early"])
    sums = parts.groupby(list(BLEND), sort=False, as_index=False)[["tonnes", "acid", "early"]].sum()
    sums = sums.merge(season.products, on="product")
    acidity = sums["acid"] / sums["tonnes"]
    return sums.assign(
        acidity=acidity, ratio=brix(season, sums) / acidity, early_share=sums["early"] / sums["tonnes"]
    )


def ratio_deviation(season: Season, quality: pd.DataFrame) -> float:
    off_target = (quality["acidity"] - brix(season, quality) / quality["ratio_target"]).abs()
    return float((quality["goal_weight"] * quality["tonnes"] * off_target).sum())


@Results
def recipes(season: Season, plan: Solved, cheapest: Solved) -> Tables:
    blend = plan.table("blend", "tonnes")
    before = quality_table(season, cheapest.table("blend", "tonnes"))[[*BLEND, "ratio"]]
    before = before.rename(columns={"ratio": "ratio_at_min_cost"})
    return {"blend": blend, "quality": quality_table(season, blend).merge(before, how="left")}


@Headlines
def deviations(season: Season, tables: Tables, cheapest: Solved) -> dict[str, float | None]:
    at_min_cost = quality_table(season, cheapest.table("blend", "tonnes"))
    return {
        "ratio_deviation": ratio_deviation(season, tables["quality"]),
        "ratio_deviation_at_min_cost": ratio_deviation(season, at_min_cost),
    }
