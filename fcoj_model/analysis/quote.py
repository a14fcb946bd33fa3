"""Can we promise more of a product, at what cost a tonne, how much at most, and where would it come from?"""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import pandas as pd

from fcoj_model.analysis.common import Analysis, TakeSnapshot, as_planned, publish, validated_season
from fcoj_model.analysis.promise import Order, Planned, as_it_stands, most_tonnes, with_order
from fcoj_model.errors import Infeasible, UsageError
from fcoj_model.findings import doubts_in, error
from fcoj_model.inputs.snapshot import Snapshot
from fcoj_model.inputs.spelling import declared_names, spelt_like
from fcoj_model.language.messages import joined, listed, say, worded
from fcoj_model.overriding.applying import reminders
from fcoj_model.report.quote_page import quote_page
from fcoj_model.schema.names import did_you_mean
from fcoj_model.schema.noise import KILOGRAM
from fcoj_model.schema.season import Season
from fcoj_model.schema.tables import Tables
from fcoj_model.warehouse.home import Home

_LARGEST = 1e9  # tonnes


def _named(tables: Tables, kind: str, given: str) -> str:
    """As the season spells it."""
    name = spelt_like(pd.DataFrame({kind: [given]}), tables)[kind].iloc[0]
    if name in (known := declared_names(tables, kind)):
        return str(name)
    unknown = say("Unknown {kind} '{name}'.", kind=say(kind), name=given)
    if hint := did_you_mean(given, known):
        raise UsageError(joined("", [unknown, hint]))
    raise UsageError(joined(" ", [unknown, say("The season has {names}.", names=listed(known, 12))]))


def _site(tables: Tables, season: Season, product: str, given: str | None) -> str:
    """It may be left out where the product has customers at one site only."""
    if not season.has_sites:
        if given:
            raise UsageError(say("The season has no sites. Leave the site out."))
        return ""
    if given:
        return _named(tables, "site", given)
    due = season.demand[(season.demand["product"] == product) & (season.demand["tonnes"] > 0)]
    sites = (due if len(due) else season.sites)["site"].unique()
    if len(sites) > 1:
        names = listed(season.sites["site"], 12)
        raise UsageError(say("Say at which site it is wanted. The season has {names}.", names=names))
    return str(sites[0])


def _order(tables: Tables, season: Season, asked: Order) -> Order:
    product, period = _named(tables, "product", asked.product), _named(tables, "period", asked.period)
    if period not in set(season.periods["period"]):
        raise UsageError(
            say(
                "{period} ended before the plan begins, on {day}. Ask for {first} or a later period.",
                period=period,
                day=season.plan_from,
                first=season.periods["period"].iloc[0],
            )
        )
    return Order(product, _site(tables, season, product, asked.site), period, asked.tonnes)


def _supply(planned: Planned) -> pd.DataFrame:
    """By source and item, all that a plan adds to the juice for its customers, in tonnes of concentrate."""
    season, solved = planned.season, planned.solved
    picks = solved.table("harvest", "boxes")
    picks = picks.assign(item=picks["base"], tonnes=picks["boxes"] / picks["boxes_per_tonne"])
    stocks = (solved.table(name, "tonnes") for name in ("closing", "shortage"))
    left, owed = (rows[rows["period"] == season.periods["period"].iloc[-1]] for rows in stocks)
    borrowed = owed["item"].isin(season.bases["base"])
    parts = [
        ("spot fruit", 1, picks[picks["spot"]]),
        ("contracted fruit", 1, picks[~picks["spot"]]),
        ("purchases", 1, solved.table("purchase", "tonnes")),
        ("sales given up", -1, solved.table("sale", "tonnes")),
        ("closing stock", -1, left),
        ("borrowed base", 1, owed[borrowed]),
        ("backlog", 1, owed[~borrowed]),
    ]
    factors = season.as_concentrate
    rows = pd.concat(
        part.filter(["item", "boxes"]).assign(
            source=source, tonnes=sign * part["tonnes"] * part["item"].map(factors).astype(float)
        )
        for source, sign, part in parts
    )
    return rows.groupby(["source", "item"])[["tonnes", "boxes"]].sum()


def _sources(before: Planned, after: Planned) -> pd.DataFrame:
    change = _supply(after).sub(_supply(before), fill_value=0.0).reset_index()
    change["boxes"] = change["boxes"].where(change["source"].str.endswith("fruit"))
    change = change[change["tonnes"].abs() >= KILOGRAM / 2]
    return change.sort_values("tonnes", ascending=False, kind="stable")


def _costs(before: Planned, after: Planned) -> pd.DataFrame:
    old, new = (side.plan.tables["costs"].groupby("category")["amount"].sum() for side in (before, after))
    change = new.sub(old, fill_value=0.0).sort_values(ascending=False, kind="stable")
    return change[change.abs() >= 0.005].reset_index()


def _more_borrowed(before: Planned, after: Planned) -> pd.Series:
    """For each base, the most by which it is shorter in any period."""
    old, new = (
        side.solved.table("shortage", "tonnes").groupby(["item", "period"])["tonnes"].sum()
        for side in (before, after)
    )
    more = new.sub(old, fill_value=0.0).groupby("item").max()
    return more[more.index.isin(before.season.bases["base"]) & (more >= KILOGRAM)]


def _notes(order: Order, before: Planned, after: Planned) -> Iterator[str]:
    old, new = before.plan.figures, after.plan.figures
    for base, tonnes in _more_borrowed(before, after).items():
        yield say(
            "It takes up to {tonnes} t more of {base} than is made by then. That has to be bought or borrowed.",
            tonnes=tonnes,
            base=base,
        )
    if (boxes := (new.least_frozen_change or 0) - (old.least_frozen_change or 0)) >= 1:
        yield say("It changes {boxes} boxes of the picks that are frozen.", boxes=boxes)
    if len(before.plan.tables["violations"]):
        yield say("The season's plan already breaks limits. The quote breaks none of them further.")
    short = before.solved.table("shortage", "tonnes")
    short = short[(short["item"] == order.product) & (short["tonnes"] >= KILOGRAM)]
    if len(short):
        yield say(
            "{product} is already short in {periods}. Juice for this order could serve those customers instead.",
            product=order.product,
            periods=listed(short["period"].unique()),
        )


def _standing_plan(season: Season, snapshot: Snapshot) -> Planned:
    try:
        return as_it_stands(season)
    except Infeasible as failure:
        told = error(say("The season has no plan even without this order, so nothing can be quoted."))
        raise Infeasible([told, *failure.findings, *reminders(snapshot.overrides or [])]) from None


def quote(
    home: Home, take_snapshot: TakeSnapshot, product: str, tonnes: float, period: str, site: str | None = None
) -> Analysis:
    if not (KILOGRAM <= tonnes <= _LARGEST):
        raise UsageError(say("Give the tonnes as a number from 0.001 to a billion."))
    snapshot = as_planned(home, take_snapshot())
    season, record = validated_season(lambda: snapshot)
    order = _order(snapshot.tables, season, Order(product, site or "", period, float(tonnes)))
    before = _standing_plan(season, snapshot)
    most, from_own_juice = most_tonnes(before, order)
    # An order that is too large is answered with the largest that is not.
    priced = order.tonnes if most is None else min(order.tonnes, most)
    after = with_order(before, replace(order, tonnes=priced)) if priced else before
    extra_cost = after.plan.figures.min_cost - before.plan.figures.min_cost
    answer = vars(order) | {
        "site": order.site or None,
        "cost_per_tonne": extra_cost / priced if priced == order.tonnes else None,
        "most_tonnes": most,
        "most_without_borrowing": from_own_juice,
    }
    notes = [*(doubt.placed for doubt in doubts_in(record.findings)[:3]), *_notes(order, before, after)]
    tables = {
        "quote": pd.DataFrame([answer | {"priced_tonnes": priced, "extra_cost": extra_cost}]),
        "quote_sources": _sources(before, after),
        "quote_costs": _costs(before, after),
        "quote_notes": pd.DataFrame(map(worded, notes)),
    }
    page = partial(quote_page, record, season.has_families)
    return publish(home, "quote", {"plan_id": record.plan_id} | answer, tables, page, record.settings.reader)
