"""Each limit here holds a tonne-weighted average of a blend's bases on one side of a bound."""

from collections.abc import Iterator
from dataclasses import dataclass

import pandas as pd

from fcoj_model.language.messages import say, to_say
from fcoj_model.schema.explaining import STEP, by_coefficients, entries
from fcoj_model.schema.limits import Cell, Easing, Easings, LimitRows, Values, limit
from fcoj_model.schema.program import Solution, denoised
from fcoj_model.schema.rows import rows
from fcoj_model.schema.season import Index, Season, derived, filled
from fcoj_model.schema.terms import Expression, Relation, Terms
from fcoj_model.topics.blending.limits import BLEND, Blend, blends, recipe

FRAMES = ("base_attributes", "specifications", "blend_limits")


@dataclass
class AttributeBound(Blend):
    attribute: str
    bound: float


@dataclass
class ShareBound(Blend):
    base: str
    bound: float


@derived
def _levels(season: Season) -> dict[tuple[str, str], float]:
    return {(row.base, row.attribute): row.value for row in rows(season.base_attributes)}


def _each_blend(table: str, column: str) -> Index:
    """The table's bounds in `column`, as `bound`, for every blend of their product."""

    def index(season: Season) -> pd.DataFrame:
        given = filled(table, column)(season)
        if given.empty:
            return given
        return given.rename(columns={column: "bound"}).merge(blends(season)[list(BLEND)])

    return index


def _looser(of: str, sign: int, wording: str) -> Easings:
    """An attribute's bound moves by 1% of itself, and a share by one point. The bound is in every coefficient."""

    def easings(built: LimitRows) -> Iterator[Easing]:
        every_part = entries(built, "blend", list(BLEND))
        for (product, name), parts in every_part.groupby(["product", of], sort=False):
            was = parts["bound"].iloc[0]
            now = was + sign * STEP * (abs(was) if of == "attribute" else 1)
            words = say(wording, product=product, name=name, was=was, now=now)
            yield by_coefficients(built, f"{product} / {name}", words, parts, parts["bound"] - now)

    return easings


def _valued(of: str, kind: str) -> Values:
    """For the whole season: a bound is one cell for every blend of the product."""
    unit, step = ("unit of the attribute", 1.0) if of == "attribute" else ("percentage point", STEP)

    def values(built: LimitRows, cheapest: Solution) -> pd.DataFrame:
        parts = entries(built, "blend", list(BLEND))
        parts["cost_change"] = step * cheapest.duals[parts["at"]] * denoised(cheapest.x)[parts["column"]]
        sums = parts.groupby(["product", of], sort=False, as_index=False)["cost_change"].sum()
        return sums.rename(columns={"product": "item"}).assign(kind=kind, unit=unit)

    return values


def _attribute_above_bound(m: Terms, at: AttributeBound) -> Expression:
    levels, bases = _levels(m.season), recipe(m, at)
    return bases.weighted(levels[base, at.attribute] - at.bound for base in bases.column("base"))


def _share_above_bound(m: Terms, at: ShareBound) -> Expression:
    bases = recipe(m, at)
    return bases.weighted((base == at.base) - at.bound for base in bases.column("base"))


@limit(
    over=_each_blend("specifications", "min"),
    keys=(*BLEND, "attribute"),
    unit=None,
    cell=Cell("specifications", "min"),
    wording="the minimum of {whose}",
    easings=_looser(
        "attribute", -1, to_say("letting {name} in {product} go down to {now:.4g} instead of {was:.4g}")
    ),
    values=_valued("attribute", "attribute minimum"),
)
def attribute_minimum(m: Terms, at: AttributeBound) -> Relation:
    """Σ blend × (the base's value − min) ≥ 0."""
    return _attribute_above_bound(m, at) >= 0


@limit(
    over=_each_blend("specifications", "max"),
    keys=(*BLEND, "attribute"),
    unit=None,
    cell=Cell("specifications", "max"),
    wording="the maximum of {whose}",
    easings=_looser(
        "attribute", 1, to_say("letting {name} in {product} go up to {now:.4g} instead of {was:.4g}")
    ),
    values=_valued("attribute", "attribute maximum"),
)
def attribute_maximum(m: Terms, at: AttributeBound) -> Relation:
    """Σ blend × (the base's value − max) ≤ 0."""
    return _attribute_above_bound(m, at) <= 0


@limit(
    over=_each_blend("blend_limits", "min_share"),
    keys=(*BLEND, "base"),
    unit=None,
    cell=Cell("blend_limits", "min_share"),
    wording="the least share of {whose}",
    easings=_looser(
        "base", -1, to_say("letting {name} be as little as {now:.0%} of {product} instead of {was:.0%}")
    ),
    values=_valued("base", "least base share"),
)
def share_minimum(m: Terms, at: ShareBound) -> Relation:
    """A base's tonnes in a blend ≥ min_share × Σ blend."""
    return _share_above_bound(m, at) >= 0 if at.bound > 0 else None


@limit(
    over=_each_blend("blend_limits", "max_share"),
    keys=(*BLEND, "base"),
    unit=None,
    cell=Cell("blend_limits", "max_share"),
    wording="the largest share of {whose}",
    easings=_looser("base", 1, to_say("letting {name} be up to {now:.0%} of {product} instead of {was:.0%}")),
    values=_valued("base", "largest base share"),
)
def share_maximum(m: Terms, at: ShareBound) -> Relation:
    """A base's tonnes in a blend ≤ max_share × Σ blend."""
    return _share_above_bound(m, at) <= 0 if at.bound < 1 else None
