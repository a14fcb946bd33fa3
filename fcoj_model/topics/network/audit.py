"""Lanes and tanks, checked from the plan's tables."""

from itertools import pairwise
from math import isnan

from fcoj_model.schema.audit import (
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

_MOVE = "origin destination item period arrives"


@audits(first=True)
def known_moves(it: Audited) -> Faults:
    if not set(sums(it.plan["transfers"], _MOVE, "tonnes")) <= set(sums(it.season.transfers, _MOVE, "price")):
        yield "a transfer takes no lane, or does not arrive when its lane does"


@audits("shortage_growth")
def only_customers_are_owed(it: Audited) -> Faults:
    """Nothing is due of a base, which is thus never short."""
    for row in rows_of(it.season.opening) if it.owes_only_customers else []:
        for before, period in pairwise([None, *it.periods]):
            key = row.item, row.site, period
            owed_before = it.short.get((row.item, row.site, before), row.backlog)
            if over(it.short[key], owed_before + it.due[key], it.tonnes):
                yield f"{named(key)} owes more than was asked for: it uses or ships juice that does not exist"


@audits("tank_room")
def tanks(it: Audited) -> Faults:
    stock = it.by_family("stock", "site period", "closing")
    held = {
        (site, period): t for (family, site, period), t in stock.items() if site and family == "concentrate"
    }
    stated = sums(it.plan["tank_use"], "site period", "tonnes")
    rented, room = it.bent("tank_room", "site period"), sums(it.season.sites, "site", "tank_tonnes")
    for key, tonnes in held.items():
        if not isnan(room[key[0]]) and over(tonnes, room[key[0]] + rented[key], it.tonnes):
            yield f"the tanks overflow at {key}"
        if key not in stated or differ(stated[key], tonnes, it.tonnes):
            yield f"tank_use does not match the stock at {key}"


@audits("lane_capacity")
def lanes(it: Audited) -> Faults:
    sent = it.by_family("transfers", "origin destination period", "tonnes")
    for key, tonnes in sums(it.season.lane_capacity, "origin destination period", "tonnes").items():
        if over(sent["concentrate", *key], tonnes, it.tonnes):
            yield f"the lane {key} carries more than it can"


@audits("site_stock_minimum", "site_stock_maximum")
def stock_at_sites(it: Audited) -> Faults:
    under, above = (it.bent(f"site_stock_{side}", "item site period") for side in ("minimum", "maximum"))
    for row in rows_of(it.season.site_stock_limits):
        key = row.item, row.site, row.period
        net = it.closing[key] - it.short[key]
        if row.min_tonnes > 0 and over(row.min_tonnes - under[key], net, it.tonnes):
            yield f"{named(key)} is under the site's minimum stock"
        if not isnan(row.max_tonnes) and over(it.closing[key], row.max_tonnes + above[key], it.tonnes):
            yield f"{named(key)} is over the site's maximum stock"


@AuditedCosts
def transport(it: Audited) -> Amounts:
    for pick in it.picks:
        if pick.haulage > 0:
            yield pick.period, "haulage", pick.boxes * pick.haulage
    prices = sums(it.season.transfers.drop_duplicates(_MOVE.split()), _MOVE, "price")
    holding = sums(it.season.stock_costs, "item site period", "holding")
    for move, tonnes in sums(it.plan["transfers"], _MOVE, "tonnes").items():
        _, destination, item, leaves, arrives = move
        yield leaves, "freight", tonnes * prices[move]
        for period in it.periods[it.periods.index(leaves) : it.periods.index(arrives)]:
            yield period, "holding", tonnes * holding[item, destination, period]
