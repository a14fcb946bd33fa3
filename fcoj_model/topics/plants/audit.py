"""The plant's load, checked from the plan's tables."""

from fcoj_model.schema.audit import Audited, Faults, audits, differ, over, rows_of, sums


@audits("plant_intake", "plant_minimum", "plant_maximum")
def capacity(it: Audited) -> Faults:
    load, stated = (sums(it.plan[table], "period", "boxes") for table in ("harvest", "periods"))
    idle = it.bent("plant_minimum", "period")
    for row in rows_of(it.season.periods, boxes_per_day=1.0, min_days=0.0, max_days=float("inf")):
        if over(load[row.period], row.boxes_per_day * row.max_days, it.boxes):
            yield f"the plant is over its capacity in {row.period}"
        if over(row.boxes_per_day * row.min_days - idle[row.period], load[row.period], it.boxes):
            yield f"the plant is under its minimum days in {row.period}"
        if row.period not in stated or differ(stated[row.period], load[row.period], it.boxes):
            yield f"periods does not match the harvest of {row.period}"


@audits("site_minimum", "site_maximum")
def each_plant(it: Audited) -> Faults:
    load, stated = (sums(it.plan[table], "site period", "boxes") for table in ("harvest", "plant_load"))
    idle = it.bent("site_minimum", "site period")
    for row in (plant for plant in rows_of(it.season.plants) if plant.site):
        key = row.site, row.period
        if over(load[key], row.boxes_per_day * row.max_days, it.boxes):
            yield f"{row.site} is over its capacity in {row.period}"
        if over(row.boxes_per_day * row.min_days - idle[key], load[key], it.boxes):
            yield f"{row.site} is under its minimum days in {row.period}"
        if key not in stated or differ(stated[key], load[key], it.boxes):
            yield f"plant_load does not match the harvest of {key}"
