"""Stock and shortage, checked from the plan's tables."""

from itertools import pairwise
from itertools import product as pairs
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


@audits(first=True)
def every_row(it: Audited) -> Faults:
    opening = it.season.opening
    every = set(pairs(set(opening["item"]), set(opening["site"]), it.periods))
    if set(it.closing) != every or len(it.plan["stock"]) != len(every):
        yield "stock does not have one row for every item and period"


@audits("product_balance", "base_balance")
def balances(it: Audited) -> Faults:
    made = sums(it.plan["production"], "base site period", "tonnes")
    blended = sums(it.plan["blend"], "product site period", "tonnes")
    used = sums(it.plan["blend"], "base site period", "tonnes")
    received = sums(it.season.arrivals, "item site period", "tonnes")
    arrived = sums(it.plan["transfers"], "item destination arrives", "tonnes")
    sent = sums(it.plan["transfers"], "item origin period", "tonnes")
    traded = sums(it.plan["trades"], "kind item site period", "tonnes")
    with_ships = {key[:2] for key in it.ship_days}  # there, stock may have to wait for a ship or a later day
    for item in rows_of(it.season.opening):
        before = item.stock - item.backlog
        for key, following in pairwise([*pairs([item.item], [item.site], it.periods), ()]):
            after = it.closing[key] - it.short[key]
            came = made[key] + blended[key] + received[key] + arrived[key] + traded["bought", *key]
            went = used[key] + it.due[key] + sent[key] + traded["sold", *key]
            if differ(before + came, after + went, it.tonnes):
                yield f"the stock of {named(key)} does not balance"
            # A site may keep its customers waiting, to send the stock on later.
            kept_waiting = it.short.get(following, 0.0) - it.due[following] if it.owes_only_customers else 0.0
            both = min(it.closing[key], it.short[key] - max(kept_waiting, 0.0))
            if both > it.tonnes and key[:2] not in with_ships:
                yield f"{named(key)} is both in stock and short"
            before = after


@audits("no_shortage")
def forbidden_shortage(it: Audited) -> Faults:
    allowed = it.bent("no_shortage", "item site period")
    for key, price in sums(it.season.stock_costs, "item site period", "shortage").items():
        if isnan(price) and over(it.short[key], allowed[key], it.tonnes):
            yield f"{named(key)} is short where shortage is forbidden"


@audits("stock_minimum", "stock_maximum")
def stock_bounds(it: Audited) -> Faults:
    closing, short = (sums(it.plan["stock"], "item period", column) for column in ("closing", "shortage"))
    under, above = it.bent("stock_minimum", "item period"), it.bent("stock_maximum", "item period")
    for row in rows_of(it.season.stock_limits):
        key = row.item, row.period
        if row.min_tonnes > 0 and over(row.min_tonnes - under[key], closing[key] - short[key], it.tonnes):
            yield f"{key} is under its minimum stock"
        if not isnan(row.max_tonnes) and over(closing[key], row.max_tonnes + above[key], it.tonnes):
            yield f"{key} is over its maximum stock"


@audits()
def worst_shortages(it: Audited) -> Faults:
    short = sums(it.plan["stock"], "item period", "shortage")
    for kind, items in [("product", it.season.products["product"]), ("base", it.season.bases["base"])]:
        worst = max(
            sum(short[item, period] * it.as_concentrate[item] for item in items.tolist())
            for period in it.periods
        )
        if differ(worst, getattr(it.figures, f"{kind}_shortage"), it.tonnes):
            yield f"{kind}_shortage is not that of the worst period"


@AuditedCosts
def holding_and_owing(it: Audited) -> Amounts:
    for row in rows_of(it.season.stock_costs, shortage=0):
        key = row.item, row.site, row.period
        yield row.period, "holding", row.holding * it.closing[key]
        yield row.period, "shortage", row.shortage * (it.short[key] + it.late[key])


@AuditedCosts
def leftovers(it: Audited) -> Amounts:
    values, last = sums(it.season.closing_values, "item", "value"), it.periods[-1]
    prices = [*values.items(), *((x.item, x.price) for x in rows_of(it.season.sales) if x.max_tonnes > 0)]
    for row in rows_of(it.season.opening):
        yield last, "closing value", -values[row.item] * it.closing[row.item, row.site, last]
        highest = max((price for item, price in prices if it.family[item] == row.family), default=0.0)
        yield last, "shortage", highest * it.short[row.item, row.site, last]
