"""What a plan says about each family."""

import pandas as pd

from fcoj_model.schema.program import Solved
from fcoj_model.schema.season import Season
from fcoj_model.schema.tables import Tables
from fcoj_model.schema.topic import Results

_KEYS = ["family", "site", "period"]


@Results
def families(season: Season, plan: Solved, cheapest: Solved) -> Tables:
    if not season.has_families and season.family_limits.empty:
        return {"items": pd.DataFrame(), "family_use": pd.DataFrame()}
    stock = plan.program.columns["closing"].index.assign(tonnes=plan.values("closing"))
    use = stock.groupby(_KEYS, sort=False, as_index=False)["tonnes"].sum()
    boxes = plan.table("harvest", "boxes").groupby(_KEYS)["boxes"].sum()
    use = use.join(boxes, on=_KEYS).fillna({"boxes": 0.0})
    return {
        "items": season.opening.drop_duplicates("item") if season.has_families else pd.DataFrame(),
        "family_use": use.merge(season.family_limits, how="left"),
    }
