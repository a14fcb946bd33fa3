"""The plant's load, checked from the plan's tables."""

from fcoj_model.schema.audit import Audited, Faults, audits, differ, over, sums


@audits("plant_intake", "plant_minimum", "plant_maximum")
def capacity(it: Audited) -> Faults:
    load, stated = (sums(it.plan[table], "period", "boxes") for table in ("harvest", "periods"))
    idle = it.bent("plant_minimum", "period")
    for row in it.season.periods.itertuples():
        if over(load[row.period], row.boxes_per_day * row.max_days, it.boxes):
            yield f"the plant is over its capacity in {row.period}"
        if over(row.boxes_per_day * row.min_days - idle[row.period], load[row.period], it.boxes):
            yield f"the plant is under its minimum days in {row.period}"
        if differ(stated[row.period], load[row.period], it.boxes):
            yield f"periods does not match the harvest of {row.period}"
