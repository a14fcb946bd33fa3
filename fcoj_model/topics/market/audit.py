"""Trades, checked from the plan's tables. The stock's audit counts them in each balance."""

from fcoj_model.schema.audit import Amounts, Audited, AuditedCosts, Faults, audits, named, over, rows_of, sums


def _offers(it: Audited) -> dict[tuple[str, str, str, str], tuple[float, float]]:
    """The price and the most tonnes, by kind, item, site and period."""
    sides = {"bought": it.season.purchases, "sold": it.season.sales}
    return {
        (kind, row.item, row.site, row.period): (row.price, row.max_tonnes)
        for kind, offers in sides.items()
        for row in rows_of(offers)
    }


@audits(first=True)
def known_offers(it: Audited) -> Faults:
    offers = _offers(it)
    for key, price in sums(it.plan["trades"], "kind item site period", "price").items():
        if key not in offers or offers[key][0] != price:
            yield f"the trade {named(key)} is not on offer, or not at that price"


@audits("purchase_maximum", "purchase_minimum", "sale_maximum", "sale_minimum")
def bounds(it: Audited) -> Faults:
    traded = sums(it.plan["trades"], "kind item site period", "tonnes")
    missed = it.bent("purchase_minimum", "item site period")
    for key, (_, most) in _offers(it).items():
        if over(traded[key], most, it.tonnes):
            yield f"more is traded than is on offer: {named(key)}"
    for key, least in sums(it.season.purchases, "item site period", "min_tonnes").items():
        if over(least - missed[key], traded["bought", *key], it.tonnes):
            yield f"the deal for {named(key)} is not kept"
    unsold = it.bent("sale_minimum", "item site period")
    for key, least in sums(it.season.sales, "item site period", "firm_tonnes").items():
        if over(least - unsold[key], traded["sold", *key], it.tonnes):
            yield f"the firm sale of {named(key)} is not made"


@AuditedCosts
def takings_and_outlay(it: Audited) -> Amounts:
    for row in rows_of(it.plan["trades"]):
        yield row.period, f"juice {row.kind}", row.tonnes * row.price * (1 if row.kind == "bought" else -1)
