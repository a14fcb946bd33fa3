"""Which picks moved."""

import pandas as pd

from fcoj_model.schema.program import Solved
from fcoj_model.schema.season import Season
from fcoj_model.schema.tables import Tables
from fcoj_model.schema.topic import Headlines, Results
from fcoj_model.topics.steadiness.limits import keeps_to_a_plan, pick_keys


def changes(previous: pd.DataFrame, harvest: pd.DataFrame) -> pd.DataFrame:
    """The picks whose boxes differ between the two, as the rows of `harvest_changes`."""
    keys = pick_keys(previous)
    now = harvest.groupby(keys, as_index=False)["boxes"].sum()
    before = previous[[*keys, "boxes"]].rename(columns={"boxes": "previous"})
    picks = before.merge(now, how="outer").fillna(0.0)
    picks["change"] = picks["boxes"] - picks["previous"]
    return picks[picks["change"].abs() > 1e-6 + 1e-9 * picks["previous"]]


@Results
def harvest_changes(season: Season, plan: Solved, cheapest: Solved) -> Tables:
    if not keeps_to_a_plan(season):
        return {"harvest_changes": pd.DataFrame()}
    # Ended periods are dropped last, since theirs may be the only rows to show that changes count by plant.
    moved = changes(season.previous_harvest, plan.table("harvest", "boxes"))
    return {"harvest_changes": season.periods[["period"]].merge(moved)}


@Headlines
def boxes_changed(season: Season, tables: Tables, cheapest: Solved) -> dict[str, float | None]:
    moved = tables["harvest_changes"]["change"].abs().sum() if keeps_to_a_plan(season) else None
    return {"boxes_changed": moved}
