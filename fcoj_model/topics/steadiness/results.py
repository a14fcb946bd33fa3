"""Which picks moved."""

import pandas as pd

from fcoj_model.schema.program import Solved
from fcoj_model.schema.season import Season
from fcoj_model.schema.tables import PICK, Tables
from fcoj_model.schema.topic import Results
from fcoj_model.topics.steadiness.limits import keeps_to_a_plan, previous_picks


@Results
def moved_picks(season: Season, plan: Solved, cheapest: Solved) -> Tables:
    if not keeps_to_a_plan(season):
        return {"harvest_changes": pd.DataFrame()}
    now = plan.table("harvest", "boxes").groupby(PICK, as_index=False)["boxes"].sum()
    before = previous_picks(season)[[*PICK, "boxes"]].rename(columns={"boxes": "previous"})
    picks = season.periods[["period"]].merge(before.merge(now, how="outer")).fillna(0.0)
    picks["change"] = picks["boxes"] - picks["previous"]
    return {"harvest_changes": picks[picks["change"].abs() > 1e-6 + 1e-9 * picks["previous"]]}
