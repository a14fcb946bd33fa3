"""The plant's load."""

from fcoj_model.schema.program import Solved
from fcoj_model.schema.season import Season
from fcoj_model.schema.tables import Tables
from fcoj_model.schema.topic import Results


@Results
def load(season: Season, plan: Solved, cheapest: Solved) -> Tables:
    boxes = plan.table("harvest", "boxes").groupby("period")["boxes"].sum()
    return {"periods": season.periods.join(boxes, on="period").fillna({"boxes": 0.0})}
