"""Picking, checked from the plan's tables."""

from collections import defaultdict
from math import inf

from fcoj_model.schema.audit import (
    TOLERANCE,
    Amounts,
    Audited,
    AuditedCosts,
    Faults,
    audits,
    differ,
    named,
    over,
    rows_of,
    sums,
)


@audits()
def only_ripe_fruit(it: Audited) -> Faults:
    if len(it.picks) != len(it.plan["harvest"]):
        yield "fruit is picked where it is not available"


def _survival(it: Audited) -> dict[tuple[str, str, str], float]:
    """The share of a lot's boxes at plan_from that would still hang in each period. Only for lots with losses."""
    shares, survival = sums(it.season.fruit_loss, "supplier fruit period", "share"), {}
    for lot in {key[:2] for key in shares}:
        hanging = 1.0
        for period in it.periods:
            survival[(*lot, period)] = hanging
            hanging *= 1 - shares[(*lot, period)]
    return survival


@audits("lot_size", "lot_commitment", "total_commitment")
def lots_and_contracts(it: Audited) -> Faults:
    picked = sums(it.plan["harvest"], "supplier fruit period", "boxes")
    orchard = sums(it.plan["orchard"], "supplier fruit period", "boxes_left")
    falls, survival = sums(it.season.fruit_loss, "supplier fruit period", "share"), _survival(it)
    stated = {(row.supplier, row.fruit): vars(row) for row in rows_of(it.plan["lots"], fallen=0.0)}
    released = it.bent("commitment", "supplier fruit")
    each, owed, counted = it.season.settings.commitment == "each", 0.0, 0.0
    for lot in rows_of(it.season.lots):
        name, noise = (lot.supplier, lot.fruit), it.boxes + TOLERANCE * lot.boxes
        left, planned, taken = lot.boxes, 0.0, 0.0
        for period in it.periods:
            key = (*name, period)
            boxes = picked.get(key, 0.0)
            planned, taken = planned + boxes, taken + boxes / survival.get(key, 1.0)
            left = (left - boxes) * (1 - falls.get(key, 0.0))
            if abs(orchard[key] - max(left, 0)) > noise:
                yield f"orchard of {name} in {period} is not the lot less what is picked"
        if over(taken, lot.boxes, it.boxes):
            yield f"more of {name} is picked than the lot holds"
        if each and lot.committed and over(lot.boxes - released[name], taken, noise):
            yield f"contracted lot {name} is not picked in full"
        fallen = max(lot.forecast - lot.harvested - planned - left, 0)
        true = {"planned": planned, "unpicked": left, "fallen": fallen}
        noise = noise + TOLERANCE * lot.forecast
        if name not in stated or any(differ(stated[name][x], true[x], noise) for x in true):
            yield f"lots does not match the harvest of {name}"
        owed += (lot.boxes - released[name]) * lot.committed
        counted += planned if lot.spot else taken
    if over(owed, counted, it.boxes):
        yield "fewer boxes are picked than are contracted"


@audits("supplier_capacity")
def deliveries(it: Audited) -> Faults:
    delivered = sums(it.plan["harvest"], "supplier period", "boxes")
    for key, boxes in sums(it.season.supplier_capacity, "supplier period", "boxes").items():
        if over(delivered[key], boxes, it.boxes):
            yield f"supplier capacity is exceeded for {key}"


@audits("picking_days")
def days_without_picking(it: Audited) -> Faults:
    season, delivered = it.season, sums(it.plan["harvest"], "supplier site period", "boxes")
    stopped = {(row.supplier, row.date) for row in rows_of(season.no_picking)}
    closed = {(row.site, row.date) for row in rows_of(season.closed_days)}
    for plant in rows_of(season.plants) if stopped else []:
        days = [day for day in it.days[plant.period] if (plant.site, day) not in closed]
        open_days = {name: {day for day in days if (name, day) not in stopped} for name, _ in stopped}
        for supplier, own in open_days.items():
            within = [name for name, theirs in open_days.items() if theirs <= own]
            boxes = sum(delivered[name, plant.site, plant.period] for name in within)
            if over(boxes, plant.boxes_per_day * len(own), it.boxes):
                yield f"{named((supplier, plant.site, plant.period))} has too few days to pick on"


@audits("firm_minimum", "firm_maximum")
def firm_orders(it: Audited) -> Faults:
    picked = sums(it.plan["harvest"], "supplier fruit period", "boxes")
    missed = it.bent("firm_minimum", "supplier fruit period")
    for order in rows_of(it.season.firm_harvest, min_boxes=0, max_boxes=inf):
        key = order.supplier, order.fruit, order.period
        low, high = order.min_boxes - missed[key], order.max_boxes
        if over(low, picked[key], it.boxes) or over(picked[key], high, it.boxes):
            yield f"the firm order for {key} is not kept"


@audits("base_balance")
def production(it: Audited) -> Faults:
    made: defaultdict = defaultdict(float)
    for pick in it.picks:
        made[pick.base, pick.site, pick.period] += pick.boxes / pick.boxes_per_tonne
    stated = sums(it.plan["production"], "base site period", "tonnes")
    for key in {*made, *stated}:
        if differ(stated[key], made[key], it.tonnes):
            yield f"production of {named(key)} is not what its fruit yields"


@AuditedCosts
def fruit_bill(it: Audited) -> Amounts:
    spot, survival = sums(it.season.lots, "supplier fruit", "spot"), _survival(it)
    for pick in it.picks:
        if spot[pick.supplier, pick.fruit]:
            yield pick.period, "spot fruit", pick.boxes * pick.price
        else:
            yield pick.period, "contracted fruit", pick.boxes * pick.price
            on_tree = pick.boxes / survival.get((pick.supplier, pick.fruit, pick.period), 1.0)
            yield pick.period, "fallen fruit", (on_tree - pick.boxes) * pick.price
