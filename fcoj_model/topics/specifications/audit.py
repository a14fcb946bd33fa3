"""Attributes and shares, checked from the plan's recipes."""

from collections import defaultdict

from fcoj_model.schema.audit import Audited, Faults, audits, differ, named, over, rows_of, sums


@audits("attribute_minimum", "attribute_maximum")
def attributes(it: Audited) -> Faults:
    levels = dict(sums(it.season.base_attributes, "base attribute", "value"))
    bands = {(row.product, row.attribute): row for row in rows_of(it.season.specifications)}
    stated = sums(it.plan["blend_attributes"], "product site period attribute", "value")
    names = {x for _, x in levels}
    for blend, recipe in it.recipes.items():
        tonnes = sum(recipe.values())
        for name in sorted(x for x in names if tonnes and all((base, x) in levels for base in recipe)):
            total = sum(t * levels[base, name] for base, t in recipe.items())
            if differ(stated.get((*blend, name), float("nan")), total / tonnes, 1e-9):
                yield f"blend_attributes does not match the {name} of the blend {named(blend)}"
            band = bands.get((blend[0], name))
            noise = it.tonnes * max(abs(levels[base, name]) for base in recipe)
            if band and band.min * tonnes > total and over(band.min * tonnes, total, noise):
                yield f"the blend {named(blend)} has too little {name}"
            if band and total > band.max * tonnes and over(total, band.max * tonnes, noise):
                yield f"the blend {named(blend)} has too much {name}"


@audits("share_minimum", "share_maximum")
def shares(it: Audited) -> Faults:
    limits = defaultdict(list)
    for row in rows_of(it.season.blend_limits, min_share=0.0, max_share=1.0):
        limits[row.product].append(row)
    for blend, recipe in it.recipes.items():
        tonnes = sum(recipe.values())
        for row in limits[blend[0]]:
            if over(row.min_share * tonnes, recipe.get(row.base, 0.0), it.tonnes):
                yield f"the blend {named(blend)} has too small a share of {row.base}"
            if over(recipe.get(row.base, 0.0), row.max_share * tonnes, it.tonnes):
                yield f"the blend {named(blend)} has too large a share of {row.base}"
