"""Blending within each product's ratio. Numbers in brackets are Munhoz and Morabito's equations."""

from collections.abc import Iterator
from dataclasses import dataclass

import pandas as pd

from fcoj_model.language.messages import say
from fcoj_model.schema.costs import charge
from fcoj_model.schema.explaining import STEP, by_coefficients, entries
from fcoj_model.schema.flows import Flow, Leg
from fcoj_model.schema.limits import Cell, Easing, Easings, LimitRows, limit
from fcoj_model.schema.program import Solution, denoised
from fcoj_model.schema.rows import AtSite
from fcoj_model.schema.season import Season, derived
from fcoj_model.schema.terms import EVERY, Expression, Relation, Selection, Terms, Variable

FRAMES = ("products", "bases", "early_limits")
BLEND = ("product", "site", "period")


@dataclass
class Blend(AtSite):
    product: str


@dataclass
class Specified(Blend):
    ratio_min: float
    ratio_max: float
    ratio_target: float
    as_concentrate: float


@dataclass
class Part(Blend):
    base: str


def brix(season: Season, items: pd.DataFrame) -> pd.Series:
    """Of each row's family."""
    return season.settings.brix * items["as_concentrate"]


@derived
def blends(season: Season) -> pd.DataFrame:
    """A blend is a product at a blending site in a period."""
    sites = season.sites.loc[season.sites["blending"], ["site"]]
    return season.products.merge(sites, how="cross").merge(season.periods[["period"]], how="cross")


@derived
def parts(season: Season) -> pd.DataFrame:
    """Each base in each blend of its family. `error` is how far its acidity may be off, under an acidity budget."""
    acidity = brix(season, season.bases) / season.bases["ratio"]
    error = season.bases["acidity_error"] * acidity * (season.settings.acidity_budget > 0)
    bases = season.bases[["base", "early", "family"]].assign(acidity=acidity, error=error)
    shares = season.early_limits[["base", "period", "max_share"]]
    return blends(season)[[*BLEND, "family"]].merge(bases).merge(shares, how="left")


def _uncertain(season: Season) -> pd.DataFrame:
    return parts(season)[parts(season)["error"] > 0]


TONNES_BLENDED = Variable("blend", parts)
BLENDS = Flow(
    "blends",
    (Leg("blended", +1, item="product"), Leg("used in blends", -1, item="base")),
    keys=("product", "site"),
    table="blend",
    variable=TONNES_BLENDED,
)
TOO_ACID = Variable("too_acid", blends)
TOO_SWEET = Variable("too_sweet", blends)
COVER = Variable("cover", lambda season: _uncertain(season)[list(BLEND)].drop_duplicates())
EXCESS = Variable("excess", _uncertain)


def _weighted(season: Season, off_target: pd.DataFrame) -> pd.DataFrame:
    """(19) Σ goal_weight × (too_acid + too_sweet)."""
    return off_target.assign(rate=off_target["goal_weight"])


ACID_SIDE, SWEET_SIDE = (charge("deviation", side)(_weighted) for side in ("too_acid", "too_sweet"))


def _of(at: Blend) -> dict[str, str]:
    return {"product": at.product, "site": at.site, "period": at.period}


def recipe(m: Terms, at: Blend) -> Selection:
    """The tonnes of each base in the blend that `at` names."""
    return m.blend(**_of(at), base=EVERY)


def _acid_above(m: Terms, at: Specified, ratio: float) -> Expression:
    """Σ blend × (the base's acidity − the acidity of `ratio`), with (11) substituted."""
    bases, acidity = recipe(m, at), m.season.settings.brix * at.as_concentrate / ratio
    return bases.weighted(each - acidity for each in bases.column("acidity"))


def _protection(m: Terms, at: Blend) -> Expression:
    """Bertsimas and Sim's bound on the acid that any Γ bases can add or take: Γ × cover + Σ excess."""
    budget = m.season.settings.acidity_budget
    return budget * m.cover(**_of(at)).sum_if_any() + m.excess(**_of(at)).sum_if_any()


def _by_a_tenth(column: str, step: float) -> Easings:
    def easings(built: LimitRows) -> Iterator[Easing]:
        for product, rows in entries(built, "blend", list(BLEND)).groupby("product", sort=False):
            ratio = rows[column].iloc[0]
            wording = say(
                "letting {product} go to a ratio of {now:.4g} instead of {was:.4g}",
                product=product,
                now=ratio + step,
                was=ratio,
            )
            sugar = brix(built.season, rows)
            yield by_coefficients(built, product, wording, rows, sugar / ratio - sugar / (ratio + step))

    return easings


@limit(
    over=blends,
    keys=BLEND,
    unit=None,
    cell=Cell("products", "ratio_min"),
    wording="the lowest ratio allowed for {whose}",
    easings=_by_a_tenth("ratio_min", -0.1),
    place=8,
)
def ratio_minimum(m: Terms, at: Specified) -> Relation:
    """(8) Σ blend × (acidity − brix / ratio_min) + protection ≤ 0."""
    return _acid_above(m, at, at.ratio_min) + _protection(m, at) <= 0


@limit(
    over=blends,
    keys=BLEND,
    unit=None,
    cell=Cell("products", "ratio_max"),
    wording="the highest ratio allowed for {whose}",
    easings=_by_a_tenth("ratio_max", 0.1),
    place=9,
)
def ratio_maximum(m: Terms, at: Specified) -> Relation:
    """(9) Σ blend × (acidity − brix / ratio_max) − protection ≥ 0."""
    return _acid_above(m, at, at.ratio_max) - _protection(m, at) >= 0


@limit(over=_uncertain, keys=(*BLEND, "base"), unit=None, place=10)
def acidity_protection(m: Terms, at: Part) -> Relation:
    """With an acidity budget: cover + excess of a base ≥ its acidity error × its tonnes in the blend."""
    part = _of(at) | {"base": at.base}
    return m.cover(**_of(at)).sum() + m.excess(**part).sum() - m.blend(**part).sum("error") >= 0


def _capped(season: Season) -> pd.DataFrame:
    """The blends whose early share is capped. A share of 1 lifts the cap for its family and period."""
    every, bases, keys = blends(season), season.bases, ["family", "period"]
    with_early = every[every["family"].isin(bases["family"][bases["early"]])]
    lifting = season.early_limits[season.early_limits["max_share"] >= 1]
    if lifting.empty:
        return with_early
    lifted = pd.MultiIndex.from_frame(lifting.merge(bases[["base", "family"]])[keys])
    return with_early[~pd.MultiIndex.from_frame(with_early[keys]).isin(lifted)]


def _a_point_more_early(built: LimitRows) -> Iterator[Easing]:
    rows = entries(built, "blend", list(BLEND))
    rows = rows[rows["max_share"] < 1 - 2 * STEP]
    share = rows["max_share"]
    by = share / (1 - share) - (share + STEP) / (1 - share - STEP)
    yield by_coefficients(built, "", say("one percentage point more early base in every blend"), rows, by)


def _value_of_a_point(built: LimitRows, cheapest: Solution) -> pd.DataFrame:
    """The share is a coefficient of (10), share / (1 − share), whose slope is 1 / (1 − share)²."""
    rows = entries(built, "blend", list(BLEND)).dropna(subset="max_share")
    tonnes = denoised(cheapest.x)[rows["column"]]
    change = STEP * cheapest.duals[rows["at"]] * tonnes / (1 - rows["max_share"]) ** 2
    rows = rows.assign(item=rows["base"], cost_change=change)[tonnes > 0]
    values = rows.groupby(["item", "period"], sort=False, as_index=False)["cost_change"].sum()
    return values.assign(kind="early share", unit="percentage point")


@limit(
    over=_capped,
    keys=BLEND,
    unit=None,
    cell=Cell("early_limits", "max_share"),
    wording="the early share of {whose}",
    easings=_a_point_more_early,
    values=_value_of_a_point,
    place=11,
)
def early_share(m: Terms, at: Blend) -> Relation:
    """(10) Σ early bases ≤ Σ other base × share / (1 − share)."""
    early, others = (m.blend(**_of(at), early=flag) for flag in (True, False))
    return early.sum() - others.weighted(share / (1 - share) for share in others.column("max_share")) <= 0


@limit(over=blends, keys=BLEND, unit=None, place=19)
def ratio_goal(m: Terms, at: Specified) -> Relation:
    """(21) Σ blend × (acidity − brix / ratio_target) − too_acid + too_sweet = 0."""
    off_target = m.too_acid(**_of(at)).sum() - m.too_sweet(**_of(at)).sum()
    return _acid_above(m, at, at.ratio_target) - off_target == 0
