"""The plant's load."""

import numpy as np
import pandas as pd

from fcoj_model.schema.program import Solved
from fcoj_model.schema.season import Season
from fcoj_model.schema.tables import Tables, at_named_sites
from fcoj_model.schema.topic import Results


def _pooled(season: Season) -> pd.DataFrame:
    """`periods` with the plants' capacity as one plant's, within what `periods` itself allows."""
    plants, periods = season.plants, season.periods.set_index("period")
    days = ["min_days", "max_days"]
    own = periods[days].mul(periods["boxes_per_day"], axis=0)
    boxes = plants[days].mul(plants["boxes_per_day"], axis=0).assign(rate=plants["boxes_per_day"])
    sums = boxes.groupby(plants["period"]).sum().reindex(periods.index, fill_value=0.0)
    return periods.assign(
        boxes_per_day=sums["rate"],
        min_days=(np.fmax(sums["min_days"], own["min_days"]) / sums["rate"]).where(sums["rate"] > 0, 0.0),
        max_days=(np.fmin(sums["max_days"], own["max_days"]) / sums["rate"]).where(sums["rate"] > 0, 0.0),
    ).reset_index()


@Results
def load(season: Season, plan: Solved, cheapest: Solved) -> Tables:
    harvest = plan.table("harvest", "boxes")

    def loaded(capacity: pd.DataFrame, keys: list[str]) -> pd.DataFrame:
        return capacity.join(harvest.groupby(keys)["boxes"].sum(), on=keys).fillna({"boxes": 0.0})

    return {
        "periods": loaded(_pooled(season) if season.has_sites else season.periods, ["period"]),
        "plant_load": loaded(at_named_sites(season.plants), ["site", "period"]),
    }
