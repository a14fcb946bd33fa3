"""Picking, checked from the plan's tables."""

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
    sums,
)


@audits()
def only_ripe_fruit(it: Audited) -> Faults:
    if len(it.picks) != len(it.plan["harvest"]):
        yield "fruit is picked where it is not available"


@audits("lot_size", "lot_commitment", "total_commitment")
def lots_and_contracts(it: Audited) -> Faults:
    picked = sums(it.plan["harvest"], "supplier fruit period", "boxes")
    orchard = sums(it.plan["orchard"], "supplier fruit period", "boxes_left")
    stated = it.plan["lots"].set_index(["supplier", "fruit"])[["planned", "unpicked"]].to_dict("index")
    released = it.bent("commitment", "supplier fruit")
    each = it.season.settings.commitment == "each"
    for lot in it.season.lots.itertuples():
        name, taken, noise = (lot.supplier, lot.fruit), 0.0, it.boxes + TOLERANCE * lot.boxes
        for period in it.periods:
            taken += picked.get((*name, period), 0.0)
            if abs(orchard[(*name, period)] - max(lot.boxes - taken, 0)) > noise:
                yield f"orchard of {name} in {period} is not the lot less what is picked"
        if over(taken, lot.boxes, it.boxes):
            yield f"more of {name} is picked than the lot holds"
        if each and lot.committed and over(lot.boxes - released[name], taken, noise):
            yield f"contracted lot {name} is not picked in full"
        row = stated.get(name, {"planned": -1e9, "unpicked": -1e9})
        if differ(row["planned"], taken, noise) or differ(row["unpicked"], lot.boxes - taken, noise):
            yield f"lots does not match the harvest of {name}"
    lots = it.season.lots
    owed = lots["boxes"][lots["committed"]].sum() - sum(released.values())
    if over(owed, it.plan["harvest"]["boxes"].sum(), it.boxes):
        yield "fewer boxes are picked than are contracted"


@audits("supplier_capacity")
def deliveries(it: Audited) -> Faults:
    delivered = sums(it.plan["harvest"], "supplier period", "boxes")
    for key, boxes in sums(it.season.supplier_capacity, "supplier period", "boxes").items():
        if over(delivered[key], boxes, it.boxes):
            yield f"supplier capacity is exceeded for {key}"


@audits("firm_minimum", "firm_maximum")
def firm_orders(it: Audited) -> Faults:
    picked = sums(it.plan["harvest"], "supplier fruit period", "boxes")
    missed = it.bent("firm_minimum", "supplier fruit period")
    for order in it.season.firm_harvest.fillna({"min_boxes": 0, "max_boxes": float("inf")}).itertuples():
        key = order.supplier, order.fruit, order.period
        low, high = order.min_boxes - missed[key], order.max_boxes
        if over(low, picked[key], it.boxes) or over(picked[key], high, it.boxes):
            yield f"the firm order for {key} is not kept"


@audits("base_balance")
def production(it: Audited) -> Faults:
    made = sums(it.picks.assign(t=it.picks["boxes"] / it.picks["boxes_per_tonne"]), "base site period", "t")
    stated = sums(it.plan["production"], "base site period", "tonnes")
    for key in {*made, *stated}:
        if differ(stated[key], made[key], it.tonnes):
            yield f"production of {named(key)} is not what its fruit yields"


@AuditedCosts
def fruit_bill(it: Audited) -> Amounts:
    picks = it.picks.merge(it.season.lots[["supplier", "fruit", "spot"]])
    for pick in picks.itertuples():
        yield pick.period, "spot fruit" if pick.spot else "contracted fruit", pick.boxes * pick.price
