"""The blends, checked from the plan's tables."""

from itertools import product as pairs

from fcoj_model.schema.audit import Audited, Faults, audits, differ, named, over, rows_of, sums


@audits(first=True)
def known_names(it: Audited) -> Faults:
    season = it.season
    sites = season.sites["site"][season.sites["blending"]]
    known = set(pairs(season.products["product"], sites, it.periods, season.bases["base"]))
    if not set(sums(it.plan["blend"], "product site period base", "tonnes")) <= known:
        yield "blend names an unknown product, period or base, or a site that does not blend"
    if any(it.family.get(x) != it.family.get(y) for x, y in sums(it.plan["blend"], "product base", "tonnes")):
        yield "a product is blended from a base of another family"


@audits("ratio_minimum", "ratio_maximum", "acidity_protection", "early_share", "ratio_goal")
def blends(it: Audited) -> Faults:
    budget = it.season.settings.acidity_budget
    bases = {row.base: row for row in rows_of(it.season.bases)}
    specs = {row.product: row for row in rows_of(it.season.products)}
    shares = sums(it.season.early_limits, "base period", "max_share")
    uncapped = {(bases[base].family, period) for (base, period), share in shares.items() if share == 1}
    quality = {(row.product, row.site, row.period): row for row in rows_of(it.plan["quality"])}
    if set(quality) != set(it.recipes):
        yield "quality does not list the blends"
    deviation = 0.0
    for key, by_base in it.recipes.items():
        recipe = [(bases[base], tonnes) for base, tonnes in by_base.items()]
        spec, period = specs[key[0]], key[-1]
        brix, tonnes = it.season.settings.brix * spec.as_concentrate, sum(t for _, t in recipe)
        acid = sum(t * brix / base.ratio for base, t in recipe)
        # The worst case itself: the largest errors in full, and the next by what is left of the budget.
        errors = sorted((t * brix / base.ratio * base.acidity_error for base, t in recipe), reverse=True)
        worst = sum(size * min(max(budget - rank, 0), 1) for rank, size in enumerate(errors))
        if over(acid + worst, tonnes * brix / spec.ratio_min, it.tonnes):
            yield f"the blend {named(key)} is, or can be, below its lowest ratio"
        if over(tonnes * brix / spec.ratio_max, acid - worst, it.tonnes):
            yield f"the blend {named(key)} is, or can be, above its highest ratio"
        early = sum(t for base, t in recipe if base.early)
        if early and (spec.family, period) not in uncapped:
            caps = [(shares[base.base, period], t) for base, t in recipe if not base.early]
            if over(early, sum(t / (1 - share) - t for share, t in caps), it.tonnes):
                yield f"the blend {named(key)} holds too much early base"
        deviation += spec.goal_weight * abs(acid - tonnes * brix / spec.ratio_target)
        if tonnes and (row := quality.get(key)):
            stated = row.tonnes, row.acidity, row.ratio, row.early_share, row.ratio_target
            true = tonnes, acid / tonnes, brix * tonnes / acid, early / tonnes, spec.ratio_target
            if any(differ(a, b, 1e-9) for a, b in zip(stated, true, strict=True)):
                yield f"quality does not match the blend {named(key)}"
    if differ(deviation, it.figures.ratio_deviation, it.tonnes):
        yield "ratio_deviation is not that of the blends"
