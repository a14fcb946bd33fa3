"""Each blend's attributes."""

import pandas as pd

from fcoj_model.schema.program import Solved
from fcoj_model.schema.season import Season
from fcoj_model.schema.tables import Tables
from fcoj_model.schema.topic import Results
from fcoj_model.topics.blending.limits import BLEND


@Results
def attributes(season: Season, plan: Solved, cheapest: Solved) -> Tables:
    if season.base_attributes.empty:
        return {"blend_attributes": pd.DataFrame()}
    blend = plan.table("blend", "tonnes")
    parts = blend.assign(share=blend["tonnes"] / blend.groupby(list(BLEND))["tonnes"].transform("sum"))
    parts = parts.merge(season.base_attributes[["base", "attribute", "value"]])
    parts["value"] *= parts["share"]
    sums = parts.groupby([*BLEND, "attribute"], sort=False, as_index=False)[["value", "share"]].sum()
    known = sums[sums["share"] > 1 - 1e-9]  # an attribute that no specification names may lack a base
    return {"blend_attributes": known.merge(season.specifications, on=["product", "attribute"], how="left")}
