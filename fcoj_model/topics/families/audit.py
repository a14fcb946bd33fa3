"""Each family's line and tanks, checked from the plan's tables."""

from math import isnan

from fcoj_model.schema.audit import Audited, Faults, audits, differ, named, over, rows_of, sums

_KEYS = "family site period"


@audits("family_line", "family_tank_room")
def lines_and_tanks(it: Audited) -> Faults:
    stated = it.plan["family_use"]
    if stated.empty and it.season.family_limits.empty:
        return
    boxes = it.by_family("harvest", "site period", "boxes", item="base")
    tonnes = it.by_family("stock", "site period", "closing")
    rented = it.bent("family_tank_room", _KEYS)
    for row in rows_of(it.season.family_limits):
        key = row.family, row.site, row.period
        if not isnan(row.max_boxes) and over(boxes[key], row.max_boxes, it.boxes):
            yield f"the line for {named(key)} takes more fruit than it can"
        if not isnan(row.tank_tonnes) and over(tonnes[key], row.tank_tonnes + rented[key], it.tonnes):
            yield f"the tanks for {named(key)} overflow"
    for true, column, noise in [(boxes, "boxes", it.boxes), (tonnes, "tonnes", it.tonnes)]:
        given = sums(stated, _KEYS, column)
        if any(differ(given[key], true[key], noise) for key in {*given, *true}):
            yield f"family_use does not match the plan's {column}"
